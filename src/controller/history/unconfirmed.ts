/** Keeps later jobs out of the way of an undo that may yet come. */
import { attributesWritten, isRule, isWithin, pathOf } from '../../config/changes.ts';
import { JobError } from '../../config/errors.ts';
import { isInDatabase } from '../../config/hosts.ts';
import type { Job } from '../../config/job.ts';
import { topLevelName } from '../../config/path.ts';
import type { Change } from '../../config/tree.ts';
import { messageOf } from '../../runtime/log.ts';
import type { Plan } from '../plan/plan.ts';

/** Plans the opposite of the changes on top of a plan, or of config; and throws if that could not land. */
type UndoTrial = (changes: readonly Change[], after: Plan | undefined) => Promise<void>;

const isOnSwitch = (change: Change): boolean => topLevelName('switch', change) !== undefined;
const isNumbered = (change: Change): boolean => isRule(change) && !change.parent.endsWith(',flows');

/** What a job that awaits confirmation has changed. */
export class Reservation {
  private readonly entries: Map<string, Change>;
  private readonly objects: Change[];
  private readonly rules: Change[];
  private readonly rows: Change[];
  private readonly hasNumbered: boolean;

  constructor(
    private readonly job: Job,
    changes: readonly Change[],
  ) {
    this.entries = new Map(changes.map((change) => [pathOf(change), change]));
    this.objects = changes.filter((change) => !isOnSwitch(change) && !isInDatabase(change));
    this.rows = changes.filter(isInDatabase);
    this.rules = changes.filter(isRule);
    this.hasNumbered = changes.some(isNumbered);
  }

  /** Refuses a plan that writes the same, or that builds on what the undo would take away. */
  async check(plan: Plan, tryUndo: UndoTrial): Promise<void> {
    const changes = plan.changes();
    const same = changes.find((change) => this.overlaps(change));
    if (same) this.refuse(pathOf(same), 'has changed this');
    const restated = plan.stated.find((statement) => this.isRestatedBy(statement));
    if (restated) this.refuse(restated.path, 'has changed this');
    const dependent = changes.find((change) => this.hindersRows(change));
    if (dependent) this.refuse(pathOf(dependent), 'could not be undone after this job');
    // Flows depend on nothing but groups and meters, and objects on nothing but objects.
    const atRisk = [
      changes.some((change) => !isOnSwitch(change)) ? this.objects : [],
      changes.some(this.hasNumbered ? isRule : isNumbered) ? this.rules : [],
    ];
    for (const part of atRisk.filter(({ length }) => length > 0)) {
      const obstacleAfter = (after?: Plan): Promise<string | undefined> =>
        tryUndo(part, after).then(() => undefined, messageOf);
      const obstacle = await obstacleAfter(plan);
      if (obstacle && !(await obstacleAfter())) this.refuse('', `could not be undone after this job (${obstacle})`);
    }
  }

  /** It lies in a row that the undo would remove, or takes away a row or a host that the undo needs. */
  private hindersRows(change: Change): boolean {
    if (topLevelName('ovs', change) === undefined) return false;
    const isLost = !change.after || (!change.parent && attributesWritten(change)?.includes('target'));
    return this.rows.some(
      (row) => (!row.before && isWithin(change, pathOf(row))) || (isLost && isWithin(row, pathOf(change))),
    );
  }

  /** To set a value that it has given changes nothing now, and the undo would still take that value away. */
  private isRestatedBy({ path, attribute }: Plan['stated'][number]): boolean {
    if (attribute === undefined) return [...this.entries.values()].some((change) => isWithin(change, path));
    const reserved = this.entries.get(path);
    return reserved !== undefined && (attributesWritten(reserved)?.includes(attribute) ?? true);
  }

  private overlaps(change: Change): boolean {
    const reserved = this.entries.get(pathOf(change));
    if (!reserved) return false;
    const [theirs, mine] = [attributesWritten(reserved), attributesWritten(change)];
    return !theirs || (mine ? mine.some((key) => theirs.includes(key)) : theirs.length > 0);
  }

  private refuse(place: string, what: string): never {
    const { id, user } = this.job;
    throw new JobError(place, `job ${id} of ${user} awaits confirmation and ${what}; confirm or undo it first`, 'used');
  }
}
