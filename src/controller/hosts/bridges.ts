/** What a change of the database means for bridges as OpenFlow switches. */

import { parseDpid } from '../../openflow/addresses.ts';
import type { TlvMapping } from '../../openflow/messages.ts';
import type { Dpid } from '../../openflow/model.ts';
import { respelledKey } from '../../openflow/respelling.ts';
import { flowRule, formatRule, storedRule } from '../../openflow/rule.ts';
import { parseFlow } from '../../openflow/text/index.ts';
import type { Entry, Graph } from '../../ovsdb/graph.ts';
import { atomsOf, pairsOf } from '../../ovsdb/schema.ts';
import { isCaptureName } from '../switches/capture-ports.ts';
import { Connection, ifSupported } from '../switches/connection.ts';
import { shakeHands } from '../switches/handshake.ts';
import { Switch } from '../switches/switch.ts';
import type { Write } from '../switches/writer.ts';
import type { LinkParts } from './link.ts';

/** What an erased bridge gets if it has no controller and its fail mode is not `secure`. */
const DEFAULT_FLOW = flowRule(parseFlow('priority=0,actions=NORMAL'));

/** Among saved rules, the key of the bridge's TLV map, in JSON. It goes with a bridge that is deleted. */
const TLV_MAP = 'tlv';

export type SavedRules = readonly (readonly [key: string, text: string])[];

/** A bridge that is about to lose its flows, groups and meters. */
export interface Erasure {
  readonly bridge: string;
  readonly dpid: Dpid;
  readonly why: string;
  readonly isDeleted: boolean;
}

/** A packet capture's own bridge is no switch. */
export function dpidOf({ row }: Entry): Dpid | undefined {
  if (isCaptureName(String(row.name))) return undefined;
  return typeof row.datapath_id === 'string' && /^[\da-f]{16}$/.test(row.datapath_id)
    ? parseDpid(`0x${row.datapath_id}`)
    : undefined;
}

export function switchesOf(graph: Graph | undefined): Dpid[] {
  return graph?.rowsOf('Bridge').flatMap((bridge) => dpidOf(bridge) ?? []) ?? [];
}

export function controllersOf(graph: Graph, bridge: Entry): string[] {
  return graph.membersOf(bridge, 'controller').map(({ row }) => String(row.target));
}

export function interfacesOf(graph: Graph, bridge: Entry): Entry[] {
  return graph.membersOf(bridge, 'ports').flatMap((port) => graph.membersOf(port, 'interfaces'));
}

/** Another interface of the same bridge that has this port number, or has asked for it. */
export function neighbourWith(graph: Graph, { uuid }: Entry, number: unknown): Entry | undefined {
  const holderOf = (held: string): string => graph.strongHolds(held)[0]?.holder ?? '';
  const bridge = graph.get(holderOf(holderOf(uuid)));
  const all = bridge ? interfacesOf(graph, bridge) : [];
  return all.find(({ uuid: other, row }) => other !== uuid && (row.ofport_request ?? row.ofport) === number);
}

export function managementSocket(runDirectory: string, bridge: string): string {
  return `unix:${runDirectory}/${bridge}.mgmt`;
}

/** One that listens is a service connection unless its `type` says otherwise, and does not count. */
export function isPrimary(controller: Entry | undefined): boolean {
  const { type, target } = controller?.row ?? {};
  return type ? type === 'primary' : !String(target).startsWith('p');
}

function hasPrimary(bridge: Entry, get: (uuid: string) => Entry | undefined): boolean {
  return atomsOf(bridge.row.controller).some((uuid) => isPrimary(get(String(uuid))));
}

function whyErased(graph: Graph, old: Entry, now: Entry): string | undefined {
  const [had, has] = [hasPrimary(old, (uuid) => graph.base.get(uuid)), hasPrimary(now, (uuid) => graph.get(uuid))];
  if (had !== has) return has ? 'gets its first controller' : 'loses its last controller';
  if ((old.row.datapath_type || 'system') !== (now.row.datapath_type || 'system')) return 'changes its datapath type';
  const isSecure = ({ row }: Entry): boolean => row.fail_mode === 'secure';
  return !has && isSecure(old) !== isSecure(now) ? 'changes its fail mode while it has no controller' : undefined;
}

export function erasuresIn(graph: Graph): Erasure[] {
  return [...graph.base.values()].flatMap((old) => {
    // One that ovs-vswitchd has not made has no datapath ID, and no flows to lose.
    const dpid = old.table === 'Bridge' && dpidOf(old);
    if (!dpid) return [];
    const bridge = String(old.row.name);
    const now = graph.get(old.uuid);
    const why = now ? whyErased(graph, old, now) : 'is deleted';
    return why ? { bridge, dpid, why, isDeleted: !now } : [];
  });
}

/** The switches that the edits may take out of Weft's reach. */
export function departuresIn(graph: Graph): Dpid[] {
  const idOf = ({ row }: Entry): unknown => new Map(pairsOf(row.other_config)).get('datapath-id');
  return [...graph.touched].flatMap((uuid) => {
    const [old, now] = [graph.base.get(uuid), graph.get(uuid)];
    if (old?.table !== 'Bridge') return [];
    const stays = now && idOf(old) === idOf(now) && atomsOf(old.row.controller).every((one) => graph.get(one));
    return stays ? [] : (dpidOf(old) ?? []);
  });
}

/** Works on a bridge as ovs-ofctl does, on a connection of its own. */
async function visit<T>(
  { sockets, clock, log }: LinkParts,
  target: string,
  work: (one: Switch) => Promise<T>,
): Promise<T> {
  const connection = new Connection(await sockets.dial({ target }), clock, log);
  try {
    const one = new Switch(await shakeHands(connection, false), clock.now(), clock);
    one.use(connection);
    await one.readGroupsAndMeters();
    return await work(one);
  } finally {
    connection.close('done');
  }
}

/** A refusal shows in the flows that need the mapping. */
async function putTlvMapBack(one: Switch, saved: readonly TlvMapping[]): Promise<void> {
  const held = new Set((await one.readTlvMap())?.map(({ index }) => index));
  const mappings = saved.filter(({ index }) => !held.has(index));
  if (mappings.length > 0) await ifSupported(one.tell({ type: 'tlv_table_mod', command: 'add', mappings }));
}

export function saveRules(parts: LinkParts, target: string): Promise<SavedRules> {
  return visit(parts, target, async (one) => {
    await one.readAllFlows();
    const keys = (['meters', 'groups', 'flows'] as const).flatMap((list) => [...one.holdings[list].keys()]);
    const rules = keys
      .flatMap((key) => one.holdings.get(key) ?? [])
      .map((rule) => [rule.key, formatRule(rule)] as const);
    const mappings = (await one.readTlvMap()) ?? [];
    return mappings.length > 0 ? [[TLV_MAP, JSON.stringify(mappings)], ...rules] : rules;
  });
}

/** With `exactly`, Open vSwitch's own default flow goes too, unless it is among them. */
export function putRulesBack(parts: LinkParts, target: string, saved: SavedRules, exactly = false): Promise<void> {
  return visit(parts, target, async (one) => {
    const [, tlvMap] = saved.find(([key]) => key === TLV_MAP) ?? [];
    if (tlvMap) await putTlvMapBack(one, JSON.parse(tlvMap));
    await one.readAllFlows();
    const holds = (key: string, text: string): boolean => {
      const held = one.holdings.get(key);
      return held !== undefined && formatRule(held) === text;
    };
    const writes: Write[] = saved.flatMap(([stored, text]) => {
      const key = respelledKey(stored);
      return key === TLV_MAP || holds(key, text) ? [] : { key, rule: storedRule(key, text), restores: true };
    });
    const { key } = DEFAULT_FLOW;
    if (exactly && holds(key, formatRule(DEFAULT_FLOW)) && !new Map(saved).has(key)) writes.push({ key });
    const [refusal] = await one.write('each', () => writes);
    if (refusal) throw new Error(`it would not take back ${refusal.key}: ${refusal.reason}`);
  });
}
