/** Gives each packet that a switch sends up to the guests whose it is. */
import { LRUCache } from 'lru-cache';
import { GUEST_METADATA, readSliceCookie } from '../../fabric/slices/layout.ts';
import { ownerOf } from '../../fabric/slices/plot.ts';
import { matchOf, termOf } from '../../openflow/match.ts';
import type { MessageOf } from '../../openflow/messages.ts';
import { ETHERTYPE } from '../../packet/index.ts';
import { PACKET_IN_REASON, Packet } from '../../pipeline/index.ts';
import type { Guest } from './guest.ts';
import type { GuestFlow } from './guest-flows.ts';

type PacketIn = MessageOf<'packet_in'>;

const NO_COOKIE = 2n ** 64n - 1n;
const COOKIES_SINCE = 4;

/** Padding may be added on the way, so zeros at the end do not count. */
const identityOf = ({ bytes }: Packet): string => bytes.join().replace(/(,0)+$/, '');

export class PacketIns {
  /** The slice that sent each LLDP frame. */
  private readonly lldpSenders = new LRUCache<string, string>({
    max: 20_000,
    maxSize: 8_000_000,
    sizeCalculation: (_, key) => key.length,
  });

  sentOut(slice: string, packet: Packet): void {
    if (packet.layout.ethertype === ETHERTYPE.lldp) this.lldpSenders.set(identityOf(packet), slice);
  }

  /** `guests` are those on the switch that it came from. */
  deliver(guests: readonly Guest[], message: PacketIn): void {
    const packet = Packet.arriving(message.data, message.inPort);
    const seeing = guests.filter(
      ({ lease }) => lease.estate.plot.ports.includes(message.inPort) && !lease.slice.disabled,
    );
    if (packet.layout.ethertype === ETHERTYPE.lldp) {
      const sender = this.lldpSenders.get(identityOf(packet));
      for (const guest of seeing) {
        const { name, recv_lldp } = guest.lease.slice;
        if (sender ? sender === name : recv_lldp) tell(guest, message);
      }
      return;
    }
    const marked = readSliceCookie(message.cookie);
    for (const guest of seeing) {
      const { estate, slice, flows, target } = guest.lease;
      const area = ownerOf(estate.plot.territory, packet);
      const isUnmarked = target.profile.version < COOKIES_SINCE || message.cookie === NO_COOKIE;
      const isOwn = marked ? marked.slice === slice.number : isUnmarked && area?.slice === slice.name;
      if (isOwn || estate.plot.reads(packet))
        tell(guest, message, isOwn ? flows.withSerial(marked?.serial ?? 0) : undefined);
      if (isOwn && !guest.connected && area?.slice === slice.name) guest.lease.drop(area, packet);
    }
  }
}

/** As from the guest's own flow; without one, as a table miss. */
function tell({ session, record }: Guest, { inPort, data, match }: PacketIn, flow?: GuestFlow): void {
  const { table = 0, cookie = NO_COOKIE, priority = 0, match: matched = [] } = flow?.written ?? {};
  const metadata = table > 0 ? (termOf(match, 'metadata')?.value ?? 0n) & GUEST_METADATA : 0n;
  const isMiss = !flow || (session?.version !== 1 && priority === 0 && matched.length === 0);
  const message: PacketIn = {
    type: 'packet_in',
    totalLength: data.length,
    reason: isMiss ? PACKET_IN_REASON.noMatch : PACKET_IN_REASON.action,
    table,
    cookie,
    inPort,
    match: matchOf({ in_port: inPort, metadata: metadata || undefined }),
    data,
  };
  if (session) session.notify(message);
  else record.count('dropped', message.type);
}
