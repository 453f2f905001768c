/** Filters, sorts, summarises and exports flows: a switch's on the server, and a dump's in the browser. */
import type { Names } from '../text/index.ts';
import { compileFilter } from './filter.ts';
import type { HeldFlow } from './held.ts';
import { type FlowSort, sortFlows } from './sort.ts';

export { type ExportFormat, exportFlows } from './export.ts';
export { compileFilter, FILTER_KEYS } from './filter.ts';
export type { HeldFlow } from './held.ts';
export { pipelineOf } from './pipeline.ts';
export { flowRow } from './rows.ts';
export { sortFlows } from './sort.ts';

interface Query {
  readonly filter: string;
  readonly sort: FlowSort;
  readonly order: 'asc' | 'desc';
}

/** Throws `TextError`, with the column, for a bad filter. */
export function queryFlows(flows: Iterable<HeldFlow>, { filter, sort, order }: Query, names?: Names): HeldFlow[] {
  return sortFlows(Array.from(flows).filter(compileFilter(filter, names)), sort, order);
}
