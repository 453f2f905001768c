/** Settling a conflict in which two users each made an object, and their forms chose the same number or name for it. */
import type { Conflict } from '../../api/v1/contract/jobs.ts';
import { type Place, parsePath } from '../../config/path.ts';
import type { Kind } from '../../config/schema.ts';
import { type ConfigReader, joinPath, listObjects } from '../../config/tree.ts';
import { numberAfter } from '../policy/renumber.ts';
import { mostNumber } from '../policy/ruleRows.ts';
import { movedItem } from '../staging/moved.ts';
import { freeName } from '../staging/names.ts';
import type { TrayItem } from './store.ts';

/** Nothing refers to these by name, so mine can take another. What only holds such objects is shared. */
const WAYS: Partial<Record<Kind, 'number' | 'name' | 'share'>> = {
  entry: 'number',
  match: 'number',
  path_map: 'number',
  rate: 'number',
  flowspace: 'name',
  vlink: 'name',
  vlanmap: 'name',
  route: 'name',
  guard: 'name',
  gateway: 'name',
  filter: 'share',
  safe_filter: 'share',
};

export interface BothKept {
  /** Those that change: the item, and the later ones that work on what it adds. */
  readonly items: TrayItem[];
  /** Such as "entry 30". */
  readonly becomes: string[];
}

function otherName(config: ConfigReader, { kind, parent, id }: Place, given: ReadonlySet<string>): string | undefined {
  const taken = new Set([id, ...given, ...listObjects(config, parent, kind).keys()]);
  if (WAYS[kind] === 'name') return freeName(id, taken);
  return numberAfter(Number(id), Array.from(taken, Number), mostNumber(kind, parent))?.toString();
}

/** `config` is as the tray leaves it. Gives nothing unless this settles all of the item's conflicts. */
export function keepingBoth(
  config: ConfigReader,
  tray: readonly TrayItem[],
  item: TrayItem,
  conflicts: readonly Conflict[],
): BothKept | undefined {
  let items = tray.filter(({ order, job }) => order >= item.order && !job);
  const [given, becomes] = [new Set<string>(), [] as string[]];
  for (const { path, key, seen, theirs } of conflicts) {
    const add = item.edits.find(({ method, params }) => method === 'add' && params.path === path);
    if (!add || key || seen !== undefined || theirs === undefined || /^(ovs|switch):/.test(path)) return undefined;
    const { place } = parsePath(path);
    if (WAYS[place.kind] === 'share') {
      // With settings of its own, mine is not just the place of an entry.
      if (Object.keys(add.params.value ?? {}).length > 0) return undefined;
      items = items.map((one) =>
        one.id === item.id ? { ...one, edits: one.edits.filter(({ params }) => params.path !== path) } : one,
      );
      continue;
    }
    const name = WAYS[place.kind] && otherName(config, place, given);
    if (!name) return undefined;
    given.add(name);
    becomes.push(`${place.kind.replace('_', ' ').replace('vlink', 'vLink').replace('vlanmap', 'VLAN map')} ${name}`);
    items = items.map((one) => movedItem(one, path, joinPath(place.parent, `${place.kind}:${name}`)));
  }
  return { items: items.filter((one) => !tray.includes(one)), becomes };
}
