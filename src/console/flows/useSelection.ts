import { useMutation } from '@tanstack/react-query';
import { useRef, useState } from 'react';
import type { FlowQuery, FlowRow } from '../../api/v1/contract/rules.ts';
import { shownRevision, useOlderData } from '../tray/seen.ts';
import type { FlowSource } from './source.ts';

export interface Selection {
  /** By key. */
  readonly rows: ReadonlyMap<string, FlowRow>;
  readonly busy: boolean;
  readonly error: Error | null;
  set(rows: readonly FlowRow[], selected: boolean): void;
  selectAll(): void;
  clear(): void;
}

const NONE: ReadonlyMap<string, FlowRow> = new Map();

/** A selection belongs to its filter, so that a bulk action never reaches a flow that the filter hides. */
export function useSelection(source: FlowSource, query: FlowQuery, shown: readonly FlowRow[] = []): Selection {
  const [chosen, setChosen] = useState({ filter: query.filter, rows: NONE });
  const rows = chosen.filter === query.filter ? chosen.rows : NONE;
  // A ticked row stays as it was, whatever has become of its flow.
  const since = useRef<number>(undefined);
  useOlderData(() => {
    const unchanged = shown.filter(({ key, text }) => rows.get(key)?.text === text);
    return unchanged.length < rows.size ? since.current : undefined;
  });
  // A mutation reports that it is pending a moment after the click, which would untick the box in between.
  const [busy, setBusy] = useState(false);
  const all = useMutation({
    mutationFn: (asked: FlowQuery) => source.all(asked),
    onSuccess: (found, { filter }) => setChosen({ filter, rows: new Map(found.map((row) => [row.key, row])) }),
    onSettled: () => setBusy(false),
    gcTime: 0,
  });
  return {
    rows,
    busy,
    error: all.error,
    set(given, selected) {
      since.current = shownRevision();
      const next = new Map(rows);
      for (const row of given) {
        if (selected) next.set(row.key, row);
        else next.delete(row.key);
      }
      setChosen({ filter: query.filter, rows: next });
    },
    selectAll() {
      since.current = shownRevision();
      setBusy(true);
      all.mutate(query);
    },
    clear: () => setChosen({ filter: query.filter, rows: NONE }),
  };
}
