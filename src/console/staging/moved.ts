/** An object that gets another name takes along what the tray does to it and inside it. */
import { pathAfter, pathWithOrigin } from '../../config/origins.ts';
import { afterRenames } from '../../config/renaming.ts';
import { isMove } from '../../config/request.ts';
import type { ConfigReader } from '../../config/tree.ts';
import { nameIn } from '../renaming/staged-moves.ts';
import type { Staged, TrayItem } from '../tray/useTray.ts';
import { type FormSource, sourceOf } from './reopening.ts';
import { objectAt, type StagedObject, stagedBefore } from './stagedConfig.ts';

function pathsIn({ edits, wholesale }: Staged): string[] {
  return [...(wholesale && isMove(wholesale) ? [wholesale] : []), ...edits].map(({ params }) => params.path);
}

export function movedItem(item: TrayItem, from: string, to: string): TrayItem {
  const moved = (path: string): string => afterRenames([[from, to]], path);
  if (pathsIn(item).every((path) => moved(path) === path)) return item;
  const movedSource = ({ form, props, values, adds }: FormSource): FormSource => {
    const object = props.object as StagedObject<'vtn'> | undefined;
    return {
      form,
      props: {
        ...props,
        ...(typeof props.parent === 'string' && { parent: moved(props.parent) }),
        ...(object && { object: { ...object, path: moved(object.path), name: nameIn(moved(object.path)) } }),
      },
      values: adds === from ? { ...values, name: nameIn(to) } : values,
      adds: adds && moved(adds),
    };
  };
  const source = sourceOf(item);
  const { wholesale } = item;
  const movedStep = <Step extends { params: { path: string } }>(step: Step): Step => ({
    ...step,
    params: { ...step.params, path: moved(step.params.path) },
  });
  const words = item.label.split(' ');
  const at = words.indexOf(nameIn(from));
  return {
    ...item,
    label: (at < 0 ? words : words.with(at, nameIn(to))).join(' '),
    wholesale: wholesale && isMove(wholesale) ? movedStep(wholesale) : wholesale,
    edits: item.edits.map(movedStep),
    source: source && movedSource(source),
  };
}

/** The path of the object that an item adds or renames. A switch keeps its path. */
function madeBy(item: Staged): string | undefined {
  if (item.wholesale?.method !== 'rename') return sourceOf(item)?.adds;
  const { path, to } = item.wholesale.params;
  return path.startsWith('switch:') ? undefined : path.slice(0, -nameIn(path).length) + to;
}

/** The items after one, once that has become `change`; without it, once it is discarded. */
export function itemsAfter(items: readonly TrayItem[], item: TrayItem, change?: Staged): TrayItem[] {
  const unrenamed = item.wholesale?.method === 'rename' ? item.wholesale.params.path : undefined;
  const [from, to] = [madeBy(item), change ? madeBy(change) : unrenamed];
  if (!from || !to || from === to) return [];
  return items.filter(({ order, job }) => order > item.order && !job).map((later) => movedItem(later, from, to));
}

/** The items whose objects another's job has renamed, each under the new name. They keep their base, so the job shows as a conflict. */
export function itemsFollowing(
  items: readonly TrayItem[],
  before: ConfigReader | undefined,
  now: ConfigReader,
): TrayItem[] {
  return items.flatMap((item) => {
    for (const path of item.job || item.sent ? [] : new Set(pathsIn(item))) {
      const lost = path
        .split(',')
        .map((_, index, steps) => steps.slice(0, index + 1).join())
        .find((object) => !objectAt(now, object));
      if (!lost) continue;
      const places = [before && pathAfter(before, now, lost), pathWithOrigin(now, lost)];
      const found = places.find((place) => place && objectAt(now, place));
      const isStaged = (until: number): unknown => objectAt(stagedBefore(now, items, until), lost);
      if (found && !isStaged(item.order) && !isStaged(item.order + 1)) return movedItem(item, lost, found);
    }
    return [];
  });
}
