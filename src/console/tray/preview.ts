import type { Preview } from '../../api/v1/contract/jobs.ts';
import { against, type Edit, type JobRequest, multiJob, type Step } from '../../config/request.ts';
import { api } from '../api/client.ts';
import { rulePlaceOf } from '../flows/edit-lines.ts';
import type { Staged, TrayItem } from './store.ts';

type Content = Pick<TrayItem, 'edits' | 'wholesale' | 'base'>;

export function editsRules({ params }: Edit): boolean {
  return rulePlaceOf(params.path) !== undefined;
}

/** A revert finds its own conflicts, until it is forced. */
export function stepsIn({ edits, wholesale, base }: Content): Step[] {
  if (wholesale?.method === 'revert' && !wholesale.params.force) return [wholesale];
  return (wholesale ? [wholesale, ...edits] : edits).map((step) => against(base, step));
}

export function requestOf(items: readonly Content[]): JobRequest {
  const steps = items.flatMap(stepsIn);
  return steps.length === 1 && steps[0] ? steps[0] : multiJob(steps);
}

export function previewOf(items: readonly Content[], signal: AbortSignal): Promise<Preview> {
  return api('POST /jobs/preview', { body: requestOf(items) }, signal);
}

/**
 * The item that brings an error about: the last of the shortest run from the start that ends in the same error.
 * A lone edit is not a `multi_job`, so its error may lack the words that say which edit it is.
 */
export async function culpritOf<Item extends Staged>(
  items: readonly Item[],
  error: string,
  signal: AbortSignal,
): Promise<Item | undefined> {
  let [sound, failing] = [0, items.length];
  while (failing - sound > 1) {
    const middle = (sound + failing) >> 1;
    const found = (await previewOf(items.slice(0, middle), signal)).error;
    if (found && error.endsWith(found)) failing = middle;
    else sound = middle;
  }
  return items[failing - 1];
}

const identities = new WeakMap<Staged, number>();
let nextIdentity = 0;

/** Stands for an item's content in a query key, where 100,000 lines would be hashed on every render. */
export function identityOf(item: Staged): number {
  const identity = identities.get(item) ?? nextIdentity++;
  identities.set(item, identity);
  return identity;
}
