/** Turns "this key holds this rule" into messages, in an order that a switch accepts, and waits for its word. */
import type { BundleControl, Message } from '../../openflow/messages.ts';
import { withReleases } from '../../openflow/releases.ts';
import { flowOfKey, idOfKey, listOfKey, type Rule, referencesOf } from '../../openflow/rule.ts';
import { withHints } from '../../openflow/warnings.ts';
import { type Connection, ifSupported, Unconfirmed } from './connection.ts';
import { BUNDLE_FLAGS } from './handshake.ts';
import type { Holdings } from './holdings.ts';
import { isInstalled } from './installed.ts';
import { addOverOldest, goesOverOldest } from './irreplaceable.ts';

export interface Write {
  readonly key: string;
  /** None deletes what is there. */
  readonly rule?: Rule;
  /** Changes only the actions of a flow that is known to be there, so that its age and timers run on. */
  readonly inPlace?: boolean;
  /** The rule is one that the switch held, as its dump spelled it. */
  readonly restores?: boolean;
}

export interface Refusal {
  readonly key: string;
  readonly reason: string;
}

/**
 * `bundle`: flows and groups land at once or not at all. `ordered`: stops at the first step with a refusal.
 * `each`: every write stands alone.
 */
export type WriteMode = 'bundle' | 'ordered' | 'each';

/** Writes are one at a time on a connection, so one bundle ID serves. */
const BUNDLE_ID = 1;

export async function writeRules(
  connection: Connection,
  holdings: Holdings,
  writes: Iterable<Write>,
  mode: WriteMode,
): Promise<Refusal[]> {
  const current: Write[] = [];
  const oldest: Write[] = [];
  for (const write of writes) (goesOverOldest(connection, write) ? oldest : current).push(write);
  const refusals: Refusal[] = [];
  for (const step of [...stepsOf(current, holdings, mode === 'bundle'), oldest]) {
    if (step.length === 0) continue;
    const bundled =
      mode === 'bundle' && step !== oldest && step.length > 1 && listOfKey(step[0]?.key ?? '') !== 'meters';
    const send = (): Promise<Map<number, string>> => {
      if (step === oldest) return addOverOldest(connection, step);
      const messages = step.map((write) => messageFor(write, holdings));
      return bundled ? commitBundle(connection, messages) : connection.confirm(messages);
    };
    try {
      const errors = await send();
      const taken = step.filter(({ key, rule }, index) => {
        const reason = errors.get(index);
        if (reason) refusals.push({ key, reason: rule ? withHints(withReleases(reason, rule), rule) : reason });
        return !reason;
      });
      if (!bundled || errors.size === 0) await holdings.confirm(taken);
    } catch (error) {
      if (!(error instanceof Unconfirmed)) throw error;
      // Only the switch knows what it took, and an undo must start from that.
      await holdings.readGroupsAndMeters(connection);
      await holdings.readAllFlows(connection);
      for (const { key, rule } of step)
        if (mode !== 'each' || !isInstalled(connection.dialect, rule, holdings.get(key)))
          refusals.push({ key, reason: error.message });
    }
    if (refusals.length > 0 && mode !== 'each') break;
  }
  return refusals;
}

export function messageFor({ key, rule, inPlace }: Write, holdings: Holdings): Message {
  if (rule?.list === 'flows') return { type: 'flow_mod', command: inPlace ? 'modify_strict' : 'add', flow: rule.flow };
  if (rule) {
    const command = holdings.get(key) ? 'modify' : 'add';
    return rule.list === 'groups'
      ? { type: 'group_mod', command, group: rule.group }
      : { type: 'meter_mod', command, meter: rule.meter };
  }
  const list = listOfKey(key);
  if (list === 'flows') return { type: 'flow_mod', command: 'delete_strict', flow: flowOfKey(key) };
  return list === 'groups'
    ? { type: 'group_delete', group: idOfKey(key) }
    : { type: 'meter_delete', meter: idOfKey(key) };
}

/**
 * A switch may reorder what lies between two barriers, so whatever depends on another write is in a later step.
 * Open vSwitch takes no meter in a bundle. Inside one, deleting first makes room in a full table at no risk.
 */
function stepsOf(writes: Iterable<Write>, holdings: Holdings, bundled: boolean): Write[][] {
  const put: Record<Rule['list'], Write[]> = { flows: [], groups: [], meters: [] };
  const removed: typeof put = { flows: [], groups: [], meters: [] };
  for (const write of writes) (write.rule ? put : removed)[listOfKey(write.key)].push(write);
  const newGroups = byDependency(put.groups, ({ rule }) => rule);
  const oldGroups = byDependency(removed.groups, ({ key }) => holdings.get(key)).reverse();
  if (bundled) return [put.meters, [...newGroups, removed.flows, put.flows, ...oldGroups].flat(), removed.meters];
  return [put.meters, ...newGroups, put.flows.sort(laterTablesFirst), removed.flows, ...oldGroups, removed.meters];
}

/** So that a jump never arrives before the rules that it jumps to. */
function laterTablesFirst(a: Write, b: Write): number {
  const tableOf = ({ rule }: Write): number => (rule?.list === 'flows' ? rule.flow.table : 0);
  return tableOf(b) - tableOf(a);
}

/** Groups in layers, each using only groups of the layers before it. A cycle is left for the switch to refuse. */
function byDependency(groups: readonly Write[], ruleOf: (write: Write) => Rule | undefined): Write[][] {
  const waiting = new Map(groups.map((write) => [write.key, write]));
  const layers: Write[][] = [];
  while (waiting.size > 0) {
    const free = [...waiting.values()].filter((write) => {
      const rule = ruleOf(write);
      return !rule || !referencesOf(rule).some((key) => waiting.has(key));
    });
    const layer = free.length > 0 ? free : [...waiting.values()];
    for (const { key } of layer) waiting.delete(key);
    layers.push(layer);
  }
  return layers;
}

/**
 * A message refused as it is added is simply left out of the bundle, so the commit waits for a barrier. After any
 * failure a bundle may be open, perhaps one that the switch began by itself, and the next write must not find it.
 */
async function commitBundle(connection: Connection, messages: readonly Message[]): Promise<Map<number, string>> {
  const bundle = { bundle: BUNDLE_ID, flags: BUNDLE_FLAGS };
  const control = (request: BundleControl): Promise<unknown> =>
    connection.request({ type: 'bundle_control', ...bundle, control: request }, 'bundle_control');
  let committed = false;
  await control('open_request');
  try {
    const additions = messages.map(
      (message): Message => ({ type: 'bundle_add', bundle: BUNDLE_ID, flags: BUNDLE_FLAGS, message }),
    );
    return await connection.confirm(additions, async () => {
      await control('commit_request');
      committed = true;
    });
  } finally {
    if (!committed) await ifSupported(control('discard_request'));
  }
}
