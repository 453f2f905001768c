/** Walks a packet from switch to switch, until every copy has left the network or been dropped. */
import type { Dpid, Match } from '../openflow/model.ts';
import type { Connections } from './connections.ts';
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
  /** For a port that is more than a cable's end, such as a patch or a tunnel. Without an answer, `peer` decides. */
  pass?(departure: Departure<R>): Passage | Impasse | undefined;
}

/** Where a copy comes out. */
export interface Passage extends Jack {
  /** The pipeline fields that it arrives with. */
  readonly context?: Match;
  /** What has not been checked of this crossing, as sentences without their full stop. */
  readonly doubts?: readonly string[];
}

/** Why a copy goes no further, or, if `unknown`, why Weft cannot follow it. */
export interface Impasse {
  readonly outcome: 'lost' | 'unknown';
  /** The end of a sentence. */
  readonly why: string;
}

/** How the `ct` actions on the way are answered. */
export interface Tracking {
  /** The user's states, in turn. */
  readonly states?: readonly CtState[];
  /** Those of the switch's host. With them, the actions that have no state are answered as a tracker would. */
  connectionsAt?(dpid: Dpid): Connections;
  /** The flags of a connection that is not among them. By default there is none such. */
  readonly usual?: bigint;
}

/** One copy's way through one switch. `port` is the one that it came in by. */
export interface Hop<R extends Rule = Rule> extends Jack {
  readonly packet: Packet;
  /** The hop that sent it, and the port that it left that switch by. */
  readonly from?: { readonly hop: Hop<R>; readonly port: number; readonly doubts?: Passage['doubts'] };
  /** Nothing if the switch's rules are not known. */
  readonly trace?: Trace<R>;
}

/** A copy that leaves the switch of `hop` by `port`. */
export interface Departure<R extends Rule = Rule> extends Jack {
  readonly hop: Hop<R>;
  readonly packet: Packet;
}

export interface Stranded<R extends Rule = Rule> extends Departure<R> {
  readonly impasse?: Impasse;
}

export interface Journey<R extends Rule = Rule> {
  /** Nearest first. */
  readonly hops: readonly Hop<R>[];
  /** The copies that leave by a port without a link. */
  readonly exits: readonly Departure<R>[];
  /** The copies that are sent into a link that is down, or doubtful. */
  readonly stranded: readonly Stranded<R>[];
  /** The copy that would come again to where it has been, or one too many in a storm. The walk ends there. */
  readonly loop?: Departure<R>;
}

/** A packet that changes on each round, as its TTL does, is in a loop once it has come to one port this often. */
export const MOST_VISITS = 8;
const MOST_HOPS = 20_000;

/** `packet` has the port that it arrives by. */
export function travel<R extends Rule>(
  wiring: Wiring<R>,
  dpid: Dpid,
  packet: Packet,
  { states, connectionsAt, usual }: Tracking = {},
): Journey<R> {
  const turns = new CtTurns(states, usual);
  const visit = (at: Dpid, arriving: Packet, from?: Hop<R>['from']): Hop<R> => {
    const datapath = wiring.datapath(at);
    return {
      dpid: at,
      port: arriving.inPort,
      packet: arriving,
      from,
      trace: datapath && evaluate(datapath, arriving, undefined, turns, connectionsAt?.(at)),
    };
  };
  const journey = { hops: [visit(dpid, packet)], exits: [] as Departure<R>[], stranded: [] as Stranded<R>[] };
  for (const hop of journey.hops) {
    for (const output of hop.trace?.outputs ?? []) {
      if (output.type !== 'output' || output.translated) continue;
      const departure = { hop, dpid: hop.dpid, port: output.port, packet: output.packet };
      const peer: Passage | Impasse | string | undefined = wiring.pass?.(departure) ?? wiring.peer(departure);
      if (typeof peer !== 'object') {
        (peer ? journey.stranded : journey.exits).push(departure);
        continue;
      }
      if ('why' in peer) {
        journey.stranded.push({ ...departure, impasse: peer });
        continue;
      }
      const arriving = output.packet.arrivingAt(peer.port).withAll(peer.context ?? []);
      if (journey.hops.length === MOST_HOPS || comesAgain(hop, peer.dpid, arriving))
        return { ...journey, loop: departure };
      journey.hops.push(visit(peer.dpid, arriving, { hop, port: output.port, doubts: peer.doubts }));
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

function comesAgain(last: Hop, dpid: Dpid, { inPort: port, bytes, context }: Packet): boolean {
  let visits = 0;
  for (let hop: Hop | undefined = last; hop; hop = hop.from?.hop) {
    if (hop.dpid !== dpid || hop.port !== port) continue;
    const seen = hop.packet.bytes;
    const isSame = seen.length === bytes.length && seen.every((byte, at) => byte === bytes[at]);
    const { packet } = hop;
    if (++visits === MOST_VISITS || (isSame && [...context].every(([field, value]) => packet.is(field, value))))
      return true;
  }
  return false;
}
