/**
 * Finds links with LLDP. A link needs all of this, none of which a station's word can give:
 * - each probe carries a random token that Weft sent out of that very port a moment ago;
 * - each end hears the other, and neither hears or is heard by a third port;
 * - neither port had a station when they first heard each other, has a port map, is in a trunk, or is an edge;
 * - a probe addressed to its own sender arrives. A cable passes that one; a learning switch in between does not.
 */
import { bytesToHex, randomBytes } from '@noble/hashes/utils';
import { type Endpoint, endpointKey } from '../../fabric/network.ts';
import { formatMac } from '../../openflow/addresses.ts';
import type { PortDescription } from '../../openflow/messages.ts';
import { PORT } from '../../openflow/model.ts';
import { buildLldp, type Frame, parseLldp } from '../../packet/index.ts';
import type { Cancel, Clock } from '../../runtime/clock.ts';
import { pacer } from '../../runtime/turns.ts';
import { type Link, linkBetween, type Network } from '../network/network.ts';
import type { Switch } from '../switches/switch.ts';

export const ROUND_MS = 3000;
const MISSED_ROUNDS = 3;
const PROBES_PER_ROUND = 3000;
/** How many ports that nobody has heard are probed again at one time. */
const SPARE_PROBES = 500;
/** A late answer makes no link. It does keep one up: a busy controller or switch is not a cut cable. */
const TOKEN_LIFE_MS = { prompt: 1500, late: 30_000 } as const;
/** Long enough for a flooded probe to be heard at all its ports before any of them is believed. */
const SETTLE_MS = 100;

interface Probe {
  readonly from: Endpoint;
  readonly sentAt: number;
  readonly selfAddressed: boolean;
}

/** That one port hears another. */
interface Sighting {
  readonly from: Endpoint;
  readonly at: Endpoint;
  /** It hears the self-addressed probe too. */
  direct: boolean;
  /** A port had stations when it began, so it may be a station's doing. It never makes a link. */
  readonly suspect: boolean;
  missed: number;
}

export interface DiscoveryParts {
  isEdgePort(end: Endpoint): boolean;
  linksChanged(): void;
}

const TOKEN_PREFIX = 'weft ';

const TOKEN_BYTES = 16;
const TOKENS_PER_DRAW = 256;
/** A probe ends with its token and the two bytes that end any LLDP frame. */
const AFTER_TOKEN = 2;

/** Of a probe; other frames have none. */
export function tokenOf(frame: Frame): string | undefined {
  const description = parseLldp(frame)?.description;
  return description?.startsWith(TOKEN_PREFIX) ? description.slice(TOKEN_PREFIX.length) : undefined;
}

export class Discovery {
  private readonly probes = new Map<string, Probe>();
  /** Each sighting is under both its ports. */
  private readonly sightings = new Map<string, Sighting[]>();
  /** How many probes in a row have not come out at the edge port, by the port that sent them. */
  private readonly missedAtEdge = new Map<string, number>();
  /** The IDs of links that were forgotten on a guess. Stations that come to their ports meanwhile do not bar them. */
  readonly doubted = new Set<string>();
  private cancelJudgement?: Cancel;
  /** The switches whose turn is still to come. */
  private unprobed: Switch[] = [];
  private lastRoundAt: number;
  private sent = 0;
  private stopped = false;
  /** Random hexadecimal digits that are yet to be used. A draw costs much the same for one token as for many. */
  private digits = '';
  /** Each port's probe, but for its token and destination. */
  private readonly blanks = new WeakMap<PortDescription, Uint8Array>();
  /** The network's version when links were last judged, unless a sighting has changed since. */
  private judgedAt?: number;

  constructor(
    private readonly network: Network,
    private readonly clock: Clock,
    private readonly parts: DiscoveryParts,
  ) {
    this.lastRoundAt = clock.now();
    const both = (a: Endpoint, b: Endpoint, linked: boolean): void => {
      this.add({ from: a, at: b, direct: linked, suspect: !linked, missed: 0 });
      this.add({ from: b, at: a, direct: linked, suspect: !linked, missed: 0 });
    };
    for (const { a, b, up } of network.links.values()) if (up) both(a, b, true);
    for (const [first, ...others] of network.sharedSegments)
      for (const other of others) if (first) both(first, other, false);
  }

  /** In a large network, one round reaches only some of the switches, and the next goes on from there. */
  async round(): Promise<void> {
    const now = this.clock.now();
    const stalled = now - this.lastRoundAt > ROUND_MS + TOKEN_LIFE_MS.prompt;
    this.lastRoundAt = now;
    for (const [token, { sentAt }] of this.probes) {
      if (Math.abs(now - sentAt) <= TOKEN_LIFE_MS.late) break;
      this.probes.delete(token);
    }
    if (this.unprobed.length === 0) this.unprobed = [...this.network.switches.values()].reverse();
    const pause = pacer(this.clock);
    for (this.sent = 0; this.sent < PROBES_PER_ROUND; await pause()) {
      const one = this.unprobed.pop();
      if (!one) break;
      if (!stalled) for (const port of one.ports.keys()) this.countSilence({ dpid: one.dpid, port });
      this.probeSwitch(one);
    }
    this.judgeSoon();
  }

  probeSwitch({ dpid, ports }: Switch): void {
    for (const port of ports.keys()) this.probe({ dpid, port });
  }

  /**
   * Open vSwitch may drop probes for a moment after it has confirmed its rules, by flows that it has cached. The next
   * round would be too late: by then a cable passes for a host's port, and the stations that it learns bar the link.
   */
  probeAgain(ends: Iterable<Endpoint>): void {
    let spare = SPARE_PROBES;
    for (const end of ends)
      if (!this.network.linkAt(end)?.up && (this.sightings.has(endpointKey(end)) || spare-- > 0)) this.probe(end);
  }

  probe(from: Endpoint): void {
    const known = this.sightings.get(endpointKey(from)) ?? [];
    if (known.length > 0) this.send(from, true);
    if (known.length === 0 || known.some(({ direct }) => !direct)) this.send(from, false);
  }

  heard(at: Endpoint, token: string, frame: Frame): void {
    const probe = this.probes.get(token);
    if (!probe) return;
    const { from, selfAddressed } = probe;
    if (sameEnd(from, at) || selfAddressed !== (frame.destination === frame.source)) return;
    if (this.parts.isEdgePort(at)) this.setEdgeCable(from, at);
    if (!this.mayLink(at)) return;
    const known = this.sightings.get(endpointKey(at))?.find((one) => sameEnd(one.from, from));
    if (known && (selfAddressed || !known.direct)) known.missed = 0;
    if (this.clock.now() - probe.sentAt > TOKEN_LIFE_MS.prompt) return;
    if (known) {
      if (known.direct || !selfAddressed) return;
      known.direct = true;
      this.judgedAt = undefined;
    } else {
      for (const end of [from, at]) this.forgetWhere(end, (old) => !this.canHear(old));
      const wasLink = this.doubted.has(linkBetween(from, at, 0).id);
      const suspect = !wasLink && (this.hasStations(from, at) || this.hasStations(at, from));
      this.add({ from, at, direct: selfAddressed, suspect, missed: 0 });
      this.probe(from);
      this.probe(at);
    }
    this.judgeSoon();
  }

  /** A port went down, is gone or became an edge port. Its link is down at once. */
  portLost(end: Endpoint): void {
    this.forgetWhere(end, () => true);
    this.setEdgeCable(end, undefined);
    const link = this.network.linkAt(end);
    if (link?.up) this.takeDown(link);
  }

  stop(): void {
    this.stopped = true;
    this.cancelJudgement?.();
  }

  private countSilence(from: Endpoint): void {
    this.forgetWhere(from, (one) => sameEnd(one.from, from) && this.canHear(one) && ++one.missed > MISSED_ROUNDS);
    const key = endpointKey(from);
    const { edge } = this.network.edgeCables.get(key) ?? {};
    if (!edge || [from, edge].some(({ dpid }) => this.network.switches.get(dpid)?.synced === false)) return;
    const missed = (this.missedAtEdge.get(key) ?? 0) + 1;
    this.missedAtEdge.set(key, missed);
    if (missed > MISSED_ROUNDS) this.setEdgeCable(from, undefined);
  }

  private setEdgeCable(from: Endpoint, edge: Endpoint | undefined): void {
    const key = endpointKey(from);
    this.missedAtEdge.delete(key);
    if (this.network.edgeCables.has(key) === (edge !== undefined)) return;
    this.network.setEdgeCable(from, edge);
    this.parts.linksChanged();
  }

  /** A Linux machine speaks from its switch ports' own addresses. Those of a cable's two ends are no station's. */
  private hasStations(end: Endpoint, far: Endpoint): boolean {
    const own = [end, far].map((one) => this.network.portAt(one)?.mac);
    return [...this.network.stations.at(end)].some(({ mac }) => !own.includes(formatMac(mac)));
  }

  private send(from: Endpoint, selfAddressed: boolean): void {
    const sender = this.network.switches.get(from.dpid);
    const port = sender?.ports.get(from.port);
    if (!sender?.synced || !port || !this.mayLink(from)) return;
    const token = this.nextToken();
    const blank = this.blanks.get(port) ?? blankProbe(from);
    this.blanks.set(port, blank);
    const data = blank.slice();
    const start = data.length - AFTER_TOKEN - token.length;
    for (let index = 0; index < token.length; index++) data[start + index] = token.charCodeAt(index);
    if (selfAddressed) data.copyWithin(0, 6, 12);
    this.probes.set(token, { from, selfAddressed, sentAt: this.clock.now() });
    this.sent++;
    const actions = [{ type: 'output', port: from.port } as const];
    sender.sendPacket({ inPort: PORT.CONTROLLER, actions, data });
  }

  private nextToken(): string {
    this.digits ||= bytesToHex(randomBytes(TOKEN_BYTES * TOKENS_PER_DRAW));
    const token = this.digits.slice(0, 2 * TOKEN_BYTES);
    this.digits = this.digits.slice(token.length);
    return token;
  }

  private mayLink(end: Endpoint): boolean {
    return end.port <= PORT.MAX && this.network.isPortUp(end) && !this.parts.isEdgePort(end);
  }

  /** Silence means nothing while either switch is away: the cable may well be carrying traffic. */
  private canHear({ from, at }: Sighting): boolean {
    return [from, at].every(({ dpid }) => this.network.switches.get(dpid)?.synced);
  }

  private add(sighting: Sighting): void {
    this.judgedAt = undefined;
    for (const key of [sighting.from, sighting.at].map(endpointKey)) {
      this.sightings.set(key, [...(this.sightings.get(key) ?? []), sighting]);
    }
  }

  private remove(sighting: Sighting): void {
    this.judgedAt = undefined;
    for (const key of [sighting.from, sighting.at].map(endpointKey)) {
      const left = this.sightings.get(key)?.filter((other) => other !== sighting) ?? [];
      if (left.length > 0) this.sightings.set(key, left);
      else this.sightings.delete(key);
    }
  }

  private forgetWhere(end: Endpoint, test: (sighting: Sighting) => boolean): void {
    for (const sighting of this.sightings.get(endpointKey(end)) ?? []) if (test(sighting)) this.remove(sighting);
  }

  private judgeSoon(): void {
    if (this.stopped) return;
    this.cancelJudgement ??= this.clock.after(SETTLE_MS, () => {
      this.cancelJudgement = undefined;
      if (this.judgedAt !== this.network.version) this.judge();
      this.judgedAt = this.network.version;
    });
  }

  private judge(): void {
    const cables = new Map<string, Link>();
    const shared: Endpoint[][] = [];
    for (const { ends, sightings } of this.segments()) {
      const [a, b] = ends;
      const mutual = a && b && ends.length === 2 && sightings.length === 2;
      const suspect = sightings.some((one) => one.suspect);
      if (mutual && !suspect && sightings.every(({ direct }) => direct)) {
        const link = linkBetween(a, b, this.clock.now());
        cables.set(link.id, link);
      } else if (ends.length > 2 || (mutual && (suspect || !sightings.some(({ direct }) => direct)))) {
        shared.push(ends.sort((x, y) => (endpointKey(x) < endpointKey(y) ? -1 : 1)));
      }
    }
    if (this.network.setSharedSegments(shared)) this.parts.linksChanged();
    for (const link of [...this.network.links.values()]) if (link.up && !cables.has(link.id)) this.takeDown(link);
    for (const link of cables.values()) {
      if (this.network.links.get(link.id)?.up) continue;
      this.doubted.delete(link.id);
      this.network.putLink(link);
      this.parts.linksChanged();
    }
  }

  /** The groups of ports that sightings connect. */
  private *segments(): Iterable<{ ends: Endpoint[]; sightings: Sighting[] }> {
    const seen = new Set<string>();
    for (const [start, first] of this.sightings) {
      if (seen.has(start)) continue;
      const ends: Endpoint[] = [];
      const found = new Set(first);
      for (const { from, at } of found) {
        for (const end of [from, at].filter((one) => !seen.has(endpointKey(one)))) {
          seen.add(endpointKey(end));
          ends.push(end);
          for (const next of this.sightings.get(endpointKey(end)) ?? []) found.add(next);
        }
      }
      yield { ends, sightings: [...found] };
    }
  }

  private takeDown(link: Link): void {
    this.network.putLink({ ...link, up: false, since: this.clock.now() });
    this.parts.linksChanged();
  }
}

function blankProbe(from: Endpoint): Uint8Array {
  const description = TOKEN_PREFIX + '0'.repeat(2 * TOKEN_BYTES);
  return buildLldp({ source: probeSource(from), chassis: from.dpid, port: String(from.port), ttl: 12, description });
}

/** One for each port, so that a learning switch never sees it move. */
function probeSource({ dpid, port }: Endpoint): bigint {
  return 0x0257_0000_0000n | BigInt.asUintN(32, (BigInt(`0x${dpid}`) % 0xfffffdn) * 0x1003n + BigInt(port));
}

function sameEnd(a: Endpoint, b: Endpoint): boolean {
  return a.dpid === b.dpid && a.port === b.port;
}
