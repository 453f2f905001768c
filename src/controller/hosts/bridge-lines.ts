/** Dials hosts' bridges: by the management socket on this machine, or else by a listener. */
import { type HostAttributes, runDirectoryOf } from '../../config/hosts.ts';
import type { Channel } from '../../openflow/channel.ts';
import type { Entry, Graph } from '../../ovsdb/graph.ts';
import { pairsOf } from '../../ovsdb/schema.ts';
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
  /** The targets that something else dials. */
  readonly dialledAnyway?: readonly string[];
  /** Takes a connection to a switch, and resolves when that has closed. */
  serveSwitch(channel: Channel, observed: boolean): Promise<void>;
}

interface Wanted {
  /** The best first. */
  readonly ways: readonly Endpoint[];
  readonly observed: boolean;
}

interface Dialling {
  readonly line: Line;
  readonly target: string;
  readonly observed: boolean;
}

const OPENFLOW_PORT = '6653';
const LOOPBACK = /^(127\.|::1$|localhost$)/;

/** Where Weft reaches a controller row that listens, or why it cannot. Nothing for a row that dials. */
function wayTo({ row }: Entry, { attributes, link }: DialledHost): Endpoint | string | undefined {
  const target = String(row.target);
  const [, kind, given, bound = ''] = /^p(tcp|ssl):(\d*)(?::\[?([^\]]*)\]?)?$/.exec(target) ?? [];
  if (!kind) return undefined;
  const { key, certificate, ca } = attributes;
  if (kind === 'ssl' && !(key && certificate && ca))
    return `its listener ${target} needs a key and certificates of Weft's`;
  const host = link.peer ?? '127.0.0.1';
  if (LOOPBACK.test(bound) && !LOOPBACK.test(host)) return `its listener ${target} is open only to the host itself`;
  const port = given === '0' ? new Map(pairsOf(row.status)).get('bound_port') : given || OPENFLOW_PORT;
  if (!port) return `its listener ${target} does not tell its port`;
  const address = ['', '0.0.0.0', '::'].includes(bound) ? host : bound;
  return { target: `${kind}:${address.includes(':') ? `[${address}]` : address}:${port}`, key, certificate, ca };
}

function listenersOf(graph: Graph, bridge: Entry, host: DialledHost): (Endpoint | string)[] {
  return graph.membersOf(bridge, 'controller').flatMap((controller) => wayTo(controller, host) ?? []);
}

const keyOf = ({ attributes }: DialledHost, bridge: string): string => `${attributes.target} ${bridge}`;

export class BridgeLines {
  private readonly lines = new Map<string, Dialling>();

  constructor(private readonly parts: BridgeLineParts) {}

  /** Rises whenever an attempt or a connection ends. */
  get failures(): number {
    return [...this.lines.values()].reduce((sum, { line }) => sum + line.failures, 0);
  }

  /** `weftTarget` is how a bridge that calls Weft by itself spells it. */
  follow(hosts: readonly DialledHost[], weftTarget: string | undefined): void {
    const wanted = new Map(hosts.flatMap((host) => [...this.wantedOn(host, weftTarget)]));
    for (const [key, { line }] of this.lines) if (!wanted.has(key) && this.lines.delete(key)) line.stop();
    for (const [key, { ways, observed }] of wanted) {
      const held = this.lines.get(key);
      const place = ways.findIndex(({ target }) => target === held?.target);
      const givesWay = ways.length > 1 && held?.line.hasFailedTwice;
      const way = ways[(place + 1) % ways.length];
      if (!way || (place >= 0 && held?.observed === observed && !givesWay)) continue;
      held?.line.stop();
      const line = new Line(this.parts, way, (channel) => this.parts.serveSwitch(channel, observed));
      this.lines.set(key, { line, target: way.target, observed });
    }
  }

  /** Of a bridge that Weft has no connection to. */
  whyNotDialled(host: DialledHost, graph: Graph, bridge: Entry): string {
    const dialling = this.lines.get(keyOf(host, String(bridge.row.name)));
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
      const holder = this.parts.network.switches.get(dpidOf(bridge) ?? '');
      const isHeldOtherwise = holder?.connected && holder.profile.address !== this.lines.get(key)?.target;
      const comesOtherwise =
        controllersOf(graph, bridge).includes(weftTarget ?? '') ||
        (observed && ways.some(({ target }) => this.parts.dialledAnyway?.includes(target)));
      if (ways.length > 0 && !isHeldOtherwise && !comesOtherwise) yield [key, { ways, observed }];
    }
  }
}
