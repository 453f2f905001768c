/** Assigned numbers. */

export const ETHERTYPE = {
  ipv4: 0x0800,
  arp: 0x0806,
  rarp: 0x8035,
  vlan: 0x8100,
  ipv6: 0x86dd,
  mpls: 0x8847,
  mplsMulticast: 0x8848,
  serviceVlan: 0x88a8,
  lldp: 0x88cc,
  /** OpenFlow's stand-in for an 802.3 frame, which has a length where others have a type. */
  none: 0x05ff,
} as const;

export const IP_PROTOCOL = { icmp: 1, tcp: 6, udp: 17, icmpv6: 58, sctp: 132 } as const;
export const ARP_OPERATION = { request: 1, reply: 2 } as const;
export const ICMP_TYPE = { echoReply: 0, echoRequest: 8 } as const;
export const ICMPV6_TYPE = { neighbourSolicitation: 135, neighbourAdvertisement: 136 } as const;
export const TCP_FLAG = { fin: 1, syn: 2, rst: 4, psh: 8, ack: 16 } as const;

export const BROADCAST_MAC = 0xffff_ffff_ffffn;

/** True for broadcast too. */
export function isMulticast(mac: bigint): boolean {
  return (mac & 0x0100_0000_0000n) !== 0n;
}
