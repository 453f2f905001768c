/** Builds a plan's network in a lab, and takes it away again. */
import { messageOf } from '../../runtime/log.ts';
import { oneLine } from '../../simulator/networks/labels.ts';
import type { End } from '../../simulator/plan.ts';
import { deleteAll } from './database.ts';
import { type LabFolder, quoted } from './folder.ts';
import type { Namespaces } from './namespaces.ts';
import type { PlanFile } from './plan-file.ts';
import { CABLE_GROUP, type Place, type Wiring } from './wiring.ts';

/** Tells a topology's bridges from those that the user has added. */
const MARK = 'external_ids:weft-lab=topology';
const COMMANDS_AT_ONCE = 200;
const VLAN_HINT = " (a VLAN needs the kernel's 8021q)";

function attach(bridge: string, target: string): string[] {
  const create = ['--', `--id=@${bridge}`, 'create', 'controller', `target=${quoted(target)}`, 'max_backoff=1000'];
  return [...create, '--', 'set', 'bridge', bridge, `controller=@${bridge}`];
}

export async function buildTopology(
  folder: LabFolder,
  wiring: Wiring,
  { switches, links, hosts: stations }: PlanFile,
  controller: string | undefined,
  say: (line: string) => void,
): Promise<void> {
  const names = new Map(switches.map(({ dpid, name }) => [dpid, name]));
  const placeOf = ({ dpid, port }: End): Place => ({ bridge: names.get(dpid) ?? dpid, port });
  const apply = async (commands: readonly string[][]): Promise<void> => {
    for (let first = 0; first < commands.length; first += COMMANDS_AT_ONCE) {
      await folder.vsctl('--timeout=110', ...commands.slice(first, first + COMMANDS_AT_ONCE).flat());
    }
  };
  const used = new Set(
    [...stations, ...links.flatMap(({ a, b }) => [a, b])].map(({ dpid, port }) => `${dpid}:${port}`),
  );
  const early = switches.flatMap(({ dpid, name, ports = 0 }) => [
    wiring.bridge(name, dpid, MARK, `other-config:dp-desc=${quoted(name)}`),
    ...Array.from({ length: ports }, (_, index) => index + 1)
      .filter((port) => !used.has(`${dpid}:${port}`))
      .map((port) => wiring.dummyPort({ bridge: name, port })),
  ]);
  const late: string[][] = [];
  for (const { a, b } of links) {
    const [first, second] = await wiring.cable(placeOf(a), placeOf(b));
    early.push(first);
    late.push(second);
  }
  for (const station of stations) {
    const commands = await wiring.station(placeOf(station), station).catch((error) => {
      const hint = station.vlan ? VLAN_HINT : '';
      throw new Error(`host ${station.name} cannot be made${hint}: ${messageOf(error)}`);
    });
    late.push(commands);
    // The host is of use without them, on its untagged address.
    for (const { address, vlan } of station.vlanInterfaces ?? []) {
      await wiring.vlanInterface(station.name, address, vlan).catch((error) => {
        say(`Note: host ${station.name} is left without VLAN ${vlan}${VLAN_HINT}: ${oneLine(messageOf(error))}`);
      });
    }
  }
  await apply(early);
  await apply(late);

  // ovs-vsctl exits with 0 even if ovs-vswitchd could not make a bridge or a port.
  const broken = new Set(await folder.find('interface', 'ofport<1'));
  const failed = [...early, ...late].flat().find((word) => broken.has(word));
  if (failed) throw new Error(`${failed}: ${(await folder.vsctl('get', 'interface', failed, 'error')).trim()}`);
  if (controller) await apply(switches.map(({ name }) => attach(name, controller)));
}

export async function removeTopology(folder: LabFolder, namespaces: Namespaces): Promise<void> {
  await deleteAll(folder, 'bridge', MARK);
  if (namespaces.has(namespaces.switches)) {
    const cables = await namespaces.run(namespaces.switches, 'ip', 'link', 'show', 'group', `${CABLE_GROUP}`);
    if (cables.trim()) await namespaces.configure(namespaces.switches, [`link delete group ${CABLE_GROUP}`]);
  }
  for (const name of namespaces.stations()) await namespaces.remove(name);
}
