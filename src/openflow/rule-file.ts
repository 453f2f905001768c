/** Carries out the lines of a rule file in their order, as a switch would. */
import { atOnce, type Steps } from '../runtime/steps.ts';
import { type BucketPosition, editedBuckets } from './buckets.ts';
import { FlowIndex } from './flow-index.ts';
import { selects } from './match.ts';
import { ALL_TABLES, BUCKET, DEFAULT_PRIORITY, flow, GROUP, METER } from './model.ts';
import { flowRule, groupKey, groupRule, meterKey, meterRule, type Rule, referencesOf } from './rule.ts';
import { flowKey, type Note, PasteError, type RuleEntry, type RuleFile } from './text/index.ts';

/** `line` is the one that wrote it last. */
export type FileRule = Rule & { readonly line?: number };
type Rules = Map<string, FileRule>;
type Entry<Shape> = Extract<RuleEntry, Shape>;

/** A line adds a rule that an earlier line has added. */
export interface Clash {
  readonly rule: FileRule;
  readonly earlier: FileRule & { readonly line: number };
}

const LINES_PER_TURN = 2000;
/** More fit no OpenFlow message, so a switch could never report them. */
const MOST_BUCKETS = 4096;

export const BUCKET_POSITIONS = new Map<number, BucketPosition>([
  [BUCKET.FIRST, 'first'],
  [BUCKET.LAST, 'last'],
  [BUCKET.ALL, 'all'],
]);

export function ruleOf(entry: Entry<{ rule: unknown }>): Rule {
  if (entry.kind === 'flow') return flowRule(entry.rule);
  return entry.kind === 'group' ? groupRule(entry.rule) : meterRule(entry.rule);
}

class Tables {
  private readonly index: FlowIndex | undefined;
  private readonly numbered = { groups: new Set<string>(), meters: new Set<string>() };
  /** The flows that have used each group and meter. */
  private readonly users = new Map<string, Set<string>>();

  constructor(
    private readonly rules: Rules,
    hasCommands: boolean,
  ) {
    this.index = hasCommands ? new FlowIndex() : undefined;
    for (const rule of hasCommands ? rules.values() : []) this.put(rule);
  }

  put(rule: FileRule): void {
    this.rules.set(rule.key, rule);
    if (rule.list !== 'flows') this.numbered[rule.list].add(rule.key);
    if (!this.index || rule.list !== 'flows') return;
    this.index.put(rule.key, rule.flow);
    for (const used of referencesOf(rule))
      this.users.set(used, (this.users.get(used) ?? new Set<string>()).add(rule.key));
  }

  /**
   * Before OpenFlow 1.2, a modify that finds no flow adds one. In 1.0 it looks in all tables, and sets cookies. In 1.1,
   * even a delete looks only in table 0.
   */
  editFlows({ command, filter, line, step }: Entry<{ filter: unknown }>): void {
    const [strict, deletes, minor] = [command.endsWith('_strict'), command.startsWith('delete'), step?.minor ?? 3];
    const table = filter.table ?? (minor === 0 || (deletes && minor > 1) ? ALL_TABLES : 0);
    const selector = { ...filter, table, priority: filter.priority ?? DEFAULT_PRIORITY };
    const keys =
      strict && table !== ALL_TABLES ? [flowKey(flow(selector))] : (this.index?.keysOf(selector, strict) ?? []);
    const actions = filter.actions ?? [];
    const cookie = filter.cookieMask === undefined ? (filter.cookie ?? 0n) : filter.newCookie;
    let isFound = false;
    for (const key of keys) {
      const rule = this.rules.get(key);
      if (rule?.list !== 'flows' || !selects(selector, rule.flow, strict)) continue;
      isFound = true;
      if (deletes) this.remove(key);
      else
        this.put({
          list: 'flows',
          key,
          flow: { ...rule.flow, actions, cookie: (minor === 0 ? cookie : undefined) ?? rule.flow.cookie },
          line,
        });
    }
    if (!isFound && !deletes && minor < 2 && !filter.cookieMask)
      this.put({ ...flowRule(flow({ ...filter, cookie })), line });
  }

  /** A switch deletes the flows that use a group or a meter with it. */
  removeNumbered({ kind, id }: Entry<{ command: 'delete'; id: number }>): void {
    const isAll = id === (kind === 'group' ? GROUP.ALL : METER.ALL);
    const keys = this.numbered[`${kind}s`];
    for (const key of isAll ? keys : [kind === 'group' ? groupKey(id) : meterKey(id)]) {
      keys.delete(key);
      if (!this.rules.delete(key)) continue;
      for (const user of this.users.get(key) ?? []) {
        const rule = this.rules.get(user);
        if (rule && referencesOf(rule).includes(key)) this.remove(user);
      }
      this.users.delete(key);
    }
  }

  editBuckets({ id, command, position, buckets: given, line }: Entry<{ position: number }>): void {
    const rule = this.rules.get(groupKey(id));
    if (rule?.list !== 'groups' || rule.group.buckets.length >= MOST_BUCKETS) return;
    const added = command === 'insert_bucket' ? given : undefined;
    const buckets = editedBuckets(rule.group, BUCKET_POSITIONS.get(position) ?? position, added, true);
    if (buckets) this.put({ ...groupRule({ ...rule.group, buckets }), line });
  }

  private remove(key: string): void {
    this.rules.delete(key);
    this.index?.put(key, undefined);
  }
}

/** Changes `rules`. It stops now and then, and at each clash. */
export function* carryOut(entries: readonly RuleEntry[], rules: Rules): Generator<Clash | undefined> {
  const tables = new Tables(
    rules,
    entries.some((entry) => !('rule' in entry)),
  );
  for (const [at, entry] of entries.entries()) {
    if ('rule' in entry) {
      const rule = { ...ruleOf(entry), line: entry.line };
      const earlier = rules.get(rule.key);
      tables.put(rule);
      if (earlier?.line !== undefined && entry.command === 'add')
        yield { rule, earlier: { ...earlier, line: earlier.line } };
    } else if (entry.kind === 'flow') tables.editFlows(entry);
    else if (entry.command === 'delete') tables.removeNumbered(entry);
    else if (entry.kind === 'group') tables.editBuckets(entry);
    if (at % LINES_PER_TURN === 0 || !('rule' in entry)) yield;
  }
}

function entryOf(rule: FileRule, added: ReadonlyMap<object, RuleEntry>): RuleEntry {
  const common = { command: 'add', line: rule.line ?? 1, bundled: false } as const;
  if (rule.list === 'flows') return { ...added.get(rule.flow), ...common, kind: 'flow', rule: rule.flow };
  return rule.list === 'groups'
    ? { ...common, kind: 'group', rule: rule.group }
    : { ...common, kind: 'meter', rule: rule.meter };
}

/**
 * A script or a log, as the rules that it leaves on a switch that had none. The commands of a plain rule file stay as
 * they are, since such a file is meant for a switch that has rules.
 */
export function* rulesLeftInSteps<File extends RuleFile>(file: File): Steps<File> {
  const { entries, errors, notes } = file;
  const steps = entries.filter(({ step, command }) => step && command !== 'add');
  if (steps.length === 0) return file;
  const rules: Rules = new Map();
  for (const _ of carryOut(entries, rules)) yield;
  const added = new Map(entries.flatMap((entry) => ('rule' in entry ? [[entry.rule as object, entry] as const] : [])));
  const left = [...rules.values()].map((rule) => entryOf(rule, added));
  const reason = 'what this command does to rules that are not in the text';
  const note: Note = { kind: 'omitted', reason, lines: [...new Set(steps.map(({ line }) => line))] };
  const isEmptied = left.length === 0 && errors.length === 0;
  const emptied = isEmptied
    ? [new PasteError('this text deletes all the rules that it gives', steps.at(-1)?.line ?? 1)]
    : [];
  return { ...file, entries: left, errors: [...errors, ...emptied], notes: [...notes, note] };
}

export function rulesLeft<File extends RuleFile>(file: File): File {
  return atOnce(rulesLeftInSteps(file));
}
