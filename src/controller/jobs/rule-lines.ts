/** The lines of ovs-ofctl text in an edit's value, each read so that an error names its place. */

import { JobError } from '../../config/errors.ts';
import type { FailureCause } from '../../config/job.ts';
import type { Edit } from '../../config/request.ts';
import type { RuleList } from '../../config/schema.ts';
import type { Rule } from '../../openflow/rule.ts';
import { ruleOf, rulesLeftInSteps } from '../../openflow/rule-file.ts';
import {
  formatNote,
  isPlainLine,
  type Names,
  PasteError,
  readRulesInSteps,
  TextError,
} from '../../openflow/text/index.ts';
import { InexpressibleError } from '../../openflow/wire/index.ts';
import type { Clock } from '../../runtime/clock.ts';
import { paced } from '../../runtime/steps.ts';
import { forEachInTurns, pacer } from '../../runtime/turns.ts';
import { namesOn } from '../network/names.ts';
import type { LineFault, Origin } from '../plan/line-book.ts';
import type { Plan } from '../plan/plan.ts';
import type { Switch } from '../switches/switch.ts';

export interface Line<T> {
  readonly origin: Origin;
  readonly value: T;
}

const NOT_A_RULE = /^\s*(#(?! switch: \S+\s*$)|$|(OFPST|NXST)_\w+ reply[^=]*(flags=\S+\s*)?$)/;
const KIND_OF = { flows: 'flow', groups: 'group', meters: 'meter' } as const;
const MOST_NOTES = 20;

/** Ends the work on one line, and on no other. */
export class BadLine extends Error {
  readonly fault: LineFault;

  constructor({ origin }: Pick<Line<unknown>, 'origin'>, reason: string, failure: FailureCause = 'invalid') {
    super(reason);
    this.fault = { origin, reason, failure };
  }
}

function faultOf(origin: Origin, error: unknown): LineFault {
  if (error instanceof BadLine) return error.fault;
  if (error instanceof TextError) return { origin, column: error.column, reason: error.reason, failure: 'invalid' };
  if (error instanceof InexpressibleError) return { origin, reason: error.message, failure: 'refused' };
  throw error;
}

interface Reading<T> {
  readonly lines: Line<T>[];
  readonly faults: LineFault[];
  readonly notes?: readonly string[];
}

export class RuleLines {
  private readonly texts: readonly string[];
  private readonly numbers?: readonly number[];
  /** The value is a file's text, whose rules may run over several lines. */
  private readonly isFile: boolean;
  private readonly fromSwitch?: string;
  private readonly faultsBefore: number;

  constructor(
    private readonly path: string,
    { value, line_numbers, from_switch }: Edit['params'],
    private readonly target: Switch,
    private readonly plan: Plan,
    private readonly clock: Clock,
  ) {
    const texts = typeof value === 'string' ? value.split(/\r\n|\n|\r/) : value;
    if (!Array.isArray(texts) || !texts.every((text) => typeof text === 'string')) {
      throw new JobError(path, 'the value must be a line of ovs-ofctl text, or a list of them');
    }
    if (line_numbers && line_numbers.length !== texts.length)
      throw new JobError(path, `'line_numbers' needs one number for each of the value's lines, so ${texts.length}`);
    this.texts = texts;
    this.numbers = line_numbers;
    this.isFile = typeof value === 'string' && (texts.length > 1 || value.includes('\uFEFF'));
    this.fromSwitch = from_switch;
    this.faultsBefore = plan.lines.faults.length;
  }

  get areSound(): boolean {
    return this.plan.lines.faults.length === this.faultsBefore;
  }

  /** Throws, naming all bad lines, if there are any. */
  conclude(): void {
    this.plan.lines.refuse(this.faultsBefore);
  }

  /** The lines that can be read. Blank lines and comments are passed over, unless one stands alone and `blankCounts`. */
  read<T>(parse: (text: string, names: Names) => T, blankCounts = false): Promise<Line<T>[]> {
    return this.withNames((names) => this.readEach((text) => parse(text, names), blankCounts));
  }

  /** The value may be any paste, also as one line or as a list of its lines. */
  async readWhole(list: RuleList, parse: (text: string, names: Names) => Rule): Promise<Line<Rule>[]> {
    let isPaste = this.isFile || this.fromSwitch !== undefined;
    if (!isPaste) await forEachInTurns(this.clock, this.texts, (text) => (isPaste ||= !isPlainLine(text)));
    return isPaste ? this.withNames((names) => this.readPasted(list, names)) : this.read(parse);
  }

  /** Does some work on a line, and tells whether it went well. What it throws is noted as the line's fault. */
  attempt<T>(line: Line<T>, work: (line: Line<T>) => void): boolean {
    try {
      work(line);
      return true;
    } catch (error) {
      this.plan.lines.faults.push(faultOf(line.origin, error));
      return false;
    }
  }

  /** Attempts each line, and gives those that went well. */
  async each<T>(lines: readonly Line<T>[], work: (line: Line<T>) => void): Promise<Line<T>[]> {
    const sound: Line<T>[] = [];
    await forEachInTurns(this.clock, lines, (line) => this.attempt(line, work) && sound.push(line));
    return sound;
  }

  private originOf(index: number, alone: boolean): Origin {
    const { path, numbers, texts, plan } = this;
    const line = numbers?.[index] ?? index + 1;
    return { step: plan.lines.step, path, line, text: texts[index] ?? '', alone: alone && !numbers };
  }

  /** Table names are costly to read, so they are read only when a line may have needed one. */
  private async withNames<T>(read: (names: Names) => Promise<Reading<T>>): Promise<Line<T>[]> {
    const { plan, target } = this;
    let reading = await read(namesOn(plan.draft, target));
    if (reading.faults.length > 0) {
      await target.readTableFeatures();
      reading = await read(namesOn(plan.draft, target));
    }
    for (const fault of reading.faults) plan.lines.faults.push(fault);
    for (const note of reading.notes?.slice(0, MOST_NOTES) ?? []) plan.warnings.push(`${this.path}: ${note}`);
    return reading.lines;
  }

  private async readPasted(list: RuleList, names: Names): Promise<Reading<Rule>> {
    const { clock, texts, numbers } = this;
    const text = texts.map((line) => line.replace(/[\r\n]/g, ' ')).join('\n');
    const read = await paced(
      pacer(clock),
      readRulesInSteps(text, names, { switch: this.fromSwitch, kind: KIND_OF[list] }),
    );
    const { entries, errors, notes } = await paced(pacer(clock), rulesLeftInSteps(read));
    const { lines, faults }: Reading<Rule> = { lines: [], faults: [] };
    const originOf = (line = 1): Origin => this.originOf(line - 1, texts.length === 1 && !this.isFile);
    await forEachInTurns(clock, errors, (error) => {
      const hint = error instanceof PasteError && error.needsChoice ? " with 'from_switch'" : '';
      faults.push({ ...faultOf(originOf(error.line), error), reason: error.reason + hint });
    });
    await forEachInTurns(clock, entries, (entry) => {
      const origin = originOf(entry.line);
      if (entry.command === 'add' && entry.kind === KIND_OF[list]) lines.push({ origin, value: ruleOf(entry) });
      else faults.push({ origin, reason: `only ${list} can stand here, with no command`, failure: 'invalid' });
    });
    const gravest = notes.toSorted((a, b) => Number(a.kind === 'passed') - Number(b.kind === 'passed'));
    const numbered = gravest.map((note) => ({ ...note, lines: note.lines.map((line) => numbers?.[line - 1] ?? line) }));
    return { lines, faults, notes: numbered.map(formatNote) };
  }

  private async readEach<T>(parse: (text: string) => T, blankCounts: boolean): Promise<Reading<T>> {
    const { lines, faults }: Reading<T> = { lines: [], faults: [] };
    const alone = this.texts.length === 1;
    await forEachInTurns(this.clock, this.texts, (text, index) => {
      if (NOT_A_RULE.test(text) && !(alone && blankCounts && text.trim() === '')) return;
      const origin = this.originOf(index, alone);
      try {
        lines.push({ origin, value: parse(text) });
      } catch (error) {
        faults.push(faultOf(origin, error));
      }
    });
    return { lines, faults };
  }
}
