/** What a tunnel's header carries, and which port takes it. See "Tunnel Options" in ovs-vswitchd.conf.db(5). */
import { formatAddress, parsePrefix } from '../../../config/prefix.ts';
import { FIELDS, type Field, fieldNamed, ones } from '../../../openflow/fields.ts';
import type { TlvMapping } from '../../../openflow/messages.ts';
import type { Term } from '../../../openflow/model.ts';
import type { Packet } from '../../../pipeline/index.ts';
import type { HostPort } from '../../network/observed/bridges.ts';
import { BY_FLOW, type TunnelEnd } from '../../network/observed/tunnel-end.ts';

export interface TunnelHeader {
  readonly protocol: string;
  readonly key: bigint;
  /** Nothing if the host's routes choose it, and Weft cannot tell which. */
  readonly source?: string;
  readonly destination: string;
}

const KEY_BITS = new Map(
  Object.entries({
    vxlan: 24,
    geneve: 24,
    lisp: 24,
    gre: 32,
    ip6gre: 32,
    gtpu: 32,
    erspan: 10,
    ip6erspan: 10,
    bareudp: 0,
  }),
);
const FLAGS = new Map([
  ['vxlan', [FIELDS.tun_gbp_id, FIELDS.tun_gbp_flags]],
  ['geneve', [FIELDS.tun_flags]],
]);
const OUTER = { src: [FIELDS.tun_src, FIELDS.tun_ipv6_src], dst: [FIELDS.tun_dst, FIELDS.tun_ipv6_dst] } as const;
/** RFC 8926 section 3.5: a receiver must drop a packet that has such an option and does not know it. */
const CRITICAL = 0x80;

/** The address that a port's option stands for. */
export function outerAddress(option: string | undefined, side: 'src' | 'dst', packet: Packet): string | undefined {
  if (option !== BY_FLOW) return option;
  const [four, six] = OUTER[side].map((field) => packet.read(field));
  return four ? formatAddress(4, four) : six ? formatAddress(6, six) : undefined;
}

export function keyOf(type: string, { outKey }: TunnelEnd, packet: Packet): bigint {
  const whole = outKey === BY_FLOW ? packet.read(FIELDS.tun_id) : /^\d+$/.test(outKey) ? BigInt(outKey) : 0n;
  return whole & ones(KEY_BITS.get(type) ?? FIELDS.tun_id.bits);
}

/** The very key comes before any key, then the very sender before any, then the very local address. */
export function receiverAmong(ports: readonly HostPort[], header: TunnelHeader): HostPort | undefined {
  const rankOf = ({ inKey, remote, local }: TunnelEnd): number[] => [
    [String(header.key), BY_FLOW].indexOf(inKey),
    [header.source, BY_FLOW].indexOf(remote),
    [header.destination, undefined, BY_FLOW].indexOf(local),
  ];
  const fitting = ports.flatMap((port) => {
    const rank = port.tunnel?.protocol === header.protocol ? rankOf(port.tunnel) : [-1];
    return rank.includes(-1) ? [] : { port, rank: Number(rank.join('')) };
  });
  return fitting.sort((a, b) => a.rank - b.rank)[0]?.port;
}

/** The header as the receiver's rules see it, without Geneve's options. */
export function headerFields(type: string, { key, source, destination }: TunnelHeader, packet: Packet): Term[] {
  const outer = (side: 'src' | 'dst', text = ''): Term[] => {
    const prefix = parsePrefix(text);
    return prefix ? [{ field: OUTER[side][prefix.version === 4 ? 0 : 1], value: prefix.address }] : [];
  };
  const flags = (FLAGS.get(type) ?? []).map((field) => ({ field, value: packet.read(field) }));
  return [{ field: FIELDS.tun_id, value: key }, ...outer('src', source), ...outer('dst', destination), ...flags];
}

const optionField = ({ index }: TlvMapping): Field | undefined => fieldNamed(`tun_metadata${index}`);

export function hasOptions({ context }: Packet): boolean {
  return [...context.keys()].some(({ name }) => name.startsWith('tun_metadata'));
}

/** Each switch has its own field for an option. Gives the option for which the receiver drops the packet, if any. */
export function optionFields(
  packet: Packet,
  sender: readonly TlvMapping[],
  receiver: readonly TlvMapping[],
): Term[] | TlvMapping {
  const terms: Term[] = [];
  for (const sent of sender) {
    const own = optionField(sent);
    if (!own || !packet.context.has(own)) continue;
    const taken = receiver.find((one) => one.optionClass === sent.optionClass && one.optionType === sent.optionType);
    if (taken ? taken.length !== sent.length : sent.optionType & CRITICAL) return sent;
    const field = taken && optionField(taken);
    if (field) terms.push({ field, value: packet.read(own) & ones(8 * sent.length) });
  }
  return terms;
}

/** Whether rules have set a part of a tunnel's header. */
export function isReadiedForTunnel(arrived: Packet, leaving: Packet): boolean {
  return [...leaving.context].some(([field, value]) => field.name.startsWith('tun_') && !arrived.is(field, value));
}
