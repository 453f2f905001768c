/** Gives an object another name. What it holds moves with it, and whatever names it follows. */
import { attributesOf, isSame } from './changes.ts';
import { requireObject } from './edit.ts';
import { JobError, parseAt } from './errors.ts';
import { endOf, type Guard } from './guards.ts';
import { pathAfter } from './origins.ts';
import { childPlace, type Place, parsePath } from './path.ts';
import { FLOOD_PROFILE } from './policy-schema.ts';
import { objectsOfKind, REFERENCES } from './references.ts';
import { ATTRIBUTES, type Attributes, KINDS, type Kind, wordFor } from './schema.ts';
import { serviceMoves, withNames } from './services/renaming.ts';
import { SERVICE_KIND_RULES } from './services/schema.ts';
import { type ConfigReader, type Draft, joinPath, splitPath } from './tree.ts';

const NODES: readonly Kind[] = ['vbridge', 'vrouter', 'vexternal'];
const GUARD_ENDS = ['from', 'to', 'via'] as const;

const NUMBERED = 'it has a number, not a name; add it again under another number';
const OF_SWITCH = "its number is the switch's own";

const WHY_FIXED: Partial<Record<Kind, string>> = {
  settings: 'there is only one',
  port: OF_SWITCH,
  table: `${OF_SWITCH}; set its attribute 'name'`,
  tlv: NUMBERED,
  datapath: 'it stands for a switch; use replace_switch',
  filter: 'it is known by its direction',
  target: 'it is known by its address',
  match: NUMBERED,
  safe_filter: NUMBERED,
  entry: NUMBERED,
  path_policy: NUMBERED,
  path_map: NUMBERED,
  rate: NUMBERED,
};

/** Why an object must keep its name, if it must. */
export function whyNotRenamed(config: ConfigReader, { kind, id, parent, name }: Place): string | undefined {
  if (kind === 'profile' && id === FLOOD_PROFILE) return 'its name is what makes it police floods';
  const { vip, loopback } = attributesOf(config.get(parent, name));
  if (kind === 'router_interface' && !vip && !loopback) return 'it is named after its network; rename that';
  return WHY_FIXED[kind];
}

/** The object whose path this is. */
export function placeToMove(path: string): Place {
  const { place, attribute, rules } = parsePath(path);
  if (attribute ?? rules) throw new JobError(path, 'expected the path of an object');
  return place;
}

export type Renamed = readonly [from: string, to: string];

/** The paths between which a rename moves its object. A switch keeps its path. */
export function pathsOfRename({ kind, parent, path }: Place, to: string): Renamed {
  return [path, kind === 'switch' ? path : joinPath(parent, `${wordFor(kind)}:${to}`)];
}

function moved(path: string, [from, to]: Renamed): string {
  return `${path},`.startsWith(`${from},`) ? to + path.slice(from.length) : path;
}

export function afterRenames(renames: readonly Renamed[], path: string): string {
  return renames.reduce(moved, path);
}

export function beforeRenames(renames: readonly Renamed[], path: string): string {
  return renames.reduceRight((one, [from, to]) => moved(one, [to, from]), path);
}

export function rename(draft: Draft, place: Place, to: string): void {
  const reason = whyNotRenamed(draft, place);
  if (reason) throw new JobError(place.path, `cannot be renamed: ${reason}`);
  const attributes = requireObject(draft, place);
  if (place.kind === 'switch') {
    draft.put('', place.name, parseAt(place.path, ATTRIBUTES.switch, { ...attributes, name: to }));
    return;
  }
  const target = childPlace(
    place.within,
    `${wordFor(place.kind)}:${parseAt(`${place.path}: to`, KINDS[place.kind].name, to)}`,
  );
  if (target.id === place.id) throw new JobError(place.path, 'already has that name');
  if (target.kind === 'profile' && target.id === FLOOD_PROFILE)
    throw new JobError(place.path, `a profile named '${FLOOD_PROFILE}' would police every tenant's floods`);
  refuseTaken(draft, target);
  if (Object.hasOwn(SERVICE_KIND_RULES, place.kind)) renameInServices(draft, place, target);
  else {
    followName(draft, place, target.id);
    moveObject(draft, place.path, target.path);
    const { origin = place.id, ...others } = attributes;
    if ('origin' in ATTRIBUTES[place.kind].shape)
      draft.put(target.parent, target.name, origin === target.id ? others : { ...others, origin });
  }
}

/** Some names must differ from more than their siblings', since what refers to them does not say where they are. */
function refuseTaken(config: ConfigReader, { kind, id, parent, name, path }: Place): void {
  const isMachine = kind === 'host' && !id.startsWith('id:');
  const scope = kind === 'monitor' ? splitPath(parent)[0] : kind === 'subdomain' || isMachine ? '' : parent;
  const rivals = (NODES.includes(kind) ? NODES : [kind]).flatMap((one) => objectsIn(config, scope, one));
  const other = config.get(parent, name) ? path : rivals.find((one) => one.name === id)?.path;
  if (other) throw new JobError('', `'${other}' already exists`, 'exists');
}

function objectsIn(config: ConfigReader, scope: string, kind: Kind) {
  return [...objectsOfKind(config, kind)].filter(({ path }) => !scope || path.startsWith(`${scope},`));
}

export function moveObject(draft: Draft, from: string, to: string): void {
  const value = draft.get(...splitPath(from));
  draft.put(...splitPath(from), undefined);
  draft.put(...splitPath(to), value);
  for (const [name] of [...draft.list(from)]) moveObject(draft, joinPath(from, name), joinPath(to, name));
}

/** Lays the attributes that `change` gives over each object of a kind. Those that it leaves undefined stay. */
export function rewriteObjects<K extends Kind>(
  draft: Draft,
  scope: string,
  kind: K,
  change: (attributes: Attributes<K>, path: string) => Readonly<Record<string, unknown>> | false | undefined,
): void {
  for (const { path, attributes } of objectsIn(draft, scope, kind)) {
    const given = Object.entries(change(attributes as Attributes<K>, path) || {});
    const changed = { ...attributes, ...Object.fromEntries(given.filter(([, value]) => value !== undefined)) };
    if (!isSame(changed, attributes)) draft.put(...splitPath(path), changed);
  }
}

function followName(draft: Draft, place: Place, to: string): void {
  const { kind, id, within } = place;
  const [vtn = ''] = place.path.split(',', 1);
  const next = (name: unknown): unknown => (name === id ? to : name);
  const follow = (scope: string, from: Kind, ...attributes: string[]): void =>
    rewriteObjects(draft, scope, from, (own) =>
      Object.fromEntries(attributes.map((attribute) => [attribute, next(attributesOf(own)[attribute])])),
    );
  for (const [from, attribute, target] of REFERENCES) if (target === kind) follow('', from, attribute);
  if (kind === 'slice') follow('', 'flowspace', 'delegated_by');
  if (kind === 'monitor') for (const from of ['entry', 'route'] as const) follow(vtn, from, 'monitor');
  if (NODES.includes(kind)) {
    follow(vtn, 'vlink', 'vbridge', 'node');
    rewriteObjects(
      draft,
      vtn,
      'entry',
      ({ redirect }) => redirect?.node === id && { redirect: { ...redirect, node: to } },
    );
    rewriteObjects(draft, '', 'guard', (guard) =>
      withEnds(guard, (path) => (path === place.path ? `${vtn},${kind}:${to}` : path)),
    );
  }
  if (kind === 'interface' && within) {
    rewriteObjects(draft, vtn, 'vlink', (link) => ({
      interface: link.vbridge === within.id ? next(link.interface) : undefined,
      node_interface: link.node === within.id ? next(link.node_interface) : undefined,
    }));
    rewriteObjects(
      draft,
      vtn,
      'entry',
      ({ redirect }) =>
        redirect?.node === within.id && redirect.interface === id && { redirect: { ...redirect, interface: to } },
    );
    rewriteObjects(
      draft,
      vtn,
      'vrouter',
      ({ dhcp_interfaces }, path) => path === within.path && { dhcp_interfaces: dhcp_interfaces?.map(next) },
    );
  }
}

/** The guard, with each node that it names at the path that `follow` gives. */
function withEnds(guard: Guard, follow: (path: string) => string): Guard {
  const ends = GUARD_ENDS.flatMap((attribute) => {
    const vtn = (attribute === 'to' && guard.to_vtn) || guard.vtn;
    const text = guard[attribute];
    return 'name' in endOf(text) ? [[attribute, splitPath(follow(`vtn:${vtn},${text}`))[1]]] : [];
  });
  return { ...guard, ...Object.fromEntries(ends) };
}

/** A guard of one config, in the names that its tenants and nodes have in another. */
export function guardAfter(before: ConfigReader, after: ConfigReader, guard: Guard): Guard {
  const follow = (path: string): string => pathAfter(before, after, path);
  const tenant = (name: string): string => follow(`vtn:${name}`).slice('vtn:'.length);
  return { ...withEnds(guard, follow), vtn: tenant(guard.vtn), ...(guard.to_vtn && { to_vtn: tenant(guard.to_vtn) }) };
}

function renameInServices(draft: Draft, place: Place, target: Place): void {
  const { moves, names } = serviceMoves(draft, place, target);
  for (const [from, to] of moves) {
    if (draft.get(...splitPath(to))) throw new JobError('', `'${to}' already exists`, 'exists');
    moveObject(draft, from, to);
  }
  for (const kind of Object.keys(SERVICE_KIND_RULES) as (keyof typeof SERVICE_KIND_RULES)[])
    rewriteObjects(draft, '', kind, (attributes) => withNames(attributes, names));
}
