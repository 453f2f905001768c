/** Dials hosts' bridges: by the management socket on this machine, or else by a listener. */
import { type HostAttributes, runDirectoryOf } from '../../config/hosts.ts';
import { bracketed, isLoopback, parseListener } from '../../config/listeners.ts';
import type { Channel } from '../../openflow/channel.ts';
import type { Dpid } from '../../openflow/model.ts';
import type { Entry, Graph } from '../../ovsdb/graph.ts';
import type { Endpoint } from '../../ovsdb/sockets.ts';
import type { NetworkReader } from '../network/network.ts';
import { controllersOf, dpidOf, managementSocket } from './bridges.ts';
import { type DatabaseLink, Line, type LinkParts } from './link.ts';

export interface DialledHost {
  readonly attributes: HostAttributes;
  readonly link: DatabaseLink;
}

interface BridgeLineParts extends LinkParts {
  readonly network: NetworkReader;
  readonly readOnly: boolean;
  /** Takes a connection to a switch, and resolves with the reason when that has closed. */
  serveSwitch(channel: Channel, observed: boolean): Promise<string>;
}

interface Wanted {
  readonly dpid?: Dpid;
  /** The best first. */
  readonly ways: readonly Endpoint[];
  readonly observed: boolean;
}

interface Dialling {
  readonly line: Line;
  readonly target: string;
  readonly observed: boolean;
}

/** Where Weft reaches a controller row that listens, or why it cannot. Nothing for a row that dials. */
function wayTo({ row }: Entry, { attributes, link }: DialledHost): Endpoint | string | undefined {
  const target = String(row.target);
  const listener = parseListener(target);
  if (!listener) return undefined;
  const { key, certificate, ca } = attributes;
  const host = link.peer ?? '127.0.0.1';
  const { tls, port, address = host } = listener;
  if (tls && !(key && certificate && ca)) return `its listener ${target} needs TLS, and Weft has no key for this host`;
  if (isLoopback(address) && !isLoopback(host)) return `its listener ${target} is open only to the host itself`;
  if (!port) return `its listener ${target} does not tell its port`;
  return { target: `${tls ? 'ssl' : 'tcp'}:${bracketed(address)}:${port}`, key, certificate, ca };
}

function listenersOf(graph: Graph, bridge: Entry, host: DialledHost): (Endpoint | string)[] {
  return graph.membersOf(bridge, 'controller').flatMap((controller) => wayTo(controller, host) ?? []);
}

const keyOf = ({ attributes }: DialledHost, bridge: string): string => `${attributes.target} ${bridge}`;

export class BridgeLines {
  private readonly lines = new Map<string, Dialling>();
  /** Why a bridge that could be dialled is not. */
  private readonly awaited = new Map<string, string>();

  constructor(private readonly parts: BridgeLineParts) {}

  /** Rises whenever an attempt or a connection ends. */
  get failures(): number {
    return [...this.lines.values()].reduce((sum, { line }) => sum + line.failures, 0);
  }

  /** `weftTarget` is how a bridge that calls Weft by itself spells it. */
  follow(hosts: readonly DialledHost[], weftTarget: string | undefined): void {
    const dpids = new Set<Dpid | undefined>();
    this.awaited.clear();
    // Of two bridges with one datapath ID the first is shown, so its flows must be the ones that are read.
    const isFirst = ([, { dpid, observed }]: [string, Wanted]): boolean =>
      !(observed && dpids.has(dpid)) && !!dpids.add(dpid);
    const wanted = new Map(hosts.flatMap((host) => [...this.wantedOn(host, weftTarget)]).filter(isFirst));
    for (const [key, { line }] of this.lines) if (!wanted.has(key) && this.lines.delete(key)) line.stop();
    for (const [key, { ways, observed }] of wanted) {
      const held = this.lines.get(key);
      const place = ways.findIndex(({ target }) => target === held?.target);
      const givesWay = ways.length > 1 && held?.line.hasFailedTwice;
      const way = ways[(place + 1) % ways.length];
      if (!way || (place >= 0 && held?.observed === observed && !givesWay)) continue;
      held?.line.stop();
      const line = new Line(this.parts, way, async (channel) => {
        throw new Error(`${way.target} was closed: ${await this.parts.serveSwitch(channel, observed)}`);
      });
      this.lines.set(key, { line, target: way.target, observed });
    }
  }

  /** One that Weft could reach. */
  hasListener(host: DialledHost, graph: Graph, bridge: Entry): boolean {
    return listenersOf(graph, bridge, host).some((way) => typeof way !== 'string');
  }

  /** Whether Weft dials it, or waits for it to call. */
  expects(host: DialledHost, bridge: string): boolean {
    return this.lines.has(keyOf(host, bridge)) || this.awaited.has(keyOf(host, bridge));
  }

  /** Of a bridge that Weft has no connection to. */
  whyNotDialled(host: DialledHost, graph: Graph, bridge: Entry): string {
    const key = keyOf(host, String(bridge.row.name));
    const [dialling, awaited] = [this.lines.get(key), this.awaited.get(key)];
    if (!dpidOf(bridge)) return 'ovs-vswitchd has not made it';
    if (awaited) return awaited;
    if (dialling) return dialling.line.error ?? `Weft is dialling ${dialling.target}`;
    return listenersOf(graph, bridge, host).find((way) => typeof way === 'string') ?? 'it has no listener';
  }

  stop(): void {
    for (const { line } of this.lines.values()) line.stop();
  }

  /** A second connection to a switch would look like a second switch with its datapath ID. */
  private *wantedOn(host: DialledHost, weftTarget: string | undefined): Iterable<[string, Wanted]> {
    const { attributes, link } = host;
    const { dial = [], observe } = attributes;
    if (!observe && dial.length === 0) return;
    const { graph, live } = link;
    const directory = runDirectoryOf(attributes);
    const all = observe ? (graph?.rowsOf('Bridge').filter(dpidOf) ?? []) : [];
    for (const name of new Set([...dial, ...all.map(({ row }) => String(row.name))])) {
      const [key, observed] = [keyOf(host, name), !dial.includes(name)];
      const [bridge] = graph?.named('Bridge', name) ?? [];
      const local = directory === undefined ? [] : [{ target: managementSocket(directory, name) }];
      if (!graph || !bridge) {
        if (!live && local.length > 0) yield [key, { ways: local, observed }];
        continue;
      }
      const ways = [...local, ...listenersOf(graph, bridge, host).filter((way) => typeof way !== 'string')];
      if (controllersOf(graph, bridge).includes(weftTarget ?? ''))
        this.awaited.set(key, 'it has Weft as its controller, and has yet to connect');
      else if (this.isHeldOtherwise(bridge, key, observed))
        this.awaited.set(key, 'Weft has run it, and gives it time to connect again');
      else if (ways.length > 0) yield [key, { dpid: dpidOf(bridge), ways, observed }];
    }
  }

  /** A switch that Weft runs gets its time to come back first: as an observed one, it would lose its tenants. */
  private isHeldOtherwise(bridge: Entry, key: string, observed: boolean): boolean {
    const { network, readOnly } = this.parts;
    const holder = network.switches.get(dpidOf(bridge) ?? '');
    if (!holder) return false;
    const { connected, lost, profile } = holder;
    if (observed && !profile.observed) return connected || !(lost || readOnly);
    return connected && !profile.observed && profile.address !== this.lines.get(key)?.target;
  }
}
