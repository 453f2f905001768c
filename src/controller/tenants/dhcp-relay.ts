/** A vRouter as a DHCP relay agent (RFC 1542, section 4.1). */
import type { Bridge, Router, Speaker, Tenant } from '../../fabric/tenant/model.ts';
import { routeTo } from '../../fabric/tenant/routers.ts';
import type { Dpid } from '../../openflow/model.ts';
import {
  BROADCAST_MAC,
  buildUdp,
  DHCP_PORT,
  type Dhcp,
  type EthernetHeader,
  type Frame,
  IP_PROTOCOL,
  parseDhcp,
  relayedDhcp,
  udpDataOf,
} from '../../packet/index.ts';
import type { FrameSender } from './frame-sender.ts';

const MAX_HOPS = 16;
const EVERYONE = 0xffff_ffffn;

interface Relayed {
  readonly frames: FrameSender;
  readonly dpid: Dpid;
  readonly tenant: Tenant;
  readonly frame: Frame;
}

function dhcpIn(frame: Frame): Dhcp | undefined {
  const { ip, transport } = frame;
  const forServer =
    ip?.version === 4 && ip.protocol === IP_PROTOCOL.udp && transport?.destinationPort === DHCP_PORT.server;
  return forServer && !ip.fragment ? parseDhcp(udpDataOf(frame)) : undefined;
}

const relaysFrom = ({ relay }: Router, speaker: Speaker): boolean => relay.interfaces.includes(speaker.interface ?? '');

/** A client's broadcast on this vBridge goes to every server of every vRouter that relays from it. */
export function relayRequest({ frames, dpid, tenant, frame }: Relayed, bridge: Bridge, sender: number): void {
  const dhcp = dhcpIn(frame);
  if (!dhcp?.isRequest || dhcp.hops >= MAX_HOPS || frame.ip?.destination !== EVERYONE) return;
  const ports = { sourcePort: DHCP_PORT.server, destinationPort: DHCP_PORT.server };
  for (const router of tenant.routers) {
    for (const { prefix } of router.interfaces.filter((one) => one.bridge === bridge.path && relaysFrom(router, one))) {
      const message = relayedDhcp(udpDataOf(frame), dhcp.relay || prefix.address);
      for (const server of router.relay.servers) {
        const route = routeTo(router, server);
        if (!route) continue;
        const next = route.via ?? server;
        const build = (header: EthernetHeader): Uint8Array =>
          buildUdp(header, { version: 4, source: prefix.address, destination: server }, ports, message);
        const neighbour = tenant.bridges.get(route.out.bridge)?.speakers.find((one) => one.prefix.address === next);
        if (neighbour) frames.say(dpid, route.out, neighbour.mac, build);
        else frames.sayTo(dpid, route.out, next, sender, build);
      }
    }
  }
}

/** Passes a server's answer to its client, and says whether the frame was one. */
export function relayReply({ frames, dpid, frame }: Relayed, router: Router): boolean {
  const dhcp = dhcpIn(frame);
  const out = router.interfaces.find((one) => one.prefix.address === dhcp?.relay && relaysFrom(router, one));
  if (!dhcp || dhcp.isRequest || !out) return false;
  const address = dhcp.broadcast ? 0n : dhcp.yourIp || dhcp.clientIp;
  const ip = { version: 4, source: out.prefix.address, destination: address || EVERYONE } as const;
  const ports = { sourcePort: DHCP_PORT.server, destinationPort: DHCP_PORT.client };
  frames.say(dpid, out, address ? dhcp.clientMac : BROADCAST_MAC, (header) =>
    buildUdp(header, ip, ports, udpDataOf(frame)),
  );
  return true;
}
