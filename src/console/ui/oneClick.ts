import type { MouseEvent } from 'react';

/**
 * On a button, a double click is one click: by the second, a list may have moved its next row under the pointer. A button
 * that is meant to be clicked again and again has `data-repeats`, or is inside something that has.
 */
export function oneClick(event: MouseEvent<Element>): void {
  if (event.detail < 2 || event.currentTarget.closest('[data-repeats]')) return;
  event.preventDefault();
  event.stopPropagation();
}
