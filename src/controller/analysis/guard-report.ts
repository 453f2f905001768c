/** What a job or a failure would do to the guards. */
import { JobError } from '../../config/errors.ts';
import { type Guard, needsDelivery, statementOf } from '../../config/guards.ts';
import type { Job, Violation } from '../../config/job.ts';
import { Footprint } from '../plan/footprint.ts';
import type { Basis } from './changes.ts';
import type { Future } from './future.ts';
import { undecided, type Verdict } from './verdict.ts';

interface Outcome {
  readonly name: string;
  readonly guard: Guard;
  /** The job changes or deletes it. */
  readonly isDropped: boolean;
  /** None for a guard that the job adds. */
  readonly was?: Verdict;
  readonly is: Verdict;
  /** The proofs that had to be made again, before and after; and all that `is` rests on. */
  readonly changed: readonly Basis[];
  readonly kept: readonly Basis[];
}

const GUARD_FIRST = 'The guard counts until this job has landed, so change or delete it first, in a job of its own';
const OVERRIDE = 'An admin can override a guard, with a reason.';

export class GuardReport {
  readonly violations: Violation[] = [];
  readonly warnings: string[] = [];
  /** The guards that the change may bear on, and that could not be proved. */
  readonly unjudged: string[] = [];
  /** The guards that the change bears on, and the tenants and switches that their verdicts rest on, before and after. */
  readonly footprint = new Footprint();
  /** Some guard that it bears on would not hold afterwards, whether or not it does now. */
  private isFailing = false;
  private readonly read = new Set<readonly Basis[]>();

  private readonly verdictsBefore = new Map<Guard, Verdict | undefined>();

  /** With `earlier`, a part of the job has been carried out since that report, and what was so then counts. */
  constructor(
    readonly checked: number,
    private readonly future: Future,
    private readonly earlier?: GuardReport,
  ) {}

  add({ name, guard, isDropped, changed, kept, ...outcome }: Outcome): void {
    const was = this.earlier?.verdictsBefore.get(guard) ?? outcome.was;
    this.verdictsBefore.set(guard, was);
    const unjudged = (outcome.is.state === 'holds' ? (this.earlier ?? this).future.alterations.unjudged : []).filter(
      ({ dpids }) => dpids.some((dpid) => kept.some(({ grounds }) => grounds.hasSwitch(dpid))),
    );
    const grave = needsDelivery(guard) ? unjudged.find(({ mayCut }) => mayCut) : undefined;
    const { state, reason, trace, witness, culprit, exception } = grave
      ? undecided(`Weft cannot judge ${grave.what}`)
      : outcome.is;
    const isConcerned = changed.length > 0;
    const warn = (words: string): unknown => this.warnings.push(`guard:${name} ${words}`);
    if (isConcerned && was) this.footprint.write(`guard:${name}`);
    if (isConcerned) this.rest(changed);
    if (state === 'holds') {
      for (const { what } of unjudged) warn(`was not checked for ${what}`);
      if (exception && was && !was.exception) warn(`holds for whole packets only. ${exception}`);
      return;
    }
    this.isFailing ||= isConcerned;
    if (!was) warn(`${state === 'broken' ? 'does not hold' : 'cannot be checked yet'}: ${reason}`);
    else if (state === 'unknown' && was.state === state && (isConcerned || trace.length === 0)) {
      warn(`was not checked: ${reason}`);
      this.unjudged.push(name);
    } else if (was.state !== 'broken' && was.state !== state) {
      const words = state === 'broken' ? 'would no longer hold' : 'could no longer be checked';
      const told = `'${statementOf(guard)}' ${words}: ${reason}${isDropped ? `. ${GUARD_FIRST}` : ''}`;
      this.violations.push({ guard: name, reason: told, trace, witness, culprit });
    }
  }

  /** Throws if the jobs, which are about to land together, would break a guard and do not all override it. */
  enforce(jobs: readonly Job[]): void {
    const { violations, warnings, isFailing } = this;
    const [alone, other] = jobs;
    // One job could mend what the next breaks again; and one that is undone could have hidden what another breaks.
    if (other && (isFailing || warnings.length > 0 || (this.checked > 0 && jobs.some((job) => job.confirmation))))
      throw new JobError('', 'each job is checked alone', 'guard');
    const [first] = violations;
    if (!alone || !first) return;
    alone.violations = violations;
    if (alone.override) return;
    const trace = first.trace.length > 0 ? ` Trace: ${first.trace.join('; ')}.` : '';
    const others = violations.length > 1 ? ` ${violations.length - 1} more would break too.` : '';
    throw new JobError(`guard:${first.guard}`, `${first.reason}.${trace}${others} ${OVERRIDE}`, 'guard');
  }

  /** All guards of isolation give the same list. */
  private rest(bases: readonly Basis[]): void {
    const { reads } = this.footprint;
    for (const { grounds, tenants } of this.read.has(bases) ? [] : bases) {
      for (const dpid of grounds.switches()) reads.add(`switch:${dpid}`);
      for (const vtn of tenants) reads.add(`vtn:${vtn}`);
    }
    this.read.add(bases);
  }
}
