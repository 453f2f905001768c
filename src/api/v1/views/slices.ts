/** Slices, their guests, and guests' rules in both forms. */
import { listObjects } from '../../../config/tree.ts';
import type { Guest } from '../../../controller/slices/guest.ts';
import type { GuestFlow } from '../../../controller/slices/guest-flows.ts';
import { ConnectionLost } from '../../../controller/switches/connection.ts';
import { readSliceCookie } from '../../../fabric/slices/layout.ts';
import { isOn } from '../../../fabric/slices/territory.ts';
import type { Dpid, Flow } from '../../../openflow/model.ts';
import type { Rule } from '../../../openflow/rule.ts';
import { formatFlow, formatGroup, formatMeter } from '../../../openflow/text/index.ts';
import type { State } from '../../state.ts';
import type { GuestFlowPage, GuestFlowRow, GuestRefusal, GuestRow, Slice, SliceSwitch } from '../contract/slices.ts';

function switchView({ lease, record, connected, session }: Guest): SliceSwitch {
  const { target, estate, flows } = lease;
  const ports = [...target.ports].flatMap(([port, { name }]) => {
    const areas = estate.plot.areas.filter((area) => isOn(area, port));
    return areas.length > 0 ? { port, portName: name, writes: areas.some(({ writes }) => writes) } : [];
  });
  return {
    dpid: target.dpid,
    ports: ports.sort((a, b) => a.port - b.port),
    connected,
    openflow: session?.version && `1.${session.version - 1}`,
    since: record.since,
    reason: connected ? undefined : record.reason,
    flows: flows.size,
  };
}

function stateOf(switches: readonly SliceSwitch[]): Slice['state'] {
  if (switches.length === 0) return 'empty';
  if (switches.every(({ connected }) => connected)) return 'connected';
  return switches.some(({ connected }) => connected) ? 'partial' : 'away';
}

export function sliceViews({ config, fabric, slices, network }: State): Slice[] {
  const problems = [
    ...fabric.slices.problems.map(({ path, reason }) => ({ path, reason, severity: 'critical' as const })),
    ...fabric.slices.cautions.map(({ path, reason }) => ({ path, reason, severity: 'warning' as const })),
  ];
  // While a job lands the compiler is ahead of config, and may have let a slice go.
  const views = Array.from(listObjects(config, '', 'slice'), ([name, { controller, disabled }]): Slice => {
    const switches = slices.guestsOf(name).map(switchView);
    const ends = new Set(switches.flatMap(({ dpid, ports }) => ports.map(({ port }) => `${dpid} ${port}`)));
    const links = [...network.links.values()].filter(({ a, b }) =>
      [a, b].every(({ dpid, port }) => ends.has(`${dpid} ${port}`)),
    );
    return {
      name,
      number: fabric.slices.slices.get(name)?.number ?? 0,
      controller,
      state: disabled ? 'disabled' : stateOf(switches),
      switches,
      links: links.map(({ id }) => id),
      problems: problems.filter(({ path }) => path.startsWith(`slice:${name},`)),
    };
  });
  return views.sort((a, b) => a.number - b.number);
}

export function guestRow(guest: Guest): GuestRow {
  const { disconnections, sent, received, dropped } = guest.record;
  return {
    ...switchView(guest),
    disconnections,
    sent: Object.fromEntries(sent),
    received: Object.fromEntries(received),
    dropped: Object.fromEntries(dropped),
  };
}

export function refusalRows(guests: readonly Guest[]): GuestRefusal[] {
  return guests
    .flatMap(({ lease, record }) => record.refusals.map((refusal) => ({ dpid: lease.target.dpid, ...refusal })))
    .reverse()
    .sort((a, b) => b.at - a.at);
}

function guestFlowRow(dpid: Dpid, { serial, written, rules, addedAt, counters }: GuestFlow): GuestFlowRow {
  return {
    dpid,
    serial,
    written: formatFlow(written),
    rules: rules.map(({ key, flow }) => ({ key, text: formatFlow(flow) })),
    addedAt,
    packets: String(counters.packets),
    bytes: String(counters.bytes),
  };
}

/** A switch that is away keeps its last counts. */
async function count({ lease }: Guest, maxAge: number): Promise<void> {
  try {
    if (lease.target.synced) await lease.count(maxAge);
  } catch (error) {
    if (!(error instanceof ConnectionLost)) throw error;
  }
}

/** By switch, table and falling priority. Only the switches on the page are read. */
export async function guestFlowPage(
  guests: readonly Guest[],
  { offset, limit, maxAge }: Record<'offset' | 'limit' | 'maxAge', number>,
): Promise<GuestFlowPage> {
  const all = guests.flatMap((guest) =>
    [...guest.lease.flows.all()]
      .sort(
        (a, b) => a.written.table - b.written.table || b.written.priority - a.written.priority || a.serial - b.serial,
      )
      .map((flow) => ({ guest, flow })),
  );
  const page = all.slice(offset, offset + limit);
  await Promise.all(Array.from(new Set(page.map(({ guest }) => guest)), (guest) => count(guest, maxAge)));
  return { total: all.length, flows: page.map(({ guest, flow }) => guestFlowRow(guest.lease.target.dpid, flow)) };
}

/** The guest's flow that this one was cut from. */
export function flowAsWritten({ slices }: State, dpid: Dpid, { cookie }: Flow): string | undefined {
  const mark = readSliceCookie(cookie);
  const guest = mark && slices.guestsOn(dpid).find(({ lease }) => lease.slice.number === mark.slice);
  const flow = mark && guest?.lease.flows.withSerial(mark.serial);
  return flow && formatFlow(flow.written);
}

/** Guests' groups and meters under their own IDs, by their keys on the switch. */
export function numberedAsWritten({ slices }: State, dpid: Dpid): Map<Rule['key'], string> {
  return new Map(
    slices
      .guestsOn(dpid)
      .flatMap(({ lease: { groups, meters } }) => [
        ...groups.all().map(({ rule, written }) => [rule.key, formatGroup(written)] as const),
        ...meters.all().map(({ rule, written }) => [rule.key, formatMeter(written)] as const),
      ]),
  );
}
