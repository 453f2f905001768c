/** Paths: objects as `kind:name`, joined by commas, and at the end perhaps an attribute, an item of it or a rule list. */
import type { Dpid } from '../openflow/model.ts';
import { JobError, parseAt, unknownWord } from './errors.ts';
import { ATTRIBUTES, KINDS, type Kind, RULE_LISTS, type RuleList, wordFor } from './schema.ts';
import { joinPath } from './tree.ts';

/** An object's place in the tree, in its one spelling. */
export interface Place {
  readonly within?: Place;
  readonly kind: Kind;
  /** Without the kind. */
  readonly id: string;
  /** The entry's parent and name. */
  readonly parent: string;
  readonly name: string;
  readonly path: string;
}

/** `2/3,dst`: the second of a list that must have three, and its `dst`. */
export interface Item {
  readonly number: number;
  readonly count?: number;
  readonly field?: string;
}

export interface Path {
  readonly place: Place;
  readonly attribute?: string;
  readonly item?: Item;
  readonly rules?: RuleList;
}

const ALL_KINDS = Object.keys(KINDS) as Kind[];

export function kindsWithin(kind: Kind | undefined): Kind[] {
  return ALL_KINDS.filter((child) => KINDS[child].within.includes(kind ?? 'top'));
}

export function childPlace(within: Place | undefined, step: string): Place {
  const parent = within?.path ?? '';
  const asGiven = joinPath(parent, step);
  const colon = step.indexOf(':');
  const kinds = kindsWithin(within?.kind);
  const words = kinds.map(wordFor);
  if (colon < 0) throw new JobError(asGiven, `expected kind:name, with a kind among ${words.join(', ')}`);
  const word = step.slice(0, colon);
  const kind = kinds[words.indexOf(word)];
  if (!kind && within) refuseUnsupported(within, word);
  if (!kind) throw new JobError(asGiven, unknownWord('kind of object', word, words));
  const id = parseAt(asGiven, KINDS[kind].name, step.slice(colon + 1));
  return { within, kind, id, parent, name: `${word}:${id}`, path: joinPath(parent, `${word}:${id}`) };
}

export function ruleListOf(place: Place, word: string): RuleList | undefined {
  return place.kind === 'switch' ? RULE_LISTS.find((list) => list === word) : undefined;
}

function refuseUnsupported({ kind, path }: Place, word: string): void {
  if (KINDS[kind].unsupported?.includes(word))
    throw new JobError(path, `'${word}' is not supported: Weft could not give it its effect on packets`);
}

export function checkAttribute(place: Place, attribute: string): void {
  const known = Object.keys(ATTRIBUTES[place.kind].shape);
  if (known.includes(attribute)) return;
  refuseUnsupported(place, attribute);
  const words = place.kind === 'switch' ? [...RULE_LISTS, ...known] : known;
  throw new JobError(place.path, unknownWord('attribute', attribute, words));
}

export function parsePath(text: string): Path {
  const [first = '', ...steps] = text.split(',').map((step) => step.trim());
  let place = childPlace(undefined, first);
  for (const [index, step] of steps.entries()) {
    if (step.includes(':')) {
      place = childPlace(place, step);
      continue;
    }
    const rules = ruleListOf(place, step);
    if (!rules) checkAttribute(place, step);
    const below = steps.slice(index + 1);
    if (below.length === 0) return rules ? { place, rules } : { place, attribute: step };
    const { numbered } = KINDS[place.kind];
    if (numbered?.attribute !== step) throw new JobError(text, `nothing lies below '${step}'`);
    return { place, attribute: step, item: parseItem(text, below, Object.keys(numbered.item.shape)) };
  }
  return { place };
}

function parseItem(text: string, [step = '', field, ...more]: readonly string[], fields: readonly string[]): Item {
  const [, number, count] = /^(\d{1,9})(?:\s*\/\s*(\d{1,9}))?$/.exec(step) ?? [];
  if (!Number(number)) throw new JobError(text, `expected a rule number from 1, such as 2 or 2/3, but found '${step}'`);
  if (field !== undefined && !fields.includes(field)) throw new JobError(text, unknownWord('attribute', field, fields));
  if (more.length > 0) throw new JobError(text, `nothing lies below '${field}'`);
  return { number: Number(number), count: count === undefined ? undefined : Number(count), field };
}

/** `path` is that of the list. */
export function itemIn<T>(path: string, items: readonly T[], { number, count = items.length }: Item): T {
  if (count !== items.length)
    throw new JobError(`${path},${number}/${count}`, `the rule count is ${items.length}, not ${count}`);
  const item = items[number - 1];
  if (item === undefined)
    throw new JobError(`${path},${number}`, `there is no rule ${number}; the rule count is ${items.length}`, 'missing');
  return item;
}

export function rulesPath(dpid: Dpid, list: RuleList): string {
  return `switch:${dpid},${list}`;
}

/** The name of the top-level object that an entry belongs to, if that is of the given kind. */
export function topLevelName(kind: Kind, { parent, name }: { parent: string; name: string }): string | undefined {
  const path = parent || name;
  if (!path.startsWith(`${kind}:`)) return undefined;
  const end = path.indexOf(',');
  return path.slice(kind.length + 1, end < 0 ? undefined : end);
}
