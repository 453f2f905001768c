export interface AuditEntry {
  readonly at: number;
  /** Who did it, or whom a sign-in named. */
  readonly user: string;
  /** The client's address. */
  readonly address: string;
  /** Such as `sign-in` or `POST /api/v1/jobs`. */
  readonly action: string;
  readonly outcome: string;
  /** It holds no secret. */
  readonly detail?: string;
}

export interface AuditQuery {
  /** Only entries with a lower ID. */
  readonly before?: number;
  readonly user?: string;
  readonly limit: number;
}

/** Entries go when the history of their time does. */
export interface AuditStore {
  append(entries: readonly AuditEntry[]): Promise<void>;
  /** Newest first. */
  entries(query: AuditQuery): Promise<(AuditEntry & { readonly id: number })[]>;
}

/** For a change that a `weft` command has just made. */
export function commandEntry(command: string, detail?: string): AuditEntry {
  return { at: Date.now(), user: '(command line)', address: '', action: `weft ${command}`, outcome: 'ok', detail };
}
