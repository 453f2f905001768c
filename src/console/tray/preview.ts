import type { Preview } from '../../api/v1/contract/jobs.ts';
import { type JobRequest, multiJob } from '../../config/request.ts';
import { api } from '../api/client.ts';
import type { Staged } from './store.ts';

export function requestOf(items: readonly Pick<Staged, 'edits'>[]): JobRequest {
  const edits = items.flatMap((item) => item.edits);
  return edits.length === 1 && edits[0] ? edits[0] : multiJob(edits);
}

export function previewOf(items: readonly Pick<Staged, 'edits'>[], signal: AbortSignal): Promise<Preview> {
  return api.post<Preview>('/jobs/preview', requestOf(items), {}, signal);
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
