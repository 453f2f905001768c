import { Pagination } from '@mantine/core';
import type { ReactNode } from 'react';
import { useUrlState } from '../ui/useUrlState.ts';

const PAGE_SIZE = 200;

/** Pages through changes, by the URL. While their `total` is unknown, the URL is taken at its word. */
export function usePages(total: number | undefined): { range: { offset: number; limit: number }; pager: ReactNode } {
  const [text, setPage] = useUrlState('page', '1');
  const asked = Math.max(1, Number.parseInt(text, 10) || 1);
  const pages = total === undefined ? asked : Math.max(1, Math.ceil(total / PAGE_SIZE));
  const page = Math.min(pages, asked);
  const pager = pages > 1 && (
    <Pagination size="xs" withControls={false} total={pages} value={page} onChange={(next) => setPage(String(next))} />
  );
  return { range: { offset: (page - 1) * PAGE_SIZE, limit: PAGE_SIZE }, pager };
}
