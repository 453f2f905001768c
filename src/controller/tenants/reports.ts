/** Takes the packets that the tenant pipeline sends to the controller, and gives each to whom it concerns. */
import type { Fabric } from '../../fabric/fabric.ts';
import { MAX_PARTS, type Metadata, NODE, STRANGER } from '../../fabric/layout.ts';
import type { Endpoint } from '../../fabric/network.ts';
import type { Tenant } from '../../fabric/tenant/model.ts';
import type { Dpid } from '../../openflow/model.ts';
import { type Frame, reframed } from '../../packet/index.ts';
import type { Clock } from '../../runtime/clock.ts';
import type { Network } from '../network/network.ts';
import type { Station } from '../network/station-table.ts';
import { answerArp, answerIp } from './answers.ts';
import { relayReply, relayRequest } from './dhcp-relay.ts';
import type { FrameSender } from './frame-sender.ts';
import type { Learning } from './learning.ts';
import type { Monitors } from './monitors.ts';

export interface ReportParts {
  readonly network: Network;
  readonly fabric: Fabric;
  readonly learning: Learning;
  readonly frames: FrameSender;
  readonly monitors: Monitors;
  readonly clock: Clock;
}

export class Reports {
  constructor(private readonly parts: ReportParts) {}

  take(end: Endpoint, noted: Metadata, frame: Frame): void {
    const { fabric, frames } = this.parts;
    const tenant = fabric.tenantNumbered(noted.tenant);
    const station = noted.from ? this.senderOf(end, noted, frame) : undefined;
    if (!tenant || (noted.from && (!station || fabric.resident(station)?.tenant !== tenant))) return;
    if (station) this.fromStation(tenant, station, noted, frame);
    if (!noted.toNode || frame.arp) return;
    // A vRouter was handed this unrouted, to learn its sender. Now it can go in again.
    if (station && noted.stranger && isKind(noted.to, 'router'))
      frames.inject(end.dpid, reframed(frame, frame.destination, station.vlan), end.port);
    else this.atNode(end.dpid, tenant, noted, frame);
  }

  private senderOf(end: Endpoint, { from, stranger }: Metadata, frame: Frame): Station | undefined {
    const { network, fabric, learning } = this.parts;
    if (!stranger) return network.stations.byId.get(from);
    const attachment = fabric.portMap.find(end, from - STRANGER);
    return attachment && learning.locate(attachment, end, frame.source);
  }

  private fromStation(tenant: Tenant, station: Station, noted: Metadata, frame: Frame): void {
    const { network, learning, frames, clock } = this.parts;
    const bridge = tenant.bridges.get(station.bridge);
    station.lastSeen = clock.now();
    learning.learnAddress(station, frame);
    frames.heard(station);
    if (bridge && frame.arp) answerArp(frames, station.dpid, bridge, frame.arp);
    if (bridge && !noted.to) relayRequest({ frames, dpid: station.dpid, tenant, frame }, bridge, station.id);
    if (frame.arp || frame.neighbour || noted.toNode) return;
    // Its peer may be known here before the switch has the rule, and so have flooded it.
    const peer = noted.to
      ? network.stations.byId.get(noted.to)
      : network.stations.find(station.bridge, frame.destination);
    if (peer && tenant.bridges.has(peer.bridge))
      learning.addDataflow(station, peer, noted.to ? noted.at : tenant.plane, frame);
  }

  private atNode(dpid: Dpid, tenant: Tenant, { at, to, from }: Metadata, frame: Frame): void {
    const { frames } = this.parts;
    const speaker = [...tenant.bridges.values()].flatMap(({ speakers }) => speakers).find(({ link }) => link === at);
    if (!speaker || frame.ip?.version !== 4) return;
    if (isKind(to, 'connected') || isKind(to, 'gateway')) {
      const next = tenant.gateways.find(({ number }) => to === NODE.gateway + number)?.address ?? frame.ip.destination;
      frames.sayTo(dpid, speaker, next, from, ({ destination, vlan }) => reframed(frame, destination, vlan));
      return;
    }
    const router = tenant.routers.find(({ name }) => name === speaker.router);
    const taken = router
      ? relayReply({ frames, dpid, tenant, frame }, router)
      : this.parts.monitors.answered(speaker, frame);
    if (!taken) answerIp(frames, dpid, speaker, router, frame);
  }
}

function isKind(to: number, kind: keyof typeof NODE): boolean {
  return (to & ~MAX_PARTS) === NODE[kind];
}
