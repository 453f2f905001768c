/** A drawing's names, as those of devices and namespaces. */
import type { DrawnNetwork } from '../../simulator/networks/miniedit/network.ts';
import type { NetworkPlan } from '../../simulator/plan.ts';
import { PLAIN_NAME } from './plan-file.ts';
import { deviceName, LONGEST_DEVICE_NAME } from './wiring.ts';

/** Linux or Open vSwitch has or forbids these devices. */
const RESERVED_DEVICES = ['lo', 'all', 'default', 'ovs-netdev', 'ovs-dummy', 'ovs-system'];

/** Gives `s1`, `s2` and so on, but none that is among these names, or whose port would be. */
function freeNames(letter: string, names: readonly { name: string }[]): () => string {
  const taken = new Set(names.map(({ name }) => name.replace(/p\d+$/, '')));
  let number = 0;
  return () => {
    do number++;
    while (taken.has(`${letter}${number}`));
    return `${letter}${number}`;
  };
}

/** A name stays if it can. Otherwise a switch is `sN` and a host `hN`, as those of a graph are. */
export function withLabNames({ switches, links, stations }: DrawnNetwork, note: (text: string) => void): NetworkPlan {
  const ends = [...stations, ...links.flatMap(({ a, b }) => [a, b])];
  const highestPorts = new Map(switches.map(({ dpid, ports = 0 }) => [dpid, ports]));
  for (const { dpid, port } of ends) highestPorts.set(dpid, Math.max(port, highestPorts.get(dpid) ?? 0));
  const bridges = new Set(switches.map(({ name }) => name));
  const fitsBridge = (bridge: string, dpid: string): boolean =>
    deviceName({ bridge, port: highestPorts.get(dpid) ?? 0 }).length <= LONGEST_DEVICE_NAME &&
    !RESERVED_DEVICES.includes(bridge) &&
    !bridges.has(/^(.*)p\d+$/.exec(bridge)?.[1] ?? '');
  const renamer = (what: 'switch' | 'host', all: readonly { name: string }[]) => {
    const nextFree = freeNames(what.charAt(0), all);
    return (name: string, fits = true): string => {
      if (fits && PLAIN_NAME.test(name)) return name;
      const free = nextFree();
      note(`the lab cannot use the name of ${what} '${name}', and calls it ${free}`);
      return free;
    };
  };
  const [bridgeName, hostName] = [renamer('switch', switches), renamer('host', stations)];
  return {
    switches: switches.map(({ location: _, ...one }) => ({
      ...one,
      name: bridgeName(one.name, fitsBridge(one.name, one.dpid)),
    })),
    links,
    stations: stations.map((one) => ({ ...one, name: hostName(one.name) })),
  };
}
