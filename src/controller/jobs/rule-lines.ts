/** The lines of ovs-ofctl text in an edit's value, each read so that an error names its place. */
import { JobError } from '../../config/errors.ts';
import type { RuleList } from '../../config/schema.ts';
import type { ConfigReader } from '../../config/tree.ts';
import { flowRule, groupRule, meterRule, type Rule } from '../../openflow/rule.ts';
import { type Names, type RuleEntry, readEachRule, TextError } from '../../openflow/text/index.ts';
import { InexpressibleError } from '../../openflow/wire/index.ts';
import type { Clock } from '../../runtime/clock.ts';
import { forEachInTurns } from '../../runtime/turns.ts';
import { namesOn } from '../network/names.ts';
import type { Switch } from '../switches/switch.ts';

export interface Line<T> {
  /** Its number among several; 0 when it is the only one. */
  readonly number: number;
  readonly value: T;
}

const NOT_A_RULE = /^\s*(#|$|(OFPST|NXST)_\w+ reply)/;

function ruleIn(entry: RuleEntry): Rule | undefined {
  if (entry.command !== 'add') return undefined;
  if (entry.kind === 'flow') return flowRule(entry.rule);
  if (entry.kind === 'group') return groupRule(entry.rule);
  return entry.kind === 'meter' ? meterRule(entry.rule) : undefined;
}

export class RuleLines {
  private readonly texts: readonly string[];
  /** The value, if it is a file's text. */
  private readonly pasted?: string;

  constructor(
    readonly path: string,
    value: unknown,
    private readonly target: Switch,
    private readonly config: ConfigReader,
    private readonly clock: Clock,
  ) {
    const texts = typeof value === 'string' ? value.split(/\r?\n/) : value;
    if (!Array.isArray(texts) || !texts.every((text) => typeof text === 'string')) {
      throw new JobError(path, 'the value must be a line of ovs-ofctl text, or a list of them');
    }
    this.texts = texts;
    if (typeof value === 'string' && /[\n\uFEFF]/.test(value)) this.pasted = value;
  }

  /** Blank lines and comments are passed over, unless one stands alone and `blankCounts`. */
  read<T>(parse: (text: string, names: Names) => T, blankCounts = false): Promise<Line<T>[]> {
    return this.withNames((names) => this.readEach((text) => parse(text, names), blankCounts));
  }

  /** A file's text may be a dump, whose rules have counters and can run over several lines. */
  readWhole(list: RuleList, parse: (text: string, names: Names) => Rule): Promise<Line<Rule>[]> {
    const { pasted } = this;
    return pasted === undefined ? this.read(parse) : this.withNames((names) => this.readPasted(pasted, list, names));
  }

  place({ number }: Pick<Line<unknown>, 'number'>): string {
    return number ? `${this.path}, line ${number}` : this.path;
  }

  /** Runs a check, and gives what it throws this line's place. */
  at<T>(line: Pick<Line<unknown>, 'number'>, check: () => T): T {
    try {
      return check();
    } catch (error) {
      if (error instanceof TextError) throw this.placed(line, error);
      if (error instanceof InexpressibleError) throw new JobError(this.place(line), error.message, 'refused');
      throw error;
    }
  }

  /** Table names are costly to read, so they are read only when a line may have needed one. */
  private async withNames<T>(read: (names: Names) => Promise<T>): Promise<T> {
    try {
      return await read(namesOn(this.config, this.target));
    } catch {
      await this.target.readTableFeatures();
      return read(namesOn(this.config, this.target));
    }
  }

  private async readPasted(text: string, list: RuleList, names: Names): Promise<Line<Rule>[]> {
    const lines: Line<Rule>[] = [];
    await forEachInTurns(this.clock, readEachRule(text, names), (found) => {
      const number = found.line ?? 1;
      if (found instanceof TextError) throw this.placed({ number }, found);
      const value = ruleIn(found);
      if (value?.list !== list)
        throw new JobError(this.place({ number }), `only ${list} can stand here, with no command`);
      lines.push({ number, value });
    });
    return lines;
  }

  private placed(line: Pick<Line<unknown>, 'number'>, { column, reason }: TextError): JobError {
    return new JobError(`${this.place(line)}, column ${column}`, reason);
  }

  private async readEach<T>(parse: (text: string) => T, blankCounts: boolean): Promise<Line<T>[]> {
    const lines: Line<T>[] = [];
    const alone = this.texts.length === 1;
    await forEachInTurns(this.clock, this.texts, (text, index) => {
      if (NOT_A_RULE.test(text) && !(alone && blankCounts && text.trim() === '')) return;
      const number = alone ? 0 : index + 1;
      lines.push({ number, value: this.at({ number }, () => parse(text)) });
    });
    return lines;
  }
}
