import { attributesOf } from '../../../config/changes.ts';
import { isInDatabase } from '../../../config/hosts.ts';
import { type Change, joinPath } from '../../../config/tree.ts';
import { concealed } from '../../../ovsdb/secrets.ts';
import type { JobChange } from '../contract/changes.ts';

export function changeView({ parent, name, before, after, foreign }: Change): JobChange {
  const path = typeof (before ?? after) === 'string' ? parent : joinPath(parent, name);
  if (!isInDatabase({ parent })) return { path, before, after, foreign };
  const [old, now] = [attributesOf(before), attributesOf(after)];
  return { path, before: before && concealed(old), after: after && concealed(now, old), foreign };
}
