/** Which line of a job wrote each rule, and which lines are refused. A job goes on past a bad line, to name them all. */
import { JobError } from '../../config/errors.ts';
import type { FailureCause } from '../../config/job.ts';
import {
  LONGEST_REFUSED_TEXT,
  MOST_REFUSED_LINES,
  type RefusedLine,
  type RefusedLines,
} from '../../config/refused-lines.ts';
import type { Dpid } from '../../openflow/model.ts';

/** A message names so many lines. `refused` has the others. */
const MOST_IN_MESSAGE = 10;

export interface Origin extends Pick<RefusedLine, 'step' | 'path' | 'line' | 'text'> {
  /** It is its edit's only line, so a message gives it no number. */
  readonly alone: boolean;
}

export interface LineFault extends Pick<RefusedLine, 'column' | 'reason' | 'bySwitch'> {
  readonly origin: Origin;
  readonly failure: FailureCause;
}

export function placeOf({ path, line, alone }: Origin, column?: number): string {
  return [path, !alone && `line ${line}`, column && `column ${column}`].filter(Boolean).join(', ');
}

/** `a; b; c; and 4 more`. */
export function listed<Item>(items: readonly Item[], words: (item: Item) => string): string {
  const more = items.length - MOST_IN_MESSAGE;
  return [...items.slice(0, MOST_IN_MESSAGE).map(words), ...(more > 0 ? [`and ${more} more`] : [])].join('; ');
}

const inOrder = (faults: readonly LineFault[]): LineFault[] =>
  faults.toSorted(({ origin: a }, { origin: b }) => a.step - b.step || a.line - b.line);

export class LineError extends JobError {
  constructor(
    place: string,
    reason: string,
    failure: FailureCause,
    readonly faults: readonly LineFault[],
  ) {
    super(place, reason, failure);
  }

  get refused(): RefusedLines {
    const lines = inOrder(this.faults)
      .slice(0, MOST_REFUSED_LINES)
      .map(({ origin: { step, path, line, text }, column, reason, bySwitch }) => {
        return { step, path, line, column, text: text.slice(0, LONGEST_REFUSED_TEXT), reason, bySwitch };
      });
    return { lines, total: this.faults.length };
  }
}

/** The first error, with the lines of the others as well. */
export function withLinesOfAll(errors: readonly unknown[]): unknown {
  const [first] = errors;
  const faults = errors.flatMap((error) => (error instanceof LineError ? error.faults : []));
  return first instanceof LineError ? new LineError(first.place, first.reason, first.failure, faults) : first;
}

export function refusedBy(error: unknown): RefusedLines | undefined {
  return error instanceof LineError ? error.refused : undefined;
}

export class LineBook {
  /** The one that is being planned. */
  step = 0;
  /** A step has failed by its lines, and planning goes on only to find the other bad ones. */
  hasFailed = false;
  readonly faults: LineFault[] = [];
  private readonly origins = new Map<Dpid, Map<string, Origin>>();

  /** The line that last wrote each key of a switch. */
  originsOn(dpid: Dpid): Map<string, Origin> {
    const origins = this.origins.get(dpid) ?? new Map();
    this.origins.set(dpid, origins);
    return origins;
  }

  async inStep(step: number, run: () => Promise<void>): Promise<void> {
    this.step = step;
    try {
      await run();
    } catch (error) {
      if (error instanceof LineError) this.hasFailed = true;
      else if (!(this.hasFailed && error instanceof JobError)) throw error;
    }
  }

  /** Throws if there are faults beyond the first `since`. The error tells of later ones too, should it be put off. */
  refuse(since = 0): void {
    const faults = inOrder(this.faults.slice(since));
    const [first] = faults;
    if (!first) return;
    const reasons = listed(faults, (fault) => {
      const place = placeOf(fault.origin, fault.column).replace(`${first.origin.path}, `, '');
      return fault === first ? fault.reason : `${place}: ${fault.reason}`;
    });
    throw new LineError(placeOf(first.origin, first.column), reasons, first.failure, this.faults);
  }
}
