import { useQuery } from '@tanstack/react-query';
import type { ReactElement } from 'react';
import { isGenerated } from '../../fabric/layout.ts';
import { lintFile } from '../../pipeline/lint/file.ts';
import { reportOf } from '../../pipeline/lint/report.ts';
import { LintView } from '../flows/lint/LintView.tsx';
import { useMutedKinds } from '../flows/lint/useMutedKinds.ts';
import { Loaded } from '../ui/states.tsx';
import type { Dump } from './read-dump.ts';

const TURN_MS = 30;

/** Lets the page answer between turns of work. */
function breather(signal: AbortSignal): () => Promise<void> {
  let turnStart = performance.now();
  return async () => {
    if (performance.now() - turnStart < TURN_MS) return;
    await new Promise((resolve) => setTimeout(resolve));
    signal.throwIfAborted();
    turnStart = performance.now();
  };
}

export function DumpLint({ dump, id }: { dump: Dump; id: string }): ReactElement {
  const { mute } = useMutedKinds();
  const query = useQuery({
    queryKey: ['lint', id, mute],
    queryFn: ({ signal }) =>
      reportOf(lintFile(dump, { isSubject: (rule) => !isGenerated(rule) }), {
        names: dump.names,
        mute,
        breathe: breather(signal),
      }),
    placeholderData: (last, lastQuery) => (lastQuery?.queryKey[1] === id ? last : undefined),
    staleTime: Number.POSITIVE_INFINITY,
  });
  return (
    <Loaded query={query} what="findings">
      {(lint) => <LintView lint={lint} />}
    </Loaded>
  );
}
