/** Collects sFlow, and makes dataflows and stations of it. See docs/reference/sflow.md. */

import type { Config } from '../../config/tree.ts';
import type { Fabric } from '../../fabric/fabric.ts';
import type { Dpid } from '../../openflow/model.ts';
import type { Receiver, UdpAddress } from '../../ovsdb/sockets.ts';
import type { Host, Hosts } from '../hosts/hosts.ts';
import type { LinkParts } from '../hosts/link.ts';
import { type Fault, fault } from '../network/fault.ts';
import { switchName } from '../network/names.ts';
import type { Network } from '../network/network.ts';
import type { ObservedHop } from '../network/observed/dataflows.ts';
import { type Agent, Agents } from './agents.ts';
import { BadDatagram, type Datagram, readDatagram } from './datagram.ts';
import { endsOf, farSenderOf } from './ends.ts';
import { DATAFLOW_LIMITS, FlowTable } from './flow-table.ts';
import { Parties } from './parties.ts';
import { Party } from './party.ts';
import { type Passage, passageOf } from './passage.ts';
import type { Surroundings } from './placing.ts';
import { sflowSettingsOf } from './settings.ts';
import { targetFor } from './target.ts';
import { Waiting } from './waiting.ts';
import { isSame, type Spot, Wiring } from './wiring.ts';

const OVERFLOW_ALARM_MS = 60_000;

interface SamplingParts extends LinkParts {
  readonly config: Config;
  readonly network: Network;
  readonly fabric: Pick<Fabric, 'portMap'>;
  readonly hosts: Pick<Hosts, 'get' | 'databases' | 'version'>;
  /** Without it, nothing is collected. */
  readonly address?: UdpAddress;
}

export class Sampling {
  /** Where it listens, once it does. */
  address?: UdpAddress;
  readonly counts = { datagrams: 0, badDatagrams: 0, samples: 0, unplaced: 0, unread: 0, ofTenants: 0 };
  lastBad?: { readonly from: string; readonly reason: string; readonly at: number };
  private readonly senders = new Agents();
  private readonly waiting = new Waiting();
  private readonly parties: Parties;
  private readonly flows: FlowTable;
  private wiring: Wiring;
  private read?: { readonly version: number; readonly settings: ReturnType<Surroundings['settings']> };
  private revision = -1;
  private hasTenants = false;
  /** The switch of the first sample that found no room, and when the last did. */
  private crowded?: { readonly dpid: Dpid; at: number };
  private receiver?: Receiver;

  constructor(private readonly parts: SamplingParts) {
    const { network, clock } = parts;
    this.wiring = new Wiring(network);
    this.parties = new Parties(network.observed);
    this.flows = new FlowTable(network.observed, this.parties, clock.now());
  }

  get agents(): Iterable<Readonly<Agent>> {
    return this.senders.all.values();
  }

  /** The samples whose dataflow or station found no room. */
  get overflow(): { readonly dataflows: number; readonly stations: number } {
    return { dataflows: this.flows.overflow, stations: this.parties.overflow };
  }

  targetFor(host: Host): Promise<string> {
    return targetFor(host, this.address, this.parts.network.observed, this.parts.sockets);
  }

  /** The hops that a dataflow takes inside a tunnel, which its path leaves out. */
  underlayOf(id: string): ObservedHop[] {
    const flow = this.flows.byId.get(id);
    return flow?.sightings.flatMap((one) => (flow.isSeenBy(one) && one.passage.underlay) || []) ?? [];
  }

  /** Rejects if it cannot listen. */
  async start(): Promise<void> {
    const { sockets, address } = this.parts;
    if (!address) return;
    this.receiver = await sockets.receive(address, (bytes, from, port = 0) => this.take(bytes, from, port));
    this.address = this.receiver.address;
  }

  tick(): void {
    if (this.counts.datagrams === 0) return;
    const { config, network, clock } = this.parts;
    const now = clock.now();
    // A job may have given a station's port to a tenant.
    if (this.revision !== config.revision) this.wiring = new Wiring(network);
    this.revision = config.revision;
    if (now - (this.crowded?.at ?? 0) > OVERFLOW_ALARM_MS) this.crowded = undefined;
    this.follow(now);
    const isRoundOver = this.flows.tick(this.wiring, now);
    if (isRoundOver) for (const [agent, latest] of this.waiting.remaining(now)) this.locate(agent, latest, now);
    this.parties.publish(isRoundOver, now);
    this.senders.tick(now, (dpid) => this.wiring.knows(dpid));
  }

  *faults(): Iterable<Fault> {
    const { config, network } = this.parts;
    if (!this.crowded) return;
    const { dpid } = this.crowded;
    const message = `Samples show more than ${DATAFLOW_LIMITS.all} dataflows, so some are not listed, as on ${switchName(config, network, dpid)}`;
    yield fault('warning', 'switch', dpid, 'sampled dataflows', message);
  }

  stop(): void {
    this.receiver?.close();
  }

  private follow(now: number): void {
    const { network, fabric } = this.parts;
    if (!this.wiring.isCurrent) this.wiring = new Wiring(network);
    const [edge] = fabric.portMap.edges();
    this.hasTenants = edge !== undefined;
    this.parties.follow(this.wiring, this.isFree, now);
  }

  private readonly settings = (): ReturnType<Surroundings['settings']> => {
    const { hosts } = this.parts;
    if (this.read?.version !== hosts.version) this.read = { version: hosts.version, settings: sflowSettingsOf(hosts) };
    return this.read.settings;
  };

  private readonly isFree = ({ spot, vlan }: Party): boolean => !this.parts.fabric.portMap.find(spot, vlan);

  private readonly hasStation = (spot: Spot): boolean => this.parties.at(spot).some(({ named }) => named);

  private take(bytes: Uint8Array, from: string, port: number): void {
    const { counts } = this;
    const now = this.parts.clock.now();
    counts.datagrams++;
    const datagram = this.decode(bytes, from, now);
    if (!datagram) return;
    this.follow(now);
    const { length } = datagram.samples;
    const agent = this.senders.hear(from, port, datagram, now);
    const dpid = agent && this.locate(agent, datagram, now);
    counts.samples += length;
    if (agent && dpid) this.sum(agent, dpid, datagram, now);
    else {
      this.countUnplaced(agent, length);
      if (agent && length > 0) this.waiting.hold(agent, datagram, now);
    }
  }

  /** Once the agent's switch is known, what it has sent before counts too. */
  private locate(agent: Agent, datagram: Datagram, now: number): Dpid | undefined {
    const { wiring, parties, settings } = this;
    const dpid = this.senders.locate(agent, datagram, { wiring, parties, settings, hosts: this.parts.hosts }, now);
    if (!dpid || agent.unplaced === 0) return dpid;
    for (const early of this.waiting.release(agent)) {
      this.countUnplaced(agent, -early.samples.length);
      this.sum(agent, dpid, early, now);
    }
    return dpid;
  }

  private countUnplaced(agent: Agent | undefined, samples: number): void {
    this.counts.unplaced += samples;
    if (agent) agent.unplaced += samples;
  }

  private sum(agent: Agent, dpid: Dpid, { samples }: Datagram, now: number): void {
    const { counts } = this;
    for (const sample of samples) {
      const passage = passageOf(this.wiring, agent, dpid, sample, this.hasStation);
      if (passage === 'unplaced') this.countUnplaced(agent, 1);
      else if (passage === 'unread') counts.unread++;
      else if (this.isOfTenants(passage)) counts.ofTenants++;
      else this.count(passage, now);
    }
  }

  private decode(bytes: Uint8Array, from: string, at: number): Datagram | undefined {
    try {
      return readDatagram(bytes);
    } catch (error) {
      if (!(error instanceof BadDatagram)) throw error;
      this.counts.badDatagrams++;
      this.lastBad = { from, reason: error.message, at };
      return undefined;
    }
  }

  /** Weft's rules count that exactly. Tagged traffic on its links is theirs. */
  private isOfTenants({ enter, leave, header: { vlan } }: Passage): boolean {
    const { portMap } = this.parts.fabric;
    const spot = enter ?? leave;
    if (!spot || !this.hasTenants) return false;
    // A frame without a port of entry is one that Weft has sent on.
    if (!spot.port) return leave !== undefined && (leave.probed || portMap.at(leave).length > 0);
    return spot.probed ? vlan !== 0 : portMap.find(spot, vlan) !== undefined;
  }

  private count(passage: Passage, now: number): void {
    const { parties } = this;
    const { header, enter, rate } = passage;
    const neighbour = (enter && parties.senderAt(enter, header, rate, now)) ?? farSenderOf(parties, passage);
    const isOwn = neighbour !== undefined && parties.hear(neighbour, header, now);
    if (header.upkeep) return;
    const ends = endsOf(parties, passage, neighbour, isOwn);
    const { from, suspects } = ends;
    if (suspects?.every((one) => this.isSampledAtHome(one, rate, now))) return;
    if (from instanceof Party) parties.seen(from, now);
    // The greatest of several estimates would be too high, so here the sample stands only for itself.
    const isEcho = from instanceof Party && !isSame(enter, from.spot) && this.isSampledAtHome(from, rate, now);
    if (this.flows.add(ends, passage, isEcho ? 1 : rate, now)) return;
    this.crowded ??= { dpid: passage.spot.dpid, at: now };
    this.crowded.at = now;
  }

  /** Whether its own bridge samples it, and at least as often. */
  private isSampledAtHome({ spot }: Party, rate: number, now: number): boolean {
    return (this.senders.heardAt(spot.dpid, now)?.rate ?? Infinity) <= rate;
  }
}
