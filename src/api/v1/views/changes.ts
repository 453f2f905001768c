import { type Change, joinPath } from '../../../config/tree.ts';
import type { JobChange } from '../contract/changes.ts';

export function changeView({ parent, name, before, after, foreign }: Change): JobChange {
  return { path: typeof (before ?? after) === 'string' ? parent : joinPath(parent, name), before, after, foreign };
}
