import { useWindowEvent } from '@mantine/hooks';
import { useRef } from 'react';
import type { Target } from '../search/entry.ts';
import { SEARCH_KEY, targetOf } from './shortcuts.ts';

/** How long the first key of a pair waits for the second. */
const PAIR_MS = 1500;

const TAKES_LETTERS = 'input:not([type=checkbox], [type=radio], [type=range]), textarea, select, [role=menu]';

function isTyping({ target, isComposing }: KeyboardEvent): boolean {
  return (
    isComposing || (target instanceof HTMLElement && (target.isContentEditable || !!target.closest(TAKES_LETTERS)))
  );
}

/** No shortcut works over an open form, which leaving the page would lose. */
export function useShortcuts(run: (target: Target) => void): void {
  const last = useRef({ key: '', at: 0 });
  useWindowEvent('keydown', (event) => {
    const { key, ctrlKey, metaKey, altKey, shiftKey, timeStamp } = event;
    // A browser that fills in a form sends events without a key.
    if (!key || event.defaultPrevented || event.repeat) return;
    const searching = (ctrlKey || metaKey) && !altKey && !shiftKey && key.toLowerCase() === 'k';
    if (searching) event.preventDefault();
    else if (ctrlKey || metaKey || altKey || isTyping(event)) return;
    if (document.querySelector('[aria-modal="true"]')) return;

    const paired = !searching && last.current.key === 'g' && timeStamp - last.current.at < PAIR_MS;
    last.current = { key: paired ? '' : key, at: timeStamp };
    const target = targetOf(paired ? ['g', key] : [searching ? SEARCH_KEY : key]);
    if (!target) return;
    event.preventDefault();
    run(target);
  });
}
