/** The lines of ovs-ofctl text in an edit's value, each read so that an error names its place. */
import { JobError } from '../../config/errors.ts';
import type { ConfigReader } from '../../config/tree.ts';
import { type Names, TextError } from '../../openflow/text/index.ts';
import { InexpressibleError } from '../../openflow/wire/index.ts';
import { type Clock, forEachBreathing } from '../clock.ts';
import { namesOn } from '../names.ts';
import type { Switch } from '../switches/switch.ts';

export interface Line<T> {
  /** Its number among several; 0 when it is the only one. */
  readonly number: number;
  readonly value: T;
}

const NOT_A_RULE = /^\s*(#|$)/;

export class RuleLines {
  private readonly texts: readonly string[];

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
  }

  /** Blank lines and comments are passed over, unless one stands alone and `blankCounts`. */
  async read<T>(parse: (text: string, names: Names) => T, blankCounts = false): Promise<Line<T>[]> {
    try {
      return await this.readWithKnownNames(parse, blankCounts);
    } catch {
      // Table names are costly to read, so they are read only when a line may have needed one.
      await this.target.readTableFeatures();
      return this.readWithKnownNames(parse, blankCounts);
    }
  }

  place({ number }: Pick<Line<unknown>, 'number'>): string {
    return number ? `${this.path}, line ${number}` : this.path;
  }

  /** Runs a check, and gives what it throws this line's place. */
  at<T>(line: Pick<Line<unknown>, 'number'>, check: () => T): T {
    try {
      return check();
    } catch (error) {
      if (error instanceof TextError) throw new JobError(`${this.place(line)}, column ${error.column}`, error.reason);
      if (error instanceof InexpressibleError) throw new JobError(this.place(line), error.message, 'refused');
      throw error;
    }
  }

  private async readWithKnownNames<T>(
    parse: (text: string, names: Names) => T,
    blankCounts: boolean,
  ): Promise<Line<T>[]> {
    const names = namesOn(this.config, this.target);
    const lines: Line<T>[] = [];
    const alone = this.texts.length === 1;
    await forEachBreathing(this.clock, this.texts, (text, index) => {
      if (NOT_A_RULE.test(text) && !(alone && blankCounts && text.trim() === '')) return;
      const number = alone ? 0 : index + 1;
      lines.push({ number, value: this.at({ number }, () => parse(text, names)) });
    });
    return lines;
  }
}
