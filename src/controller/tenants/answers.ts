/** What a vRouter or a host address says back: ARP replies, ping replies and ICMP errors. */
import type { Bridge, Router, Speaker } from '../../fabric/tenant/model.ts';
import { routeTo } from '../../fabric/tenant/routers.ts';
import type { Dpid } from '../../openflow/model.ts';
import {
  ARP_OPERATION,
  type Arp,
  buildArp,
  buildIcmp,
  type Frame,
  ICMP_TYPE,
  type Icmp,
  icmpErrorBody,
} from '../../packet/index.ts';
import type { FrameSender } from './frame-sender.ts';

const UNREACHABLE = { network: 0, port: 3 } as const;
const FIRST_MULTICAST = 0xe000_0000n;

export function answerArp(frames: FrameSender, dpid: Dpid, { speakers }: Bridge, arp: Arp): void {
  const speaker = speakers.find(({ prefix }) => prefix.address === arp.targetIp);
  if (!speaker || arp.operation !== ARP_OPERATION.request) return;
  const reply = {
    operation: ARP_OPERATION.reply,
    senderMac: speaker.mac,
    senderIp: arp.targetIp,
    targetMac: arp.senderMac,
    targetIp: arp.senderIp,
  };
  frames.say(dpid, speaker, arp.senderMac, (header) => buildArp(header, reply));
}

/** For an IPv4 packet that came to this speaker and went no further. The answer goes back the way that it came. */
export function answerIp(
  frames: FrameSender,
  dpid: Dpid,
  speaker: Speaker,
  router: Router | undefined,
  frame: Frame,
): void {
  const { ip, icmp } = frame;
  if (ip?.version !== 4 || ip.source === 0n || ip.source >= FIRST_MULTICAST || ip.destination >= FIRST_MULTICAST)
    return;
  const answer = (source: bigint, message: Icmp): void =>
    frames.say(dpid, speaker, frame.source, (header) =>
      buildIcmp(header, { version: 4, source, destination: ip.source }, message),
    );
  const isOwn = (router?.interfaces ?? [speaker]).some(({ prefix }) => prefix.address === ip.destination);
  const isEcho = icmp?.type === ICMP_TYPE.echoRequest;
  // RFC 1122, section 3.2.2: no error about an error, or about a later fragment.
  if (ip.fragment === 'later' || (icmp && !isEcho && icmp.type !== ICMP_TYPE.echoReply)) return;
  const body = icmpErrorBody(frame);
  if (isOwn) {
    if (isEcho && !ip.fragment) answer(ip.destination, { ...icmp, type: ICMP_TYPE.echoReply });
    else if (frame.transport && frame.transport.flags === undefined)
      answer(ip.destination, { type: ICMP_TYPE.unreachable, code: UNREACHABLE.port, body });
  } else if (router && !routeTo(router, ip.destination)) {
    answer(speaker.prefix.address, { type: ICMP_TYPE.unreachable, code: UNREACHABLE.network, body });
  } else if (router && ip.ttl <= 1) {
    answer(speaker.prefix.address, { type: ICMP_TYPE.timeExceeded, code: 0, body });
  }
}
