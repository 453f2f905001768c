/** Follows the steps that carry a `base` revision, to find what they overwrite that has changed since. */
import {
  attributesOf,
  attributesWritten,
  isImplied,
  isRule,
  isSame,
  type Named,
  pathOf,
} from '../../config/changes.ts';
import { JobError } from '../../config/errors.ts';
import { databasePath } from '../../config/hosts.ts';
import { parsePath } from '../../config/path.ts';
import { beforeRenames, pathsOfRename, placeToMove, type Renamed } from '../../config/renaming.ts';
import { isEdit, isMove, type Step } from '../../config/request.ts';
import { fullPath } from '../../config/services/paths.ts';
import { type Change, type Config, type Draft, type Journal, splitPath, type Value } from '../../config/tree.ts';
import { type Clash, refuseClashes } from './conflicts.ts';
import type { Past } from './past.ts';

/** For more entries than this, one pass over all that happened is quicker than a look-up for each. */
const MOST_LOOKUPS = 20;

type Touch = Omit<Clash, 'seen' | 'theirs'>;

class StepJournal implements Journal {
  readonly reads = new Map<string, Named>();
  readonly writes = new Map<string, Change>();

  read(entry: Named): void {
    this.reads.set(pathOf(entry), entry);
  }

  wrote(change: Change): void {
    const first = this.writes.get(pathOf(change));
    this.writes.set(pathOf(change), first ? { ...change, before: first.before } : change);
  }
}

export class Watch {
  /** By base revision, then by entry. */
  private readonly touches = new Map<number, Map<string, Touch>>();
  /** Of the first step that may have failed by a conflict. The later ones still tell what the job would have left. */
  private failure?: JobError;
  /** The job's own, so far. Others have changed those objects under their old names. */
  private readonly renames: Renamed[] = [];

  constructor(
    private readonly config: Config,
    private readonly past: Past,
    private readonly draft: Draft,
  ) {}

  async follow(step: Step, index: number, run: () => Promise<void>): Promise<void> {
    const place =
      step.method === 'rename' &&
      !databasePath(step.params.path) &&
      placeToMove(fullPath(this.draft, step.params.path));
    const renamed = place && beforeRenames(this.renames, place.path);
    if (place) this.renames.push(pathsOfRename(place, step.params.to));
    const since = step.params.base;
    if (since !== undefined) this.past.require(since, 'base');
    if (since === undefined || since === this.config.revision) return run();
    const journal = new StepJournal();
    const origin = { step: index, since };
    this.draft.journal = journal;
    try {
      await run();
      this.draft.journal = undefined;
      if (renamed) this.noteIdentity(renamed, origin);
      if (!this.merges(step)) this.noteWrites(journal, origin);
      // A modify that selects nothing is no error, but its author meant a rule that was there.
      if (step.method === 'set' && step.params.select === 'strict') this.noteReads(journal, origin, step);
    } catch (error) {
      this.draft.journal = undefined;
      if (!(error instanceof JobError && (error.failure === 'missing' || error.failure === 'exists'))) throw error;
      this.noteReads(journal, origin, step);
      this.failure ??= error;
    }
  }

  /** Throws unless all steps have gone well. A conflict explains more than the error that it leads to. */
  async conclude(others: readonly Clash[]): Promise<void> {
    await refuseClashes(this.past, others.concat(await this.clashes()));
    if (this.failure) throw this.failure;
  }

  private async clashes(): Promise<Clash[]> {
    const found: Clash[] = [];
    for (const [since, touches] of this.touches) {
      const suspects = [...touches].filter(
        ([, { parent, name }]) => (this.config.stamp(parent, name)?.revision ?? Infinity) > since,
      );
      const meanwhile = await this.changedSince(
        since,
        suspects.map(([path]) => path),
      );
      for (const [path, touch] of suspects) {
        const change = meanwhile.get(path);
        const clash = change && clashOf(touch, change);
        if (clash) found.push(clash);
      }
    }
    return found.sort((a, b) => a.step - b.step);
  }

  /** A rule is one thing here, whether it was config's or foreign. */
  private async changedSince(after: number, paths: readonly string[]): Promise<Map<string, Change>> {
    const changed = new Map<string, Change>();
    for (const path of paths.length > MOST_LOOKUPS ? [undefined] : paths) {
      for (const change of await this.past.netChanges({ after, upTo: this.config.revision, path })) {
        const other = changed.get(pathOf(change));
        const [before, now] = [change.before ?? other?.before, change.after ?? other?.after];
        changed.set(pathOf(change), { ...change, before, after: now });
      }
    }
    return changed;
  }

  /** Adding values to a list, or deleting some by value, overwrites nothing; nor does moving what is there. */
  private merges(step: Step): boolean {
    if (isMove(step)) return true;
    if (!isEdit(step) || step.method === 'set' || step.params.value == null) return false;
    const { attribute, item } = parsePath(fullPath(this.draft, step.params.path, step.params.ipv6));
    return attribute !== undefined && !item;
  }

  private touchesSince(since: number): Map<string, Touch> {
    const touches = this.touches.get(since) ?? new Map();
    this.touches.set(since, touches);
    return touches;
  }

  /** A rename is meant for the object that its author saw, and not for another that has taken its name. */
  private noteIdentity(path: string, origin: Pick<Touch, 'step' | 'since'>): void {
    const [touches, [parent, name]] = [this.touchesSince(origin.since), splitPath(path)];
    if (!touches.has(path) && !name.startsWith('switch:'))
      touches.set(path, { ...origin, parent, name, attributes: ['origin'], mine: {}, stale: true });
  }

  private noteWrites({ writes }: StepJournal, origin: Pick<Touch, 'step' | 'since'>): void {
    const touches = this.touchesSince(origin.since);
    for (const [now, change] of writes) {
      const path = beforeRenames(this.renames, now);
      const [parent, name] = path === now ? [change.parent, change.name] : splitPath(path);
      const [earlier, written] = [touches.has(path) ? touches.get(path)?.attributes : [], attributesWritten(change)];
      const attributes = earlier && written && [...earlier, ...written];
      touches.set(path, { ...origin, parent, name, attributes, mine: change.after });
    }
  }

  /** What a step looked at and could not work on. */
  private noteReads({ reads, writes }: StepJournal, origin: Pick<Touch, 'step' | 'since'>, step: Step): void {
    if (!isEdit(step)) return;
    const { path: target, value } = step.params;
    const given = step.method === 'delete' ? undefined : value;
    const touches = this.touchesSince(origin.since);
    for (const [path, entry] of reads) {
      if (writes.has(path) || touches.has(path)) continue;
      const below = target.startsWith(`${path},`) ? target.slice(path.length + 1) : undefined;
      if (below === undefined && !isRule(entry) && isImplied(entry)) continue;
      const mine = below ? { [below]: given } : asValue(given);
      const attributes = below === undefined ? undefined : [below];
      touches.set(path, { ...origin, ...entry, attributes, mine, stale: true });
    }
  }
}

function asValue(given: unknown): Value | undefined {
  if (Array.isArray(given)) return given.join('\n');
  return typeof given === 'string' ? given : given instanceof Object ? { ...given } : undefined;
}

function clashOf(touch: Touch, { before: seen, after: theirs }: Change): Clash | undefined {
  if (isSame(seen, theirs)) return undefined;
  const { stale, mine } = touch;
  const cameOrWent = (seen === undefined) !== (theirs === undefined);
  if (!touch.attributes || (stale && cameOrWent && !isImplied(touch)))
    return stale || !isSame(mine, theirs) ? { ...touch, attributes: undefined, seen, theirs } : undefined;
  const differs = (value: Value | undefined, key: string): boolean =>
    !isSame(attributesOf(value)[key], attributesOf(theirs)[key]);
  const attributes = touch.attributes.filter((key) => differs(seen, key) && (stale || differs(mine, key)));
  return attributes.length > 0 ? { ...touch, attributes, seen, theirs } : undefined;
}
