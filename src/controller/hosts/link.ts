/** Connections that are kept up: to a database, and to a bridge's management socket. */
import type { Channel } from '../../openflow/channel.ts';
import { Client } from '../../ovsdb/client.ts';
import { Graph } from '../../ovsdb/graph.ts';
import type { Monitor } from '../../ovsdb/monitor.ts';
import { type Endpoint, type Listener, parseTarget, type Sockets } from '../../ovsdb/sockets.ts';
import { type Cancel, type Clock, sleep } from '../../runtime/clock.ts';
import { type Log, messageOf } from '../../runtime/log.ts';

const REDIAL_MS = { first: 100, longest: 2000 } as const;

/** After one silent period the server is asked for an echo, and after another it is given up. */
const PROBE_MS = 5000;

/** ovsdb-server dials again within 8 seconds. */
export const RETURN_WAIT_MS = 10_000;

export interface LinkParts {
  readonly sockets: Sockets;
  readonly clock: Clock;
  readonly log: Log;
}

/** Tells whether it came true in time. */
export async function until(clock: Clock, milliseconds: number, isDone: () => boolean): Promise<boolean> {
  const deadline = clock.now() + milliseconds;
  for (let pause = 1; !isDone(); pause = Math.min(pause + 1, 25)) {
    if (clock.now() >= deadline) return false;
    await sleep(clock, pause);
  }
  return true;
}

/** Dials again and again, or listens. One connection is served at a time. */
export class Line {
  readonly listens: boolean;
  /** Why there is no connection. */
  error?: string;
  /** The last error of each target. */
  readonly errors = new Map<string, string>();
  /** How many attempts and connections have ended. */
  failures = 0;
  /** Of the last connection, as its channel spells it. */
  address?: string;
  private channel?: Channel;
  private listener?: Listener;
  private cancelPause?: Cancel;
  private delay: number = REDIAL_MS.first;
  private stopped = false;

  /** `serve` settles when the connection has ended. The `others`, such as a cluster's servers, are dialled in turn. */
  constructor(
    private readonly parts: LinkParts,
    public endpoint: Endpoint,
    private readonly serve: (channel: Channel) => Promise<void>,
    private others: readonly Endpoint[] = [],
  ) {
    this.listens = parseTarget(endpoint.target)?.listens ?? false;
    void this.attempt();
  }

  /** So another way is worth a try. */
  get hasFailedTwice(): boolean {
    return !this.channel && this.failures >= 2;
  }

  /** Cuts the pause before the next attempt short. */
  hurry(): void {
    if (!this.cancelPause) return;
    this.cancelPause();
    this.delay = REDIAL_MS.first;
    void this.attempt();
  }

  stop(): void {
    this.stopped = true;
    this.cancelPause?.();
    this.listener?.close();
    this.channel?.close();
  }

  private async attempt(): Promise<void> {
    const { sockets, clock } = this.parts;
    const startedAt = clock.now();
    this.cancelPause = undefined;
    try {
      if (this.listens) {
        this.listener = await sockets.listen(this.endpoint, (channel) => void this.take(channel));
        this.error = undefined;
        if (this.stopped) this.listener.close();
        return;
      }
      await this.take(await sockets.dial(this.endpoint));
    } catch (error) {
      this.failed(error);
    }
    if (this.stopped) return;
    const [next = this.endpoint, ...later] = [...this.others, this.endpoint];
    [this.endpoint, this.others] = [next, later];
    if (clock.now() - startedAt > REDIAL_MS.longest) this.delay = REDIAL_MS.first;
    this.cancelPause = clock.after(this.delay, () => void this.attempt());
    this.delay = Math.min(2 * this.delay, REDIAL_MS.longest);
  }

  private async take(channel: Channel): Promise<void> {
    if (this.stopped || this.channel) return channel.close();
    [this.channel, this.address] = [channel, channel.address];
    await this.serve(channel).catch((error) => this.failed(error));
    this.channel = undefined;
  }

  private failed(error: unknown): void {
    this.error = messageOf(error);
    this.errors.set(this.endpoint.target, this.error);
    this.failures++;
  }
}

/** Keeps a replica of a database. */
export class MonitorLink<Replica extends Monitor> {
  readonly line: Line;
  /** The last that was loaded whole. It stays, closed, while the server is away. */
  client?: Replica;
  /** When it came or went. */
  since: number;
  /** A number that is new whenever its rows or its state have changed. */
  changes = 0;

  constructor(
    protected readonly parts: LinkParts,
    [endpoint, ...others]: readonly [Endpoint, ...Endpoint[]],
    private readonly nextChange: () => number,
    private readonly open: (channel: Channel, changed: () => void) => Replica,
  ) {
    this.since = parts.clock.now();
    this.line = new Line(parts, endpoint, (channel) => this.serve(channel), others);
  }

  get live(): Replica | undefined {
    return this.client?.rpc.open ? this.client : undefined;
  }

  get error(): string | undefined {
    return this.live
      ? undefined
      : (this.line.error ?? (this.line.listens ? 'it has not dialled Weft yet' : 'connecting'));
  }

  private async serve(channel: Channel): Promise<void> {
    const { clock } = this.parts;
    const changed = (): void => {
      this.changes = this.nextChange();
    };
    const client = this.open(channel, changed);
    const stopProbing = this.probe(client);
    try {
      await client.load();
      [this.client, this.since] = [client, clock.now()];
      changed();
      const reason = await client.rpc.closed;
      this.since = clock.now();
      throw new Error(reason);
    } finally {
      stopProbing();
      client.rpc.close();
      changed();
    }
  }

  private probe({ rpc }: Replica): Cancel {
    let [heard, asked] = [rpc.heard, false];
    return this.parts.clock.every(PROBE_MS, () => {
      const isSilent = rpc.heard === heard;
      if (isSilent && asked) rpc.close('it does not answer');
      else if (isSilent) rpc.call('echo', []).catch(() => {});
      [heard, asked] = [rpc.heard, isSilent];
    });
  }
}

/** To a host's database. */
export class DatabaseLink extends MonitorLink<Client> {
  private cached?: { readonly changes: number; readonly graph: Graph };

  constructor(parts: LinkParts, endpoint: Endpoint, nextChange: () => number) {
    super(parts, [endpoint], nextChange, (channel, changed) => new Client(channel, changed));
  }

  /** The server's address or DNS name, unless it is reached by a Unix socket. */
  get peer(): string | undefined {
    const target = parseTarget(this.line.address ?? '');
    return target && 'host' in target ? target.host : undefined;
  }

  /** For reading only. Its statistics are those of the last other change. */
  get graph(): Graph | undefined {
    const { client, changes } = this;
    if (client && this.cached?.changes !== changes)
      this.cached = { changes, graph: new Graph(client.schema, client.entries) };
    return this.cached?.graph;
  }

  /** Gives a host that is away one more chance: an attempt to dial it, or what is left of its time to dial Weft. */
  async reach(): Promise<Client | undefined> {
    const {
      line,
      parts: { clock },
    } = this;
    const { failures } = line;
    line.hurry();
    const patience = RETURN_WAIT_MS - (line.listens ? clock.now() - this.since : 0);
    await until(clock, patience, () => this.live !== undefined || line.failures > failures);
    return this.live;
  }
}
