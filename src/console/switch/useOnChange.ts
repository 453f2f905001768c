import { useEffect, useEffectEvent, useRef } from 'react';

/**
 * To refetch by it keeps the last reading on screen when the next one fails, which a value in a query's key does not.
 * A change that comes while it `waits` is acted on afterwards.
 */
export function useOnChange(value: string | number | undefined, react: () => unknown, waits = false): void {
  const seen = useRef(value);
  const run = useEffectEvent(react);
  useEffect(() => {
    if (waits) return;
    if (seen.current !== value) run();
    seen.current = value;
  }, [value, waits]);
}
