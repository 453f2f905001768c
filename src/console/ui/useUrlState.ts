import { useCallback } from 'react';
import { useSearchParams } from 'react-router';

/** Changes several query parameters at once; `undefined` or `''` removes one. */
export function useSetUrlState(): (values: Record<string, string | undefined>) => void {
  const [, setParams] = useSearchParams();
  return useCallback(
    (values) => {
      // The address bar is ahead of the last render when two changes come in one event.
      const params = new URLSearchParams(window.location.search);
      for (const [name, value] of Object.entries(values)) {
        if (value) params.set(name, value);
        else params.delete(name);
      }
      setParams(params, { replace: true, preventScrollReset: true });
    },
    [setParams],
  );
}

/** Like `useState`, kept in a query parameter. The fallback stays out of the URL. */
export function useUrlState(name: string, fallback = ''): [string, (value: string | null | undefined) => void] {
  const [params] = useSearchParams();
  const setValues = useSetUrlState();
  const set = useCallback(
    (value: string | null | undefined) => setValues({ [name]: value === fallback ? undefined : (value ?? undefined) }),
    [name, fallback, setValues],
  );
  return [params.get(name) ?? fallback, set];
}
