/** Finds the news for callbacks by comparing what their owners see with what they saw. */
import type { Dpid } from '../../openflow/model.ts';
import { isPortUp } from '../switches/switch.ts';
import { colonDpid, flowMap } from './flow-maps.ts';
import type { Sight } from './sight.ts';

export const EVENT_TYPES = [
  'GENERAL',
  'DEVICE_CONNECTED',
  'SLICE_CONNECTED',
  'SLICE_DISCONNECTED',
  'FLOWTABLE_CALLBACK',
] as const;
export type EventType = (typeof EVENT_TYPES)[number];

/** Each such call carries a whole table. */
const FLOW_TABLES_EVERY_MS = 1000;

/** Gives the parameters of a call for each thing that has happened since it was last asked. */
export type Lookout = (now: number) => unknown[][];

/** With a `dpid`, it looks at that switch alone. */
export function lookoutFor(event: EventType, sight: Sight, dpid?: Dpid): Lookout {
  const concerns = (one: { dpid: Dpid }): boolean => (dpid ?? one.dpid) === one.dpid;
  const switches = (): ReturnType<Sight['switches']> => sight.switches().filter(concerns);
  if (event === 'GENERAL') {
    const topology = (): string =>
      JSON.stringify([
        switches().map((one) => [
          one.dpid,
          sight
            .ports(one.dpid)
            ?.map((port) => `${port.number} ${isPortUp(port)}`)
            .sort(),
        ]),
        sight
          .links()
          .flatMap(({ id, a, b }) => (concerns(a) || concerns(b) ? id : []))
          .sort(),
      ]);
    return comparing(topology, (old, current) => (old === current ? [] : [[]]));
  }
  if (event === 'DEVICE_CONNECTED') {
    return comparing(
      () => new Map(switches().map((one) => [one.dpid, one.connection])),
      (old, current) =>
        [...current].filter(([id, connection]) => old.get(id) !== connection).map(([id]) => [colonDpid(id)]),
    );
  }
  if (event !== 'FLOWTABLE_CALLBACK') return () => [];
  let lookedAt = 0;
  const tables = comparing(
    () => new Map(switches().map((one) => [one.dpid, sight.flows(one.dpid)])),
    (old, current, now) =>
      [...current].flatMap(([id, flows]) => {
        const before = old.get(id) ?? [];
        const isSame =
          before.length === flows.length &&
          flows.every(({ flow }, index) => before[index]?.flow.written === flow.written);
        return isSame || !sight.tracksFlows ? [] : [[colonDpid(id), flows.map((flow) => flowMap(flow, now))]];
      }),
  );
  return (now) => {
    if (Math.abs(now - lookedAt) < FLOW_TABLES_EVERY_MS) return [];
    lookedAt = now;
    return tables(now);
  };
}

function comparing<T>(look: () => T, newsOf: (old: T, current: T, now: number) => unknown[][]): Lookout {
  let seen = look();
  return (now) => {
    const old = seen;
    seen = look();
    return newsOf(old, seen, now);
  };
}
