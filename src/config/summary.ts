/** A job's title. It is made before the request is checked, so it takes any value. */
import { isRecord } from '../ovsdb/values.ts';
import { leavesOf } from './job-steps.ts';

const LONGEST = 200;
/** These serve another object, or merely mark the moment. */
const SUPPORTING = /(^|,)\s*(vlink|interface|gateway|checkpoint):/;
const RULE_LIST = /,\s*(flows|groups|meters)\s*$/;
const METHODS_BY_WEIGHT = ['delete', 'set', 'add'];

interface Sketch {
  readonly method: string;
  readonly params: Readonly<Record<string, unknown>>;
  readonly path: string;
  readonly values: number;
}

function sketchOf(step: unknown): Sketch {
  const { method, params: given } = isRecord(step) ? step : {};
  const params = isRecord(given) ? given : {};
  const { name, path = name, value } = params;
  return {
    method: typeof method === 'string' ? method : 'job',
    params,
    path: typeof path === 'string' ? path.slice(0, LONGEST) : '',
    values: Array.isArray(value) ? value.length : 1,
  };
}

/** The first number that differs decides. What makes way for an object is deeper in the tree, or a `delete`. */
function weightOf({ method, path, values }: Sketch): number[] {
  const steps = path.split(',');
  return [
    Number(!METHODS_BY_WEIGHT.includes(method)),
    Number(!SUPPORTING.test(path)),
    -steps.length,
    Number(steps.at(-1)?.includes(':')),
    RULE_LIST.test(path) ? values : 1,
    METHODS_BY_WEIGHT.indexOf(method),
  ];
}

function chiefOf(steps: readonly unknown[]): Sketch {
  let chief = sketchOf(steps[0]);
  let heaviest = weightOf(chief);
  for (const step of steps) {
    const sketch = sketchOf(step);
    const weight = weightOf(sketch);
    const lead = weight.map((part, index) => part - (heaviest[index] ?? 0)).find((difference) => difference !== 0);
    if (lead !== undefined && lead > 0) [chief, heaviest] = [sketch, weight];
  }
  return chief;
}

function wordsFor({ method, params, path }: Sketch): string[] {
  const given = (...keys: string[]): string[] =>
    keys.flatMap((key) => (/^(string|number)$/.test(typeof params[key]) ? `${key} ${params[key]}` : []));
  if (method === 'revert' || method === 'restore') return [method, ...given('job', 'revision', 'checkpoint')];
  if (method === 'rename') return [method, path, ...given('to')];
  if (method === 'replace_switch') return ['replace', path, ...given('to').map((to) => to.replace('to', 'with'))];
  return [method, path];
}

/** What a request chiefly does, in a line: a verb, then a path if it has one. */
export function summaryOf(request: unknown): string {
  const steps = leavesOf(request);
  if (steps.length === 0) return 'multi_job';
  const chief = chiefOf(steps);
  const count = chief.values > 1 ? ` (${chief.values})` : '';
  const others = steps.length > 1 ? ` and ${steps.length - 1} more` : '';
  return wordsFor(chief).join(' ').trim().slice(0, LONGEST) + count + others;
}
