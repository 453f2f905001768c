/** `add`, `delete` and `set` on objects and their attributes. */
import { z } from 'zod';
import { JobError, parseAt } from './errors.ts';
import { checkAttribute, childPlace, type Place, ruleListOf } from './path.ts';
import type { Edit } from './request.ts';
import { ATTRIBUTES, KINDS, RULE_LISTS, type RuleList } from './schema.ts';
import type { Draft } from './tree.ts';
import { removeAttachedLinks } from './vlinks.ts';

type Fields = Readonly<Record<string, unknown>>;

/** The whole new content of rule lists, which only the controller can put in place. */
export type RuleListContents = Map<RuleList, unknown>;

/** Adds, replaces or deletes an object with all that it holds. */
export function editObject(draft: Draft, place: Place, { method, params }: Edit): RuleListContents {
  const exists = draft.get(place.parent, place.name) !== undefined;
  const lists: RuleListContents = new Map();
  if (method === 'add' && exists) {
    if (params.ok_if_exists && !place.within) return lists;
    throw new JobError('', `'${place.path}' already exists`, 'exists');
  }
  if (method === 'delete') {
    if (!exists) throw new JobError(place.path, 'no such object', 'missing');
    if (params.value != null) throw new JobError(place.path, 'deleting an object takes no value');
    removeAttachedLinks(draft, place);
  }
  if (exists) {
    removeObject(draft, place.parent, place.name, place.path);
    if (place.kind === 'switch') for (const list of RULE_LISTS) lists.set(list, []);
  }
  if (method !== 'delete') {
    if (place.within) requireObject(draft, place.within);
    putObject(draft, place, params.value ?? {}, lists);
  }
  return lists;
}

export function editAttribute(draft: Draft, place: Place, attribute: string, { method, params }: Edit): void {
  const path = `${place.path},${attribute}`;
  const { [attribute]: current, ...others } = requireObject(draft, place);
  const schema = attributeSchema(place, attribute);
  const isList = schema instanceof z.ZodArray;
  const given = (): unknown => parseAt(path, schema, isList ? [params.value].flat() : params.value);

  let next: unknown;
  if (method === 'delete') {
    if (current === undefined) throw new JobError(path, 'is not set', 'missing');
    if (params.value != null) next = without(path, current, given());
  } else if (method === 'set' || current === undefined) {
    next = given();
  } else if (Array.isArray(current)) {
    next = current.concat(given());
    const again = [given()]
      .flat()
      .find((value) => current.some((old) => JSON.stringify(old) === JSON.stringify(value)));
    if (again !== undefined) throw new JobError(path, `already has the value ${JSON.stringify(again)}`, 'exists');
  } else {
    throw new JobError(path, `already has the value ${JSON.stringify(current)}; use 'set' to change it`, 'exists');
  }
  putAttributes(draft, place, next === undefined ? others : { ...others, [attribute]: next });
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

function attributeSchema(place: Place, attribute: string): z.ZodType {
  const schema = (ATTRIBUTES[place.kind].shape as Record<string, z.ZodType>)[attribute] ?? z.never();
  return schema instanceof z.ZodOptional ? (schema.unwrap() as z.ZodType) : schema;
}

/** What is left of an attribute once the given values are gone; `undefined` when nothing is. */
function without(path: string, current: unknown, given: unknown): unknown[] | undefined {
  const left = new Map([current].flat().map((value) => [JSON.stringify(value), value]));
  for (const value of [given].flat()) {
    const text = JSON.stringify(value);
    if (!left.delete(text)) throw new JobError(path, `does not have the value ${text}`, 'missing');
  }
  return left.size > 0 ? [...left.values()] : undefined;
}

function putObject(draft: Draft, place: Place, value: unknown, lists: RuleListContents): void {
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
      putObject(draft, child, content ?? {}, lists);
    } else {
      checkAttribute(place, key);
      attributes[key] = content;
    }
  }
  putAttributes(draft, place, attributes);
}

function putAttributes(draft: Draft, place: Place, attributes: Fields): void {
  draft.put(place.parent, place.name, parseAt<Fields>(place.path, ATTRIBUTES[place.kind], attributes));
}

function removeObject(draft: Draft, parent: string, name: string, path: string): void {
  for (const [child] of [...draft.list(path)]) removeObject(draft, path, child, `${path},${child}`);
  draft.put(parent, name, undefined);
}
