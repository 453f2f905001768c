import type { Group, Meter } from '../../openflow/model.ts';
import type { HeldFlow } from '../../openflow/query/index.ts';
import { flowKey, type Names, type RuleEntry, readRulesOffline, TextError } from '../../openflow/text/index.ts';

export interface Dump {
  readonly flows: readonly HeldFlow[];
  readonly groups: readonly Group[];
  readonly meters: readonly Meter[];
  readonly names: Names;
  readonly entries: readonly RuleEntry[];
  /** The lines that are not shown as rules. */
  readonly errors: readonly TextError[];
}

/** A dump is one reading, so its rates are averages over each flow's life. */
function heldFlow(entry: Extract<RuleEntry, { kind: 'flow'; command: 'add' }>, key: string): HeldFlow {
  const { rule: flow, packets = 0n, bytes = 0n, duration: seconds = 0 } = entry;
  const perSecond = (count: bigint): number => (seconds > 0 ? Number(count) / seconds : 0);
  return {
    key,
    flow,
    owner: 'foreign',
    packets,
    bytes,
    seconds,
    packetRate: perSecond(packets),
    bitRate: 8 * perSecond(bytes),
  };
}

/** As on a switch, the later of two flows with the same table, priority and match wins; the earlier is reported. */
export function readDump(text: string): Dump {
  const { entries, errors, names } = readRulesOffline(text);
  const flows = new Map<string, { line: number; held: HeldFlow }>();
  const groups: Group[] = [];
  const meters: Meter[] = [];
  for (const entry of entries) {
    if (entry.command !== 'add') errors.push(new TextError('this is a command, not a rule', 1, 1, entry.line));
    else if (entry.kind === 'group') groups.push(entry.rule);
    else if (entry.kind === 'meter') meters.push(entry.rule);
    else {
      const key = flowKey(entry.rule);
      const earlier = flows.get(key)?.line;
      if (earlier)
        errors.push(
          new TextError(`line ${entry.line} replaces it, with the same table, priority and match`, 1, 1, earlier),
        );
      flows.set(key, { line: entry.line, held: heldFlow(entry, key) });
    }
  }
  return {
    flows: [...flows.values()].map(({ held }) => held),
    groups,
    meters,
    names,
    entries: entries.filter(({ command }) => command === 'add'),
    errors,
  };
}
