/** Whether a dialog holds work of the user's. Its fields are read from the document, so that no form can forget to tell. */
import { type DOMAttributes, type RefObject, useRef } from 'react';

function contentOf(field: Element): string {
  if (field instanceof HTMLInputElement && ['checkbox', 'radio'].includes(field.type)) return String(field.checked);
  return 'value' in field ? String(field.value) : (field.textContent ?? '');
}

export interface TypedWork {
  /** For the element around the fields. */
  readonly listeners: DOMAttributes<HTMLElement>;
  readonly exists: () => boolean;
}

export function useTypedWork(holder: RefObject<HTMLElement | null>): TypedWork {
  const start = useRef({ contents: '', touched: false });
  const contents = (): string =>
    Array.from(holder.current?.querySelectorAll('input, textarea, select, [contenteditable]') ?? [], contentOf).join(
      '\n',
    );
  // Until the user acts, fields may still be filled by what loads.
  const look = (): void => {
    if (!start.current.touched) start.current.contents = contents();
  };
  const touch = (): void => {
    start.current.touched = true;
  };
  const lookAndTouch = (): void => {
    look();
    touch();
  };
  return {
    listeners: {
      onFocusCapture: look,
      onPointerDownCapture: lookAndTouch,
      onKeyDownCapture: lookAndTouch,
      onPasteCapture: lookAndTouch,
      onDropCapture: lookAndTouch,
      onInputCapture: touch,
      onChangeCapture: touch,
    },
    exists: () => start.current.touched && contents() !== start.current.contents,
  };
}
