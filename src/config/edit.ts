/** `add`, `delete` and `set` on objects and their attributes. */
import { z } from 'zod';
import { atOnce, type Steps } from '../runtime/steps.ts';
import { JobError, parseAt } from './errors.ts';
import { endDelegations, interfacesMadeFor } from './leftovers.ts';
import { originsWithin } from './origins.ts';
import { checkAttribute, childPlace, type Item, itemIn, type Place, ruleListOf } from './path.ts';
import type { Edit } from './request.ts';
import { ATTRIBUTES, KINDS, RULE_LISTS, type RuleList } from './schema.ts';
import { type Draft, splitPath } from './tree.ts';
import { removeAttachedLinks } from './vlinks.ts';

type Fields = Readonly<Record<string, unknown>>;

/** The whole new content of rule lists, which only the controller can put in place. */
export type RuleListContents = Map<RuleList, unknown>;

/** Adds, replaces or deletes an object with all that it holds. */
export function editObject(draft: Draft, place: Place, edit: Edit): RuleListContents {
  return atOnce(editObjectInSteps(draft, place, edit));
}

export function* editObjectInSteps(draft: Draft, place: Place, { method, params }: Edit): Steps<RuleListContents> {
  const exists = draft.get(place.parent, place.name) !== undefined;
  const lists: RuleListContents = new Map();
  if (method === 'add' && exists) {
    if (params.ok_if_exists && !place.within) return lists;
    throw new JobError('', `'${place.path}' already exists`, 'exists');
  }
  if (method === 'delete') {
    if (!exists) throw new JobError(place.path, 'no such object', 'missing');
    if (params.value != null) throw new JobError(place.path, 'deleting an object takes no value');
    for (const face of interfacesMadeFor(draft, place))
      for (const [name] of [...draft.list(face)]) yield* removeObject(draft, face, name, `${face},${name}`);
    removeAttachedLinks(draft, place);
    endDelegations(draft, place);
  }
  const origins = method === 'set' ? [...originsWithin(draft, place.path)] : [];
  if (exists) {
    yield* removeObject(draft, place.parent, place.name, place.path);
    if (place.kind === 'switch') for (const list of RULE_LISTS) lists.set(list, []);
  }
  if (method !== 'delete') {
    if (place.within) requireObject(draft, place.within);
    yield* putObject(draft, place, params.value ?? {}, lists);
  }
  // What is set anew is still the same object.
  for (const [path, origin] of origins) {
    const value = draft.get(...splitPath(path));
    if (typeof value === 'object' && !value.origin) draft.put(...splitPath(path), { ...value, origin });
  }
  return lists;
}

export function editAttribute(draft: Draft, place: Place, attribute: string, edit: Edit): void {
  const fields = requireObject(draft, place);
  if (KINDS[place.kind].numbered?.attribute === attribute && edit.method !== 'delete') {
    const earlier = edit.method === 'add' ? itemsOf(place, fields) : [];
    putAttributes(draft, place, { ...fields, [attribute]: [...earlier, ...[edit.params.value].flat()] });
  } else {
    putAttributes(draft, place, withEdit(place.path, ATTRIBUTES[place.kind], fields, attribute, edit));
  }
}

/** Deletes or replaces one item of an object's numbered list, or edits one of the item's attributes. */
export function editItem(draft: Draft, place: Place, item: Item, edit: Edit): void {
  const { numbered } = KINDS[place.kind];
  if (!numbered) throw new JobError(place.path, 'has no numbered list');
  const fields = requireObject(draft, place);
  const items: unknown[] = itemsOf(place, fields);
  const current = itemIn(`${place.path},${numbered.attribute}`, itemsOf(place, fields), item);
  const path = `${place.path},${numbered.attribute},${item.number}`;
  const index = item.number - 1;
  if (item.field) items[index] = withEdit(path, numbered.item, current, item.field, edit);
  else if (edit.method === 'set') items[index] = edit.params.value;
  else if (edit.method === 'add')
    throw new JobError(path, 'already exists; a new rule is added without a number', 'exists');
  else if (edit.params.value != null) throw new JobError(path, 'deleting a rule by its number takes no value');
  else items.splice(index, 1);
  putAttributes(draft, place, { ...fields, [numbered.attribute]: items });
}

/** A copy of the object's numbered list. */
function itemsOf({ kind }: Place, fields: Fields): Fields[] {
  const { numbered } = KINDS[kind];
  return numbered ? ([fields[numbered.attribute] ?? []].flat() as Fields[]) : [];
}

/** The fields of the object or item at `owner`, after an edit of one of them. */
function withEdit(owner: string, { shape }: z.ZodObject, fields: Fields, attribute: string, edit: Edit): Fields {
  const { method, params } = edit;
  const path = `${owner},${attribute}`;
  const { [attribute]: current, ...others } = fields;
  const declared: z.ZodType = shape[attribute] ?? z.never();
  const required = !(declared instanceof z.ZodOptional);
  const schema = declared instanceof z.ZodOptional ? (declared.unwrap() as z.ZodType) : declared;
  const isList = (schema instanceof z.ZodPipe ? schema.out : schema) instanceof z.ZodArray;
  const given = (): unknown => parseAt(path, schema, isList ? [params.value].flat() : params.value);

  if (method === 'delete') {
    if (current === undefined) throw new JobError(path, 'is not set', 'missing');
    const left = params.value == null ? undefined : without(path, current, given());
    if (left && isList && (left.length > 0 || required)) return { ...others, [attribute]: left };
    if (required) throw new JobError(path, `is required, so it cannot be deleted${isList ? '; name the values' : ''}`);
    return others;
  }
  if (method === 'set' || current === undefined) return { ...others, [attribute]: given() };
  if (!Array.isArray(current))
    throw new JobError(path, `already has the value ${JSON.stringify(current)}; use 'set' to change it`, 'exists');
  const present = new Set(current.map((value) => JSON.stringify(value)));
  const added = [given()].flat();
  const again = added.find((value) => present.has(JSON.stringify(value)));
  if (again !== undefined) throw new JobError(path, `already has the value ${JSON.stringify(again)}`, 'exists');
  return { ...others, [attribute]: [...current, ...added] };
}

/** An object's attributes. One that stands for part of the network is made on first use. */
export function requireObject(draft: Draft, place: Place): Fields {
  const found = draft.get(place.parent, place.name);
  if (typeof found === 'object') return found;
  if (place.within) requireObject(draft, place.within);
  if (!KINDS[place.kind].implied) throw new JobError(place.path, 'no such object', 'missing');
  draft.put(place.parent, place.name, {});
  return {};
}

/** What is left of an attribute once the given values are gone. */
function without(path: string, current: unknown, given: unknown): unknown[] {
  const values = [current].flat();
  const texts = values.map((value) => JSON.stringify(value));
  const present = new Set(texts);
  const gone = new Set([given].flat().map((value) => JSON.stringify(value)));
  const missing = [...gone].find((text) => !present.has(text));
  if (missing) throw new JobError(path, `does not have the value ${missing}`, 'missing');
  return values.filter((_, index) => !gone.has(texts[index] ?? ''));
}

function* putObject(draft: Draft, place: Place, value: unknown, lists: RuleListContents): Steps {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) {
    throw new JobError(place.path, 'the value must be a JSON object');
  }
  const attributes: Record<string, unknown> = {};
  const children = new Set<string>();
  for (const [key, content] of Object.entries(value)) {
    const list = ruleListOf(place, key);
    if (list) {
      lists.set(list, content);
    } else if (key.includes(':')) {
      const child = childPlace(place, key);
      if (children.has(child.name)) throw new JobError(child.path, 'is given twice');
      children.add(child.name);
      yield* putObject(draft, child, content ?? {}, lists);
    } else {
      checkAttribute(place, key);
      attributes[key] = content;
    }
  }
  putAttributes(draft, place, attributes);
  yield;
}

function putAttributes(draft: Draft, place: Place, attributes: Fields): void {
  const { numbered } = KINDS[place.kind];
  // One by one first, so that an error names an item as paths do: from 1.
  for (const [index, item] of itemsOf(place, attributes).entries())
    if (numbered) parseAt(`${place.path},${numbered.attribute},${index + 1}`, numbered.item, item);
  draft.put(place.parent, place.name, parseAt<Fields>(place.path, ATTRIBUTES[place.kind], attributes));
}

function* removeObject(draft: Draft, parent: string, name: string, path: string): Steps {
  for (const [child] of [...draft.list(path)]) yield* removeObject(draft, path, child, `${path},${child}`);
  draft.put(parent, name, undefined);
  yield;
}
