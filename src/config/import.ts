/** Makes a draft's objects those of an exported tree. */
import type { Steps } from '../runtime/steps.ts';
import { attributesOf, isSame } from './changes.ts';
import { editObjectInSteps } from './edit.ts';
import { JobError } from './errors.ts';
import { childPlace, type Place } from './path.ts';
import { RULE_LISTS, type RuleList } from './schema.ts';
import { Config, type ConfigReader, Draft, joinPath } from './tree.ts';

/** A list of rules that differs from the draft's. Only the controller can put it in place. */
export interface ListToSet {
  readonly place: Place;
  readonly list: RuleList;
  readonly value: unknown;
}

/** Writes only the entries that differ. */
export function* importTree(draft: Draft, given: unknown): Steps<ListToSet[]> {
  const wanted = new Draft(new Config());
  const contents = new Map<string, unknown>();
  const tree = treeIn(given);
  for (const [name, value] of Object.entries(tree)) {
    const place = childPlace(undefined, name);
    if (wanted.get('', place.name)) throw new JobError(place.path, 'is given twice');
    for (const [list, lines] of yield* editObjectInSteps(wanted, place, {
      method: 'add',
      params: { path: name, value },
    }))
      contents.set(`${place.path},${list}`, lines);
  }
  const switches = [...new Map([...draft.list(''), ...wanted.list('')]).keys()].filter((name) => /^switch:/.test(name));
  yield* copyDifferences(wanted, draft, '', tree);
  return switches.flatMap((name) =>
    RULE_LISTS.flatMap((list) => {
      const path = `${name},${list}`;
      const value = contents.get(path) ?? [];
      return holdsJust(draft, path, value) ? [] : [{ place: childPlace(undefined, name), list, value }];
    }),
  );
}

/** The tree itself, or the answer of `GET /config` that holds it. */
function treeIn(given: unknown): object {
  if (typeof given !== 'object' || given === null || Array.isArray(given))
    throw new JobError('import', 'the value must be a JSON object: the whole config, as an export gives it');
  const isAnswer = 'value' in given && Object.keys(given).every((key) => key === 'value' || key === 'revision');
  return isAnswer ? treeIn(given.value) : given;
}

/** Attributes keep the order that they have in `asGiven`, so that the next export is the same file. */
function* copyDifferences(wanted: ConfigReader, draft: Draft, parent: string, asGiven: object): Steps {
  const children = new Map<string, object | null>(Object.entries(asGiven));
  for (const name of new Map([...wanted.list(parent), ...draft.list(parent)]).keys()) {
    const [value, given] = [wanted.get(parent, name), children.get(name) ?? {}];
    const attributes = attributesOf(value);
    const order = Object.keys(given).flatMap((key) => (key in attributes ? [[key, undefined]] : []));
    if (!isSame(value, draft.get(parent, name)))
      draft.put(parent, name, value && { ...Object.fromEntries(order), ...attributes });
    yield* copyDifferences(wanted, draft, joinPath(parent, name), given);
    yield;
  }
}

function holdsJust(config: ConfigReader, path: string, lines: unknown): boolean {
  if (!Array.isArray(lines)) return false;
  const [held, given] = [[...config.list(path)], new Set(lines)];
  return held.length === given.size && held.every(([, text]) => given.has(text));
}
