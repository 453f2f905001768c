/** What a new name for an object of named services takes along. */
import type { Place } from '../path.ts';
import { objectsOfKind } from '../references.ts';
import { type ConfigReader, joinPath, splitPath } from '../tree.ts';
import { referenceTo } from './catalog.ts';
import type { Mentioning } from './mentions.ts';
import { ROUTER_KINDS } from './schema.ts';

type Moves = (readonly [from: string, to: string])[];

/** The objects that move, by their paths; and the new spelling of each word in a set expression that changes. */
export function serviceMoves(
  config: ConfigReader,
  place: Place,
  target: Place,
): { moves: Moves; names: Map<string, string> } {
  const moves = movesOf(config, place, target).filter(([from]) => config.get(...splitPath(from)));
  const names = new Map<string, string>();
  for (const [from, to] of moves) {
    names.set(referenceTo(...splitPath(from)), referenceTo(...splitPath(to)));
    for (const [child] of config.list(from)) names.set(referenceTo(from, child), referenceTo(to, child));
  }
  // As in `interface:r1.[all]`.
  if (/^router6?$/.test(place.kind)) names.set(`interface:${place.id}.`, `interface:${target.id}.`);
  return { moves, names };
}

/** A router's two instances go by one name, and so do their interfaces, which are named after their networks. */
function movesOf(config: ConfigReader, place: Place, target: Place): Moves {
  const inBoth = (path: (kind: string, id: string) => string): Moves =>
    ROUTER_KINDS.map((kind) => [path(kind, place.id), path(kind, target.id)]);
  if (/^router6?$/.test(place.kind)) return inBoth((kind, id) => `${kind}:${id}`);
  if (place.kind === 'router_interface') return inBoth((kind, id) => `${kind}:${place.within?.id},interface:${id}`);
  const attached = (place.kind === 'network' ? [...objectsOfKind(config, 'router_interface')] : []).filter(
    ({ name, attributes }) => name === place.id && !attributes.vip && !attributes.loopback,
  );
  return [
    [place.path, target.path],
    ...attached.map(({ path }) => [path, joinPath(splitPath(path)[0], `interface:${target.id}`)] as const),
  ];
}

/** The attributes that can name another object, with these words in their new spelling. */
export function withNames(attributes: Mentioning, names: ReadonlyMap<string, string>): Mentioning {
  const { owner, subnet_of, overlaps, elements, user, rules } = attributes;
  const inText = (text: string): string => text.replace(/[^\s[\],&!]+/g, (word) => names.get(word) ?? word);
  return {
    owner: owner && inText(`owner:${owner}`).slice('owner:'.length),
    subnet_of: subnet_of && inText(subnet_of),
    overlaps: overlaps?.map(inText),
    elements: elements?.map(inText),
    user: user?.map(inText),
    rules: rules?.map((rule) => ({ ...rule, src: rule.src.map(inText), dst: rule.dst.map(inText) })),
  };
}
