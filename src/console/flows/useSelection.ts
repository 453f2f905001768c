import { useMutation } from '@tanstack/react-query';
import { useMemo, useState } from 'react';
import type { FlowQuery } from '../../api/v1/contract/rules.ts';
import type { FlowSource, FlowWindow, SeenFlow } from './source.ts';
import { useFlow } from './useFlow.ts';
import { useSeen } from './useSeen.ts';

type Rows = ReadonlyMap<string, SeenFlow>;

export interface Selection {
  /** By key. Each is as it was last seen, and has the revision of that reading. */
  readonly rows: Rows;
  readonly busy: boolean;
  readonly error: Error | null;
  set(rows: readonly SeenFlow[], selected: boolean): void;
  selectAll(): void;
  clear(): void;
}

const NONE: Rows = new Map();
const FOLLOWED = ['text', 'owner', 'revision'] as const;

const scopeOf = ({ filter, owner }: FlowQuery): string => `${owner} ${filter}`;

/** The same map unless a ticked flow has been seen anew or, with `complete`, is not among those seen. */
function following(rows: Rows, seen: readonly SeenFlow[], complete: boolean): Rows {
  const ticked = seen.filter(({ key }) => rows.has(key));
  const changed = ticked.some((row) => FOLLOWED.some((part) => rows.get(row.key)?.[part] !== row[part]));
  if (!changed && !(complete && ticked.length < rows.size)) return rows;
  return new Map([...(complete ? [] : rows), ...ticked.map((row) => [row.key, row] as const)]);
}

/** A selection belongs to its filter, so that a bulk action never reaches a flow that the filter hides. */
export function useSelection(source: FlowSource, query: FlowQuery, window: FlowWindow | undefined): Selection {
  const scope = scopeOf(query);
  const [chosen, setChosen] = useState({ scope, rows: NONE });
  const kept = chosen.scope === scope ? chosen.rows : NONE;
  // A lone flow can be edited, so it is followed even when it has scrolled away.
  const [lone] = kept.size === 1 ? kept.keys() : [];
  const isAway = window?.flows.every(({ key }) => key !== lone);
  const far = useFlow(source, isAway ? lone : undefined, window?.readAt).row;
  const rows = useMemo(() => {
    if (!window || scopeOf(window.query) !== scope) return kept;
    const complete = window.flows.length === window.matching;
    return following(kept, far && !complete ? [far] : window.flows, complete);
  }, [kept, window, far, scope]);
  if (rows !== kept) setChosen({ scope, rows });

  // A mutation reports that it is pending a moment after the click, which would untick the box in between.
  const [busy, setBusy] = useState(false);
  const seen = useSeen();
  const all = useMutation({
    mutationFn: (asked: FlowQuery) => seen(async () => ({ flows: await source.all(asked) })),
    onSuccess: ({ flows }, asked) =>
      setChosen({ scope: scopeOf(asked), rows: new Map(flows.map((row) => [row.key, row])) }),
    onSettled: () => setBusy(false),
    gcTime: 0,
  });
  return {
    rows,
    busy,
    error: all.error,
    set(given, selected) {
      const next = new Map(rows);
      for (const row of given) {
        if (selected) next.set(row.key, row);
        else next.delete(row.key);
      }
      setChosen({ scope, rows: next });
    },
    selectAll() {
      setBusy(true);
      all.mutate(query);
    },
    clear: () => setChosen({ scope, rows: NONE }),
  };
}
