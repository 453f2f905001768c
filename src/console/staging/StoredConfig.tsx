import { useQuery } from '@tanstack/react-query';
import { createContext, type ReactElement, type ReactNode, useEffect, useMemo } from 'react';
import type { Kind } from '../../config/schema.ts';
import type { Entry } from '../../config/tree.ts';
import { ApiError, api } from '../api/client.ts';
import { useRevision } from '../live/useLive.ts';
import { Loaded } from '../ui/states.tsx';
import type { Fields } from './edits.ts';
import { storedEntries } from './storedEntries.ts';

export const StoredEntries = createContext<readonly Entry[]>([]);

interface Reading {
  revision: number;
  value: Fields;
}

interface Props {
  /** Top-level kinds. */
  kinds: readonly Kind[];
  /** One more top-level object, which need not exist. */
  path?: string;
  children: ReactNode;
}

async function read(kinds: readonly Kind[], path: string | undefined, signal: AbortSignal): Promise<Reading> {
  const { revision, value } = await api.get<Reading>('/config', { kinds: kinds.join() }, signal);
  if (!path) return { revision, value };
  try {
    return { revision, value: { ...value, [path]: (await api.get<Reading>('/config', { path }, signal)).value } };
  } catch (error) {
    if (error instanceof ApiError && [400, 404].includes(error.status)) return { revision, value };
    throw error;
  }
}

/** Adds these objects to what `useStagedConfig` gives its children, and keeps them as new as the event stream. */
export function StoredConfig({ kinds, path, children }: Props): ReactElement {
  const query = useQuery({ queryKey: ['config', kinds, path], queryFn: ({ signal }) => read(kinds, path, signal) });
  const { data, isFetching, isError, refetch } = query;
  const behind = (useRevision() ?? 0) > (data?.revision ?? Infinity);
  useEffect(() => {
    if (!behind || isFetching) return;
    const timer = setTimeout(refetch, isError ? 3000 : 0);
    return () => clearTimeout(timer);
  }, [behind, isFetching, isError, refetch]);
  const entries = useMemo(() => storedEntries(data?.value ?? {}), [data?.value]);
  return (
    <Loaded query={query} what="config">
      {() => <StoredEntries value={entries}>{children}</StoredEntries>}
    </Loaded>
  );
}
