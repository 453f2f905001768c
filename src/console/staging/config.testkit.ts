import { Config, type Draft } from '../../config/tree.ts';
import { addEdit, type Fields } from './edits.ts';
import { stagedConfig } from './stagedConfig.ts';

/** Config with these top-level objects, and all that they hold. */
export function configOf(objects: Record<string, Fields> = {}): Draft {
  return stagedConfig(
    new Config(),
    Object.entries(objects).map(([path, value]) => addEdit(path, value)),
  );
}
