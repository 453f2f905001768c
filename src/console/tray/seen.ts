/**
 * The revision at which the user saw what they are editing. A form shows an object as it was when the form opened, and
 * a button acts on what the page shows now. Forms are told by their place in the document, so that none can forget.
 */
import { useEffect } from 'react';
import { useRevision } from '../live/useLive.ts';

const EVENTS = ['focusin', 'input', 'keydown', 'click', 'submit'] as const;

const begunAt = new WeakMap<Element, number>();
let current: number | undefined;
let formInUse: Element | undefined;

/** A dialog begins when it takes the focus; a form on the page, which follows config until then, at the first input. */
function notice({ type, target }: Event): void {
  if (!(target instanceof Element)) return;
  const dialog = target.closest('[role=dialog]');
  formInUse = dialog ?? target.closest('form') ?? undefined;
  if (formInUse && current !== undefined && !begunAt.has(formInUse) && (dialog || type === 'input'))
    begunAt.set(formInUse, current);
}

export function useSeenRevision(): void {
  const revision = useRevision();
  useEffect(() => {
    current = revision;
  }, [revision]);
  useEffect(() => {
    const listening = new AbortController();
    for (const type of EVENTS) document.addEventListener(type, notice, { capture: true, signal: listening.signal });
    return () => listening.abort();
  }, []);
}

/** For an edit that is being staged. A form on the page then begins anew. */
export function takeSeenRevision(): number | undefined {
  if (!formInUse?.isConnected) return current;
  const revision = begunAt.get(formInUse) ?? current;
  if (formInUse instanceof HTMLFormElement) begunAt.delete(formInUse);
  return revision;
}
