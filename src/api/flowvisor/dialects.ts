/** The two places where the API is served, and what sets them apart. */

export interface Dialect {
  /** The first is the one that the audit log names. */
  readonly paths: readonly [string, ...string[]];
  /** In Hono's words. `GET /` belongs to the console. */
  readonly method: 'ALL' | 'POST';
  readonly mediaType: string;
  /** Whether `"10"` is switch 16. */
  readonly hexDpids: boolean;
  /** Whether `list-flowspace` shows a disabled slice's entries to one who asks for that slice. */
  readonly listsNamedSlice: boolean;
  /** What `save-config` answers with. */
  saved(config: unknown): unknown;
}

/** `fvctl` prints the answer into a file, which Python 2 does only for ASCII. */
function asciiJson(value: unknown): string {
  const escaped = (unit: string): string => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return JSON.stringify(value, null, 2).replace(/[\u0080-\uffff]/g, escaped);
}

export const DIALECTS: readonly Dialect[] = [
  {
    paths: ['/flowvisor', '/flowvisor/'],
    method: 'ALL',
    mediaType: 'application/json',
    hexDpids: false,
    listsNamedSlice: false,
    saved: (config) => config,
  },
  // FlowVisor 1.4's own, where `fvctl` posts.
  {
    paths: ['/'],
    method: 'POST',
    mediaType: 'text/json; charset=utf-8',
    hexDpids: true,
    listsNamedSlice: true,
    saved: asciiJson,
  },
];
