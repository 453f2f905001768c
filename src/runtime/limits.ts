/** What `--limit` sets. See docs/reference/limits.md. */
export const LIMITS = {
  /** Lines of rules, and other values, in one job. */
  rules: 500_000,
  /** What one job or preview may need, in MiB. Unless it is given, a server takes the size of its heap. */
  memory: 4096,
  /** Generated rules of filters, policing, path maps and services, on all switches together. */
  policy: 200_000,
  /** Generated rules of tenants' ports, floods and routes, on all switches together. */
  forwarding: 500_000,
  /** Jobs that wait, scheduled ones too. */
  queue: 10_000,
  /** Open HTTP connections. */
  connections: 2000,
  /** Open event streams of one wall link, token, session or password. */
  streams: 250,
  /** OpenFlow connections that switches have opened. */
  switches: 5000,
  /** Packet captures that run at once. */
  captures: 8,
  /** HTTP requests a second from one address. */
  rate: 10_000,
};

export type Limits = Readonly<typeof LIMITS>;

/** Nothing was done. If `passing`, the same request may work in a moment. */
export class OverLimit extends Error {
  override readonly name = 'OverLimit';

  constructor(
    message: string,
    readonly passing: boolean,
  ) {
    super(message);
  }
}

export function limitText(name: keyof Limits, limit: number, things: string): string {
  return `${limit.toLocaleString('en')} ${things} (--limit ${name})`;
}
