/** Walks a packet from switch to switch, until every copy has left the network or been dropped. */
import type { Dpid, Match } from '../openflow/model.ts';
import { type CtState, CtTurns } from './ct-state.ts';
import type { Datapath } from './datapath.ts';
import { evaluate } from './evaluate.ts';
import type { Packet } from './packet.ts';
import type { Rule, Trace } from './trace.ts';

export interface Jack {
  readonly dpid: Dpid;
  readonly port: number;
}

/** Switches and the cables between them. */
export interface Wiring<R extends Rule = Rule> {
  /** Nothing for a switch whose rules are not known. */
  datapath(dpid: Dpid): Datapath<R> | undefined;
  /**
   * The other end of a port's link; `down` if the link carries nothing, and nothing if the port has none. `doubtful` if
   * Weft cannot tell where the port leads.
   */
  peer(jack: Jack): Jack | 'down' | 'doubtful' | undefined;
}

/** One copy's way through one switch. `port` is the one that it came in by. */
export interface Hop<R extends Rule = Rule> extends Jack {
  readonly packet: Packet;
  /** The hop that sent it, and the port that it left that switch by. */
  readonly from?: { readonly hop: Hop<R>; readonly port: number };
  /** Nothing if the switch's rules are not known. */
  readonly trace?: Trace<R>;
}

/** A copy that leaves the switch of `hop` by `port`. */
export interface Departure<R extends Rule = Rule> extends Jack {
  readonly hop: Hop<R>;
  readonly packet: Packet;
}

export interface Journey<R extends Rule = Rule> {
  /** Nearest first. */
  readonly hops: readonly Hop<R>[];
  /** The copies that leave by a port without a link. */
  readonly exits: readonly Departure<R>[];
  /** The copies that are sent into a link that is down, or doubtful. */
  readonly stranded: readonly Departure<R>[];
  /** The copy that would come again to where it has been, or one too many in a storm. The walk ends there. */
  readonly loop?: Departure<R>;
}

/** A packet that changes on each round, as its TTL does, is in a loop once it has come to one port this often. */
export const MOST_VISITS = 8;
const MOST_HOPS = 20_000;

/**
 * `packet` has the port that it arrives by. `context` gives each switch pipeline fields that no frame carries.
 * `states` answer the `ct` actions on the way, in turn.
 */
export function travel<R extends Rule>(
  wiring: Wiring<R>,
  dpid: Dpid,
  packet: Packet,
  context: Match = [],
  states: readonly CtState[] = [],
): Journey<R> {
  const turns = new CtTurns(states);
  const visit = (at: Dpid, arriving: Packet, from?: Hop<R>['from']): Hop<R> => {
    const datapath = wiring.datapath(at);
    return {
      dpid: at,
      port: arriving.inPort,
      packet: arriving,
      from,
      trace: datapath && evaluate(datapath, arriving, undefined, turns),
    };
  };
  const journey = { hops: [visit(dpid, packet)], exits: [] as Departure<R>[], stranded: [] as Departure<R>[] };
  for (const hop of journey.hops) {
    for (const output of hop.trace?.outputs ?? []) {
      if (output.type !== 'output' || output.translated) continue;
      const departure = { hop, dpid: hop.dpid, port: output.port, packet: output.packet };
      const peer = wiring.peer(departure);
      if (typeof peer !== 'object') {
        (peer ? journey.stranded : journey.exits).push(departure);
        continue;
      }
      const { bytes } = output.packet;
      if (journey.hops.length === MOST_HOPS || comesAgain(hop, peer, bytes)) return { ...journey, loop: departure };
      journey.hops.push(
        visit(peer.dpid, output.packet.arrivingAt(peer.port).withAll(context), { hop, port: output.port }),
      );
    }
  }
  return journey;
}

/** The hops from the first one to this one. */
export function wayTo<R extends Rule>(hop: Hop<R>): Hop<R>[] {
  const way: Hop<R>[] = [];
  for (let at: Hop<R> | undefined = hop; at; at = at.from?.hop) way.push(at);
  return way.reverse();
}

function comesAgain(last: Hop, { dpid, port }: Jack, bytes: Uint8Array): boolean {
  let visits = 0;
  for (let hop: Hop | undefined = last; hop; hop = hop.from?.hop) {
    if (hop.dpid !== dpid || hop.port !== port) continue;
    const seen = hop.packet.bytes;
    if (++visits === MOST_VISITS || (seen.length === bytes.length && seen.every((byte, at) => byte === bytes[at])))
      return true;
  }
  return false;
}
