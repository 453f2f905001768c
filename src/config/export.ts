/** Config as nested JSON, in the form that `add` and `set` take. */
import { JobError } from './errors.ts';
import { itemIn, parsePath } from './path.ts';
import { RULE_LISTS } from './schema.ts';
import { fullPath } from './services/paths.ts';
import { type ConfigReader, joinPath } from './tree.ts';

/** `undefined` if nothing is there. The empty path gives the whole tree. */
export function exportConfig(config: ConfigReader, text: string): unknown {
  if (text === '') return contents(config, '');
  try {
    return valueAt(config, fullPath(config, text));
  } catch (error) {
    if (error instanceof JobError && error.failure === 'missing') return undefined;
    throw error;
  }
}

function valueAt(config: ConfigReader, text: string): unknown {
  const { place, attribute, item, rules } = parsePath(text);
  if (rules) return lines(config, `${place.path},${rules}`);
  const attributes = config.get(place.parent, place.name);
  if (typeof attributes !== 'object') return undefined;
  if (!attribute) return { ...attributes, ...contents(config, place.path) };
  if (!item) return attributes[attribute];
  const found = itemIn(`${place.path},${attribute}`, attributes[attribute] as Record<string, unknown>[], item);
  return item.field ? found[item.field] : found;
}

/** The top-level objects of these kinds. */
export function exportKinds(config: ConfigReader, kinds: readonly string[]): Record<string, unknown> {
  const names = Array.from(config.list(''), ([name]) => name).filter((name) =>
    kinds.includes(name.slice(0, name.indexOf(':'))),
  );
  return Object.fromEntries(names.map((name) => [name, exportConfig(config, name)]));
}

function contents(config: ConfigReader, path: string): Record<string, unknown> {
  const found: Record<string, unknown> = {};
  for (const [name, attributes] of config.list(path)) {
    found[name] = Object.assign({}, attributes, contents(config, joinPath(path, name)));
  }
  for (const list of RULE_LISTS) {
    const rules = lines(config, joinPath(path, list));
    if (rules.length > 0) found[list] = rules;
  }
  return found;
}

function lines(config: ConfigReader, path: string): unknown[] {
  return Array.from(config.list(path), ([, text]) => text);
}
