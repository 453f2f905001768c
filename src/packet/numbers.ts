/** Assigned numbers. */
import { ETHERTYPE as MATCHED_ETHERTYPES } from '../openflow/prerequisites.ts';

export { IP_PROTOCOL } from '../openflow/prerequisites.ts';

export const ETHERTYPE = {
  ...MATCHED_ETHERTYPES,
  lldp: 0x88cc,
  /** OpenFlow's stand-in for an 802.3 frame, which has a length where others have a type. */
  none: 0x05ff,
} as const;

export const ARP_OPERATION = { request: 1, reply: 2 } as const;
export const ICMP_TYPE = { echoReply: 0, unreachable: 3, echoRequest: 8, timeExceeded: 11 } as const;
export const DHCP_PORT = { server: 67, client: 68 } as const;
export const ICMPV6_TYPE = { neighbourSolicitation: 135, neighbourAdvertisement: 136 } as const;
export const TCP_FLAG = { fin: 1, syn: 2, rst: 4, psh: 8, ack: 16 } as const;

export const BROADCAST_MAC = 0xffff_ffff_ffffn;

/** True for broadcast too. */
export function isMulticast(mac: bigint): boolean {
  return (mac & 0x0100_0000_0000n) !== 0n;
}
