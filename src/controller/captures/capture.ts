/** One capture, from its first row on the host to its last frame. */
import { runDirectoryOf } from '../../config/hosts.ts';
import { formatMac, parseMac } from '../../openflow/addresses.ts';
import type { Client } from '../../ovsdb/client.ts';
import { type Entry, Graph } from '../../ovsdb/graph.ts';
import { atomsOf } from '../../ovsdb/schema.ts';
import { readBigint } from '../../packet/bytes.ts';
import { parseFrame } from '../../packet/index.ts';
import { parseCaptureFilter } from '../../pipeline/capture-filter/index.ts';
import { sleep } from '../../runtime/clock.ts';
import { messageOf } from '../../runtime/log.ts';
import type { NetworkReader } from '../network/network.ts';
import { BridgeRoute } from './bridge-route.ts';
import { type Bounds, HOLD_MS, Recording } from './recording.ts';
import type { Route, Shortcomings, Sink } from './route.ts';
import {
  change,
  type Direction,
  type Mark,
  MarkedRows,
  markedIn,
  OUTLETS,
  openOutlets,
  outletName,
  textIn,
} from './rows.ts';
import { concerns, type Source } from './source.ts';
import { type TunnelParts, TunnelRoute } from './tunnel-route.ts';

export interface Order extends Bounds {
  readonly user: string;
  readonly filter: string;
  readonly direction: Direction | 'both';
}

const SELECTS = { in: 'select_src_port', out: 'select_dst_port' } as const;
const WORDS = { in: 'comes in by', out: 'goes out by' } as const;

/** Open vSwitch leaves further ones out, and tells only its log. */
const MOST_MIRRORS = 32;
/** Cached flows follow a change a moment after `cur_cfg`, and the database does not tell when. */
const REVALIDATION_MS = 100;

/** No other route would help. */
class Unmirrorable extends Error {}

export class Capture {
  state: 'starting' | 'running' | 'ended' | 'failed' = 'starting';
  startedAt: number;
  endedAt?: number;
  /** Why it is over, as a sentence. */
  reason?: string;
  route?: Route;
  directions: readonly Direction[];
  /** Copies that the mirrors have counted, and that did not come. */
  lost = 0;
  readonly recording: Recording;
  private readonly remarks: string[] = [];
  private mirrors: readonly string[] = [];
  /** The outlets' own addresses. A controller's probes out of them have those as their source. */
  private ownMacs: ReadonlySet<unknown> = new Set();
  /** What the mirrors had counted at the last tick. Those copies have had the time to come. */
  private counted = 0;

  /** Throws `TextError` for a bad filter. */
  constructor(
    private readonly parts: TunnelParts & { readonly network: NetworkReader },
    readonly mark: Mark,
    readonly source: Source,
    readonly order: Order,
  ) {
    const passes = parseCaptureFilter(order.filter);
    const { station, isShared, port, bridge } = source;
    this.startedAt = parts.clock.now();
    this.directions = order.direction === 'both' ? ['in', 'out'] : [order.direction];
    this.recording = new Recording(order, (direction, bytes) => {
      const frame = isShared && parseFrame(bytes);
      return (!station || !frame || concerns(station, direction, frame)) && passes(bytes);
    });
    if (station && isShared)
      this.remarks.push(
        `Others use ${port.name} too, so only the frames from and for ${formatMac(station.mac)} are kept.`,
      );
    if ([...bridge.ports.values()].some((other) => other !== port && other.portName === port.portName))
      this.remarks.push(`${port.name} is in the bond ${port.portName}, which Open vSwitch mirrors as a whole.`);
  }

  get isOver(): boolean {
    return this.endedAt !== undefined;
  }

  get notes(): string[] {
    const losses = `${this.lost.toLocaleString('en')} of the copies that the host sent did not arrive: they were too large, or came too fast.`;
    return this.lost > 0 ? [...this.remarks, losses] : this.remarks;
  }

  /** Tries each route in turn. If it throws, rows may be left for the caller to remove. */
  async start(client: Client): Promise<void> {
    const problems: string[] = [];
    for (const open of this.routes()) {
      try {
        return await this.mirror(client, await this.lay(client, await open()));
      } catch (error) {
        this.route?.close();
        if (error instanceof Unmirrorable || this.isOver) throw error;
        problems.push(messageOf(error));
      }
    }
    const { attributes, link } = this.source.host;
    const isLocal = runDirectoryOf(attributes) !== undefined;
    const hint =
      isLocal || !link.live ? [] : ["If the host is this machine, give it by its Unix socket or set its 'control'"];
    throw new Error(`${[problems.join('. Also, '), ...hint].join('. ')}.`);
  }

  tick(): void {
    if (this.state !== 'running') return;
    const { recording, order, source } = this;
    const now = this.parts.clock.now();
    recording.settle(now - HOLD_MS);
    const entries = source.host.link.live?.entries;
    const mirrors = this.mirrors.flatMap((uuid) => entries?.get(uuid) ?? []);
    const selects = ({ row }: Entry): boolean =>
      Object.values(SELECTS).some((column) => atomsOf(row[column]).length > 0);
    if (recording.full) this.end(recording.full);
    else if (now >= this.startedAt + order.seconds * 1000) this.end(`Its ${order.seconds} s were over.`);
    else if (!entries) this.end(`Host ${source.host.name} went away.`, 'failed');
    else if (mirrors.filter(selects).length < this.mirrors.length)
      this.end(`The port or the mirror was removed on ${source.host.name}.`, 'failed');
    else {
      this.lost = Math.max(this.counted - recording.seen, 0);
      this.counted = mirrors.reduce((sum, mirror) => sum + Number(textIn(mirror, 'statistics', 'tx_packets') ?? 0), 0);
    }
  }

  end(reason: string, state: 'ended' | 'failed' = 'ended'): void {
    if (this.isOver) return;
    Object.assign(this, { state, reason, endedAt: this.parts.clock.now() });
    this.route?.close();
    this.recording.settle();
  }

  private routes(): (() => Route | Promise<Route>)[] {
    const { parts, mark, source } = this;
    const { name, attributes, link } = source.host;
    const sink: Sink = {
      take: (outlet, frame) => {
        if (!this.isOver && !this.ownMacs.has(readBigint(frame, 6, 6)))
          this.recording.take(outlet, frame, parts.clock.now());
      },
      fail: (reason) => this.state === 'running' && this.end(reason, 'failed'),
    };
    const known = [...parts.network.observed.addresses.values()].filter(({ host }) => host === name);
    const addresses = [link.peer ?? [], known.map(({ address }) => address)].flat();
    const tunnel = (): Promise<Route> => TunnelRoute.open(parts, addresses, mark.id, sink);
    const directory = runDirectoryOf(attributes);
    if (directory === undefined) return [tunnel];
    return [() => new BridgeRoute(parts, { directory, datapath: source.datapath }, mark, sink), tunnel];
  }

  /** Adds the outlets, in place of those of a route that did not work, and makes sure that they lead to Weft. */
  private async lay(client: Client, route: Route): Promise<Shortcomings> {
    const { mark, source } = this;
    this.route = route;
    await this.change(client, (graph) => {
      for (const { id, entry } of markedIn(graph)) if (id === mark.id) graph.remove(entry.uuid);
    });
    await this.change(client, (graph) => {
      const rows = new MarkedRows(graph, mark);
      const [bridge, port] = [rowOf(graph, 'Bridge', source.bridge.name), rowOf(graph, 'Port', source.port.portName)];
      if (atomsOf(bridge.row.mirrors).length + OUTLETS.length > MOST_MIRRORS)
        throw new Unmirrorable(`a bridge can have ${MOST_MIRRORS} mirrors, and a capture needs ${OUTLETS.length}`);
      for (const outlet of OUTLETS) rows.addOutlet(bridge, port, outlet, route.device(rows, outlet));
    });
    const graphNow = (): Graph => source.host.link.graph ?? new Graph(client.schema, client.entries);
    const devices = OUTLETS.map((outlet) => rowOf(graphNow(), 'Interface', outletName(mark.id, outlet)).row);
    const { error } = devices.find((row) => row.error) ?? {};
    if (error) throw new Error(`Open vSwitch cannot make the port for ${route.name}: ${error}`);
    this.ownMacs = new Set(devices.map((row) => parseMac(String(row.mac_in_use))));
    return route.connect(graphNow, source);
  }

  private async mirror(client: Client, { hazard, largestFrame }: Shortcomings): Promise<void> {
    const { name, portName } = this.source.port;
    if (largestFrame)
      this.remarks.push(
        `Frames of more than ${largestFrame.toLocaleString('en')} bytes are left out, since their copies do not fit the way to Weft.`,
      );
    if (hazard && this.directions.includes(hazard.direction)) {
      const problem = `what ${WORDS[hazard.direction]} ${name} cannot be captured, since ${hazard.reason}`;
      this.directions = this.directions.filter((direction) => direction !== hazard.direction);
      if (this.directions.length === 0) throw new Unmirrorable(problem);
      this.remarks.push(`Only one direction is shown: ${problem}.`);
    }
    await this.change(client, (graph) => {
      this.mirrors = this.directions.map((direction) => {
        const { uuid } = rowOf(graph, 'Mirror', outletName(this.mark.id, direction));
        graph.setColumn(uuid, SELECTS[direction], [rowOf(graph, 'Port', portName).uuid]);
        return uuid;
      });
      openOutlets(graph, this.mark.id);
    });
    await sleep(this.parts.clock, REVALIDATION_MS);
    if (!this.isOver) Object.assign(this, { state: 'running', startedAt: this.parts.clock.now() });
  }

  private async change(client: Client, edit: (graph: Graph) => void): Promise<void> {
    if (this.isOver) throw new Error(this.reason);
    const comment = `capture ${this.mark.id} by ${this.order.user}`;
    await change(this.parts.clock, client, { host: this.source.host.name, comment }, edit);
  }
}

function rowOf(graph: Graph, table: string, name: string): Entry {
  const [entry] = graph.named(table, name);
  if (!entry) throw new Unmirrorable(`someone has removed the ${table.toLowerCase()} ${name}`);
  return entry;
}
