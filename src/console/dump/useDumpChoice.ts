import { useEffect, useMemo, useState } from 'react';
import { useSearchParams } from 'react-router';
import type { Choice } from '../../openflow/text/index.ts';
import { useSetUrlState } from '../ui/useUrlState.ts';

export type DumpChoice = Pick<Choice, 'switch' | 'firstTable'>;

/** Tabs and links each write a query of their own, so a parameter that they drop is put back. */
function useLastingParam(name: string): string | undefined {
  const [params] = useSearchParams();
  const setUrl = useSetUrlState();
  const inUrl = params.get(name) ?? undefined;
  const [last, setLast] = useState(inUrl);
  if (inUrl && inUrl !== last) setLast(inUrl);
  useEffect(() => {
    if (last && !params.has(name)) setUrl({ [name]: last });
  }, [name, params, last, setUrl]);
  return inUrl ?? last;
}

/** The switch and the first table, kept in the URL. A new choice closes the flow or finding that is open. */
export function useDumpChoice(): [DumpChoice, (choice: DumpChoice) => void] {
  const setUrl = useSetUrlState();
  const [name, firstTable] = [useLastingParam('switch'), useLastingParam('firstTable')];
  const choice = useMemo(() => ({ switch: name, firstTable }), [name, firstTable]);
  return [choice, (changed) => setUrl({ ...changed, flow: undefined, finding: undefined })];
}
