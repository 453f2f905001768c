import { useEffect, useEffectEvent } from 'react';
import { useUrlState } from './useUrlState.ts';

/** Opens a form when the address asks for it by its button's label, as in `?open=New+tenant`, and only once. */
export function useOpenRequest(label: string, open: () => void): void {
  const [asked, setAsked] = useUrlState('open');
  const answer = useEffectEvent(() => {
    setAsked(undefined);
    open();
  });
  useEffect(() => {
    if (asked === label) answer();
  }, [asked, label]);
}
