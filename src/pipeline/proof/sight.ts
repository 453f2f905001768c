/** A set of packets as one table's matches see it. */
import { ALL_FIELDS, FIELDS, type Field } from '../../openflow/fields.ts';
import { maskOf } from '../../openflow/match.ts';
import type { Action, Match, Term } from '../../openflow/model.ts';
import { LATER_FRAGMENT } from '../../openflow/prerequisites.ts';
import { ETHERTYPE } from '../../packet/numbers.ts';
import { actionSetOutput } from '../action-set.ts';
import type { Datapath } from '../datapath.ts';
import { TRANSPORT_PORTS } from '../lookup.ts';
import { isReadable } from '../packet.ts';
import type { Glimpse } from '../tuple-space.ts';
import type { Packets } from './packets.ts';
import { ALL, NONE, type PacketSet } from './sets.ts';
import { fixedValueOf, openBitsOf, type Word, whereIs } from './words.ts';

const FRAGMENT = 1n;
/** What a later fragment of IPv6 shows as its protocol. */
const IPV6_FRAGMENT = 44n;
/** Comparing a rule with the known bits, as a share of a lookup's effort. */
const GLANCE = 1 / 32;

const isOfNeighbours = ({ prerequisite }: Field): boolean => prerequisite.startsWith('nd');

/** Whether a packet meets this term if the field is hidden in it. */
export function isMetUnseen({ field, value }: Term): boolean {
  if (field === FIELDS.nw_proto) return value === IPV6_FRAGMENT;
  return value === 0n && (TRANSPORT_PORTS.has(field) || field === FIELDS.tcp_flags || isOfNeighbours(field));
}

/** Whether a rule with this term is meant to treat fragments in their own way. Port 0 is how OpenFlow 1.0 says so. */
export function namesFragments(term: Term): boolean {
  const { field, mask } = term;
  if (field === FIELDS.ip_frag) return true;
  return mask === undefined && isMetUnseen(term) && /^(nw_proto|.*_src|.*_dst)$/.test(field.name);
}

const canHide = (field: Field): boolean =>
  TRANSPORT_PORTS.has(field) || field === FIELDS.tcp_flags || field === FIELDS.nw_proto || isOfNeighbours(field);

/** By a field's `order`: a rule does not always see its value. */
const IS_SPECIAL = ALL_FIELDS.map((field) => canHide(field) || !isReadable(field));

export class Sight implements Glimpse {
  constructor(
    readonly packets: Packets,
    private readonly datapath: Pick<Datapath, 'fragments'>,
    private readonly actionSet: readonly Action[],
    private readonly conjunction = 0n,
  ) {}

  ofConjunction(id: number): Sight {
    return new Sight(this.packets, this.datapath, this.actionSet, BigInt(id));
  }

  knownOf(term: Term): bigint | undefined {
    const { field, mask } = term;
    const word = this.word(field);
    const isOpen = typeof word !== 'bigint' && (word.open & maskOf(term)) !== 0n;
    if (isOpen || (IS_SPECIAL[field.order] !== false && (!isReadable(field) || this.hidden(field) !== NONE)))
      return undefined;
    return mask === undefined ? fixedValueOf(word) : fixedValueOf(word) & mask;
  }

  allows(match: Match): boolean {
    this.packets.space.effort.spend(GLANCE);
    for (const term of match) {
      const word = this.word(term.field);
      const differs = (fixedValueOf(word) ^ term.value) & maskOf(term) & ~openBitsOf(word);
      if (differs && isReadable(term.field) && !isMetUnseen(term)) return false;
    }
    return true;
  }

  /** The packets that match, if a field that Weft cannot read is taken to. */
  matching(match: Match): PacketSet {
    const { space } = this.packets;
    let set = ALL;
    for (const term of match.toReversed()) {
      if (!isReadable(term.field)) continue;
      const shown = whereIs(space, this.word(term.field), term.value, maskOf(term));
      set = space.and(set, space.choose(this.hidden(term.field), isMetUnseen(term) ? ALL : NONE, shown));
    }
    return set;
  }

  private word(field: Field): Word {
    if (field === FIELDS.conj_id) return this.conjunction;
    return field === FIELDS.actset_output ? BigInt(actionSetOutput(this.actionSet)) : this.packets.word(field);
  }

  /** The packets in which a rule does not see this field: fragments, and neighbour discovery with a wrong code. */
  private hidden(field: Field): PacketSet {
    const { packets } = this;
    if (!IS_SPECIAL[field.order] || !canHide(field)) return NONE;
    if (isOfNeighbours(field)) return packets.space.not(packets.carrying('nd'));
    const isPort = TRANSPORT_PORTS.has(field);
    const among = field === FIELDS.nw_proto ? packets.where(FIELDS.eth_type, ETHERTYPE.ipv6) : ALL;
    const bit = isPort && this.datapath.fragments !== 'nx-match' ? FRAGMENT : LATER_FRAGMENT;
    return among === NONE ? NONE : packets.space.and(among, packets.where(FIELDS.ip_frag, bit, bit));
  }
}
