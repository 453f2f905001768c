import type { Flow, Group, Meter } from '../../openflow/model.ts';
import type { HeldFlow } from '../../openflow/query/index.ts';
import { carryOut, type FileRule } from '../../openflow/rule-file.ts';
import {
  type Choice,
  flowKey,
  type OfflineFile,
  type RuleEntry,
  readRulesOffline,
  TextError,
} from '../../openflow/text/index.ts';
import { type Chosen, readChosen } from '../flows/read-chosen.ts';

interface ChosenFile extends OfflineFile, Chosen {
  /** The text does not tell in which table packets start, and neither has the user. */
  readonly needsFirstTable: boolean;
}

/** Its `errors` are all the lines that are not shown as rules, nor carried out. */
export interface Dump extends ChosenFile {
  readonly flows: readonly HeldFlow[];
  readonly groups: readonly Group[];
  readonly meters: readonly Meter[];
}

/** A dump is one reading, so its rates are averages over each flow's life. */
function heldFlow(key: string, flow: Flow, counted: RuleEntry | undefined): HeldFlow {
  const { packets = 0n, bytes = 0n, duration: seconds = 0 } = counted ?? {};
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

/** A first table that was chosen for another text, or another switch, is void. */
function readAsChosen(text: string, { switch: wanted, firstTable }: Choice): ChosenFile {
  const file = readChosen((one) => readRulesOffline(text, {}, { switch: one }), [wanted]);
  const isNamed = [...(file.names.tables?.values() ?? [])].some((name) => name === firstTable);
  const { chosen, firstTables } = file;
  if (!isNamed || firstTables.length === 0) return { ...file, needsFirstTable: firstTables.length > 1 };
  return {
    ...file,
    ...readRulesOffline(text, {}, { switch: chosen, firstTable }),
    firstTables,
    needsFirstTable: false,
  };
}

/** What a switch holds once it has been given the text. A rule that a later line replaces is reported. */
export function readDump(text: string, choice: Choice): Dump {
  const file = readAsChosen(text, choice);
  const errors = [...file.errors];
  const rules = new Map<string, FileRule>();
  for (const clash of carryOut(file.entries, rules)) {
    if (!clash) continue;
    const { rule, earlier } = clash;
    const same = rule.list === 'flows' ? 'table, priority and match' : 'ID';
    errors.push(new TextError(`line ${rule.line} replaces it, with the same ${same}`, 1, 1, earlier.line));
  }
  const added = new Map<string, RuleEntry>();
  for (const entry of file.entries) {
    if (entry.kind === 'packet-out')
      errors.push(new TextError('this sends a packet, and is no rule', 1, 1, entry.line));
    else if (entry.kind === 'flow' && entry.command === 'add') added.set(flowKey(entry.rule), entry);
  }
  const left = [...rules.values()];
  return {
    ...file,
    flows: left.flatMap((rule) => (rule.list === 'flows' ? heldFlow(rule.key, rule.flow, added.get(rule.key)) : [])),
    groups: left.flatMap((rule) => (rule.list === 'groups' ? rule.group : [])),
    meters: left.flatMap((rule) => (rule.list === 'meters' ? rule.meter : [])),
    errors,
  };
}
