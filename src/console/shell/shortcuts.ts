/** The console's keys. The handler, the help sheet and the search box's hints all read this table. */
import type { Command, Target } from '../search/entry.ts';
import { PAGES } from './pages.ts';

export interface Shortcut {
  /** Pressed one after the other. */
  readonly keys: readonly string[];
  readonly does: string;
  /** None for a key that a table or a dialog handles itself. */
  readonly target?: Target;
}

export const SEARCH_KEY = /Mac|iPad|iPhone/.test(navigator.userAgent) ? '⌘ K' : 'Ctrl K';

const command = (key: string, does: string, name: Command): Shortcut => ({
  keys: [key],
  does,
  target: { command: name },
});

export const SHORTCUTS: Readonly<Record<string, readonly Shortcut[]>> = {
  Anywhere: [
    command(SEARCH_KEY, 'Find any object or action', 'search'),
    command('/', "Go to this page's filter", 'filter'),
    command('c', 'Open the change tray', 'tray'),
    command('t', 'Switch between light and dark', 'theme'),
    command('?', 'Show these shortcuts', 'help'),
    { keys: ['Esc'], does: 'Close a form, a menu or the tray' },
  ],
  'In a table': [
    { keys: ['↑ ↓'], does: 'Move between rows' },
    { keys: ['Enter'], does: 'Select the row' },
    { keys: ['Space'], does: 'Tick a flow; with Shift, a run of them' },
  ],
  'Go to': PAGES.flatMap(({ to, title, key }) => (key ? { keys: ['g', key], does: title, target: { to } } : [])),
};

const ALL = Object.values(SHORTCUTS).flat();

export function targetOf(keys: readonly string[]): Target | undefined {
  return ALL.find((shortcut) => shortcut.keys.join() === keys.join())?.target;
}

export function keysFor(target: Target): readonly string[] | undefined {
  return ALL.find((shortcut) => JSON.stringify(shortcut.target) === JSON.stringify(target))?.keys;
}
