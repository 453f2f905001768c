/** Config as it will be once the tray has landed, worked out by the code that the server runs. */

import { editAttribute, editItem, editObject } from '../../config/edit.ts';
import { JobError } from '../../config/errors.ts';
import { parsePath } from '../../config/path.ts';
import { type Edit, isEdit, isMove, type Step } from '../../config/request.ts';
import { type Attributes, type Kind, wordFor } from '../../config/schema.ts';
import { type ConfigReader, Draft, joinPath, listObjects, splitPath, type Value } from '../../config/tree.ts';
import { applyMove, presentPath, stagedPath } from '../renaming/staged-moves.ts';
import type { TrayItem } from '../tray/useTray.ts';

export type Staging = 'added' | 'changed' | 'removed';

export interface StagedObject<K extends Kind> {
  readonly kind: K;
  readonly name: string;
  readonly path: string;
  readonly attributes: Attributes<K>;
  /** What the tray does to it, if anything. */
  readonly staged?: Staging;
}

/** A switch's rules and a host's rows are not in config. */
const BEYOND_CONFIG = /^switch:[^,]*,(flows|groups|meters)$|^ovs:[^,]*,[^,]*[:,]/;

export function applyEdit(draft: Draft, edit: Edit): void {
  if (BEYOND_CONFIG.test(edit.params.path)) return;
  const { place, attribute, item } = parsePath(edit.params.path);
  if (item) editItem(draft, place, item, edit);
  else if (attribute) editAttribute(draft, place, attribute, edit);
  else editObject(draft, place, edit);
}

export function stagedConfig(config: ConfigReader, steps: readonly Step[]): Draft {
  const draft = new Draft(config);
  for (const step of steps) {
    try {
      if (isMove(step)) applyMove(draft, step);
      else if (isEdit(step)) applyEdit(draft, step);
    } catch (error) {
      // The tray itself shows why an edit cannot be applied.
      if (!(error instanceof JobError)) throw error;
    }
  }
  return draft;
}

/** As the items leave it whose place in the tray is before `until`. */
export function stagedBefore(config: ConfigReader, items: readonly TrayItem[], until: number): Draft {
  return stagedConfig(
    config,
    items.flatMap(({ order, edits, wholesale }): Step[] => (order < until ? [wholesale ?? [], edits].flat() : [])),
  );
}

export function objectAt(config: ConfigReader, path: string): Value | undefined {
  return config.get(...splitPath(path));
}

function stagingOf(before: object | undefined, after: object | undefined): Staging | undefined {
  if (!before || !after) return before ? 'removed' : 'added';
  const spelled = (fields: object): string => JSON.stringify(Object.entries(fields).sort());
  return before === after || spelled(before) === spelled(after) ? undefined : 'changed';
}

/** Those that the tray removes are among them. A change to what an object holds is a change to it, and so is a new name. */
export function stagedObjects<K extends Kind>(config: Draft, parent: string, kind: K): StagedObject<K>[] {
  const word = `${wordFor(kind)}:`;
  const home = presentPath(config, parent);
  const present = home === undefined ? [] : [...listObjects(config.base, home, kind)];
  // By the names that they will have.
  const nameAfter = (name: string): string =>
    splitPath(stagedPath(config, joinPath(home ?? '', word + name)))[1].slice(word.length);
  const before = new Map(present.map(([name, attributes]) => [nameAfter(name), attributes]));
  const after = listObjects(config, parent, kind);
  const touched = [...new Set(config.changes().map((change) => `${change.parent},`))];
  return [...new Map([...before, ...after])].map(([name, attributes]) => {
    const path = joinPath(parent, word + name);
    const isMoved = presentPath(config, path) !== path;
    const inside = isMoved || touched.some((holder) => holder.startsWith(`${path},`)) ? 'changed' : undefined;
    return { kind, name, path, attributes, staged: stagingOf(before.get(name), after.get(name)) ?? inside };
  });
}
