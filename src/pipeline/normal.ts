/** What `NORMAL` does, by the ports' settings. See "VLAN Configuration" in ovs-vswitchd.conf.db(5). */
import { FIELDS } from '../openflow/fields.ts';
import { VLAN_PRESENT } from '../openflow/match.ts';
import { PORT_CONFIG } from '../openflow/messages.ts';
import { PORT } from '../openflow/model.ts';
import { isMulticast } from '../packet/index.ts';
import type { BridgePort, Bridging, Datapath, PortVlans } from './datapath.ts';
import { obstacleAt } from './egress.ts';
import type { Packet } from './packet.ts';
import type { DropReason, Way } from './trace.ts';

export interface Switched<P = Packet> {
  readonly copies: readonly { readonly port: number; readonly packet: P }[];
  readonly way?: Way;
  readonly drop?: { readonly reason: DropReason; readonly port?: number };
  /** There may be copies that Weft cannot tell. */
  readonly isInDoubt?: boolean;
  /** In doubt, the VLAN in the frame's tag. */
  readonly tag?: number;
}

const QINQ = 'dot1q-tunnel';
const PRIORITY_BITS = 0xe000n;
const OF_CONTROLLER: BridgePort = { members: [], vlans: { mode: 'trunk', trunks: [] }, isReserved: false };

/** The addresses of bridges' own protocols, with masks, as listed under `forward-bpdu`. */
const RESERVED: readonly (readonly [mac: bigint, ignored: bigint])[] = [
  [0x0180_c200_0000n, 0xfn],
  [0x00e0_2b00_0000n, 0n],
  [0x00e0_2b00_0004n, 0n],
  [0x00e0_2b00_0006n, 0n],
  [0x0100_0c00_0000n, 0n],
  [0x0100_0ccc_ccc0n, 0x7n],
  [0x0100_0ccc_ccccn, 0x1n],
  [0x0100_0ccd_cdcdn, 0n],
];

export function carries({ mode, tag = 0, trunks }: PortVlans, vlan: number): boolean {
  if (mode === 'access' || mode === QINQ) return vlan === tag;
  if (mode !== 'trunk' && (vlan === tag || vlan === 0)) return vlan === tag;
  return trunks.length === 0 || trunks.includes(vlan);
}

/** The VLAN of a frame that comes in with this tag, where 0 is none. Nothing if the port refuses it. */
export function vlanOn(vlans: PortVlans, tag: number): number | undefined {
  if (vlans.mode !== 'trunk' && tag === 0) return vlans.tag ?? 0;
  return vlans.mode !== 'access' && carries(vlans, tag) ? tag : undefined;
}

export function vlanWords(vlan: number): string {
  return vlan === 0 ? 'no VLAN' : `VLAN ${vlan}`;
}

export function leaving(packet: Packet, { mode, tag }: PortVlans, vlan: number): Packet {
  const isBare = vlan === 0 || mode === 'access' || (mode === 'native-untagged' && vlan === tag);
  const priority = packet.read(FIELDS.vlan_tci) & PRIORITY_BITS;
  return packet.with(FIELDS.vlan_tci, isBare ? 0n : priority | VLAN_PRESENT | BigInt(vlan));
}

export function switchNormally(datapath: Datapath, { ports, learned }: Bridging, packet: Packet): Switched {
  const { inPort } = packet;
  const dropped = (reason: DropReason, port?: number): Switched => ({ copies: [], drop: { reason, port } });
  const ingress = inPort === PORT.ANY || inPort === PORT.CONTROLLER ? OF_CONTROLLER : ports.get(inPort);
  if (!ingress) return dropped('no_such_port', inPort);
  if (ingress.vlans.mode === QINQ) return { copies: [], isInDoubt: true };
  const vlan = vlanOn(ingress.vlans, Number(packet.read(FIELDS.dl_vlan)));
  if (vlan === undefined) return dropped('vlan', inPort);
  const mac = packet.read(FIELDS.eth_dst);
  if (RESERVED.some(([reserved, ignored]) => (mac & ~ignored) === reserved)) return dropped('reserved_address');

  const known = isMulticast(mac) ? undefined : ports.get(learned(mac, vlan, inPort) ?? -1);
  if (known === ingress) return dropped('ingress_port', inPort);
  const isFlooded = (port: BridgePort): boolean =>
    port !== ingress &&
    carries(port.vlans, vlan) &&
    !port.members.some((member) => (datapath.ports?.get(member)?.config ?? 0) & PORT_CONFIG.no_flood);
  const egresses = (known ? [known] : [...new Set(ports.values())].filter(isFlooded)).filter((one) => !one.isReserved);
  const copies = egresses.flatMap(({ members, vlans }) => {
    const port = members.find((member) => !obstacleAt(datapath, member)) ?? (known && members[0]);
    return port === undefined || vlans.mode === QINQ ? [] : { port, packet: leaving(packet, vlans, vlan) };
  });
  const isInDoubt = egresses.some(({ vlans }) => vlans.mode === QINQ);
  const drop = copies.length === 0 && !isInDoubt ? ({ reason: 'alone_on_vlan' } as const) : undefined;
  return { copies, way: { vlan, isFlooded: !known }, drop, isInDoubt };
}
