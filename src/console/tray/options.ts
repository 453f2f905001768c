/** What goes with the staged edits when they are submitted. It is small, so localStorage has it before the next key is pressed. */

export interface JobOptions {
  readonly description: string;
  /** In seconds. */
  readonly confirmWithin: number | null;
  /** As `TimeInput` has it. */
  readonly time: string;
  /** Why guards may be broken. */
  readonly override: string;
}

export const NO_OPTIONS: JobOptions = { description: '', confirmWithin: null, time: '', override: '' };

const NAMES = Object.keys(NO_OPTIONS) as (keyof JobOptions)[];

const keyOf = (name: string, user: string): string => `weft-tray-${name}:${user}`;

export function hasOptions(options: JobOptions): boolean {
  return NAMES.some((name) => options[name]);
}

export function readOptions(user: string): JobOptions {
  try {
    const stored = NAMES.map((name) => [name, JSON.parse(localStorage.getItem(keyOf(name, user)) ?? 'null')]);
    return { ...NO_OPTIONS, ...Object.fromEntries(stored.filter(([, value]) => value !== null)) };
  } catch {
    return NO_OPTIONS;
  }
}

/** Tells whether the browser took them. */
export function writeOptions(user: string, options: Partial<JobOptions>): boolean {
  try {
    for (const [name, value] of Object.entries(options)) localStorage.setItem(keyOf(name, user), JSON.stringify(value));
    return true;
  } catch {
    return false;
  }
}
