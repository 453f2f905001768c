import type { FlowPage, FlowQuery, FlowRow } from '../../api/v1/contract/rules.ts';
import { type ExportFormat, exportFlows, flowRow, type HeldFlow, queryFlows } from '../../openflow/query/index.ts';
import { formatFlow, type Names } from '../../openflow/text/index.ts';
import { api, apiUrl } from '../api/client.ts';
import { saveAs, saveText } from '../ui/download.ts';

/** With the revision of config that it is as new as. */
export type SeenFlow = FlowRow & { readonly revision?: number };

/** The stretch of rows that is at hand. */
export interface FlowWindow extends FlowPage {
  readonly flows: SeenFlow[];
  readonly query: FlowQuery;
  readonly offset: number;
}

/** Where the flow table gets its rows: a switch by way of the server, or a dump in the browser. */
export interface FlowSource {
  readonly id: string;
  /** A switch has rates and owners; a dump has neither. */
  readonly live: boolean;
  /** What goes by name alone, since its number only stands in for one that the dump does not give. */
  readonly standIns?: Names;
  page(query: FlowQuery, range: { offset: number; limit: number }, signal: AbortSignal): Promise<FlowPage>;
  all(query: FlowQuery): Promise<FlowRow[]>;
  download(query: FlowQuery, format: ExportFormat, byName?: boolean): void;
}

/** Paging, sorting and filtering use the server's last reading. `useReading` alone asks the switch again. */
export const LAST_READING = { maxAge: 120_000 };

const fileName = (stem: string, format: ExportFormat): string => `${stem}.${format === 'text' ? 'txt' : format}`;

export function switchSource(dpid: string): FlowSource {
  const file = 'GET /switches/{dpid}/flows/export';
  return {
    id: dpid,
    live: true,
    page: (query, range, signal) =>
      api('GET /switches/{dpid}/flows', { dpid, query: { ...query, ...range, ...LAST_READING } }, signal),
    all: (query) => api(file, { dpid, query: { ...query, format: 'json' } }),
    download: (query, format, names) =>
      saveAs(apiUrl(file, { dpid, query: { ...query, format, names } }), fileName(`flows-${dpid}`, format)),
  };
}

let dumpsOpened = 0;

export function dumpSource(flows: readonly HeldFlow[], names: Names): FlowSource {
  let last: { asked: string; found: HeldFlow[] } | undefined;
  const find = (query: FlowQuery): HeldFlow[] => {
    const asked = JSON.stringify(query);
    if (last?.asked !== asked) last = { asked, found: queryFlows(flows, query, names) };
    return last.found;
  };
  // The numbers of a dump's named ports are stand-ins, so its text keeps the names.
  const rowOf = (held: HeldFlow): FlowRow => ({ ...flowRow(held, names), text: formatFlow(held.flow, names) });
  return {
    id: `dump ${++dumpsOpened}`,
    live: false,
    standIns: names,
    async page(query, { offset, limit }) {
      const found = find(query);
      const rows = found.slice(offset, offset + limit).map(rowOf);
      return {
        readAt: 0,
        total: flows.length,
        matching: found.length,
        topPacketRate: found.reduce((top, held) => Math.max(top, held.packetRate), 0),
        flows: rows,
      };
    },
    all: async (query) => find(query).map(rowOf),
    download: (query, format) => saveText(exportFlows(find(query), format, names, true), fileName('flows', format)),
  };
}
