/** Any step of a job as fields: one for each plain value in its parameters. */
import type { Step } from '../../config/request.ts';
import { capitalized } from '../ui/format.ts';

type Route = readonly (string | number)[];

export interface Leaf {
  /** From the step's `params`. */
  readonly route: Route;
  readonly label: string;
  /** A list of texts is one field, with a line for each. */
  readonly held: string | number | boolean | readonly string[];
}

const isLines = (value: unknown): value is string[] =>
  Array.isArray(value) && value.every((one) => typeof one === 'string' && !one.includes('\n'));

function labelOf(route: Route): string {
  const steps = route.length > 1 && route[0] === 'value' ? route.slice(1) : route;
  const words = steps.map((step) =>
    typeof step === 'number' ? step + 1 : step.includes(':') ? step : step.replaceAll('_', ' '),
  );
  return capitalized(words.join(' › '));
}

function leavesAt(route: Route, value: unknown): Leaf[] {
  if (value === undefined || value === null) return [];
  if (typeof value !== 'object' || isLines(value))
    return [{ route, label: labelOf(route), held: value as Leaf['held'] }];
  const entries = Array.isArray(value) ? [...value.entries()] : Object.entries(value);
  return entries.flatMap(([key, inner]) => leavesAt([...route, key], inner));
}

export function leavesOf({ params }: Step): Leaf[] {
  return leavesAt([], { ...params, base: undefined });
}

export function shownAs({ held }: Leaf): string | boolean {
  return typeof held === 'boolean' ? held : [held].flat().join('\n');
}

/** Text that is no number stays text, for the schema to object to. An empty field is left out. */
function read({ held }: Leaf, typed: string | boolean): unknown {
  if (typeof typed === 'boolean') return typed;
  if (Array.isArray(held)) return typed.split('\n').flatMap((line) => line.trim() || []);
  if (typed.trim() === '') return undefined;
  return typeof held === 'number' && !Number.isNaN(Number(typed)) ? Number(typed) : typed;
}

function withValue(holder: unknown, [key, ...rest]: Route, value: unknown): unknown {
  if (key === undefined) return value;
  if (Array.isArray(holder)) return holder.with(Number(key), withValue(holder[Number(key)], rest, value));
  const { [key]: before, ...others } = holder as Record<string, unknown>;
  const after = withValue(before, rest, value);
  return after === undefined ? others : { ...(holder as object), [key]: after };
}

/** The step with what was typed. `typedIn` gives nothing for a field that was left alone. */
export function retyped(step: Step, typedIn: (leaf: Leaf) => string | boolean | undefined): Step {
  const params = leavesOf(step).reduce<unknown>((held, leaf) => {
    const typed = typedIn(leaf);
    return typed === undefined ? held : withValue(held, leaf.route, read(leaf, typed));
  }, step.params);
  return { ...step, params } as Step;
}
