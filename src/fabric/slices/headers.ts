/** What is known of the packets that a guest's rule takes, as its actions rewrite them. */
import { isRewrite, REWRITTEN_FIELDS } from '../../openflow/check-arguments.ts';
import { FIELDS, type Field } from '../../openflow/fields.ts';
import { canonicalMatch, covers, maskOf, termOf, VLAN_PRESENT } from '../../openflow/match.ts';
import type { Action, Match, Term } from '../../openflow/model.ts';
import { HEADER_FIELDS } from '../../pipeline/headers.ts';
import { Denied } from './denied.ts';
import { TAGGED, UNTAGGED } from './territory.ts';

export interface Known {
  /** Without `in_port`. */
  readonly match: Match;
  readonly rewritten: ReadonlySet<Field>;
}

export interface Rewrite {
  readonly known: Known;
  /** What the packet is meant to have now. Some flowspace of the slice must admit it. */
  readonly written: Match;
}

const HARMLESS: ReadonlySet<Action['type']> = new Set(['dec_ttl', 'dec_mpls_ttl', 'copy_ttl_in', 'copy_ttl_out']);
const LINK_LAYER: readonly Field[] = [FIELDS.eth_src, FIELDS.eth_dst, FIELDS.vlan_tci];
const SPELLINGS: readonly Field[] = [FIELDS.vlan_vid, FIELDS.vlan_pcp];
const TRANSPORT = {
  mod_tp_src: [FIELDS.tcp_src, FIELDS.udp_src, FIELDS.sctp_src],
  mod_tp_dst: [FIELDS.tcp_dst, FIELDS.udp_dst, FIELDS.sctp_dst],
} as const;

/** `vlan_vid` and the like are parts of `vlan_tci`, which a match names in their place. */
const isHeader = (field: Field): boolean => HEADER_FIELDS.includes(field) || SPELLINGS.includes(field);

export function mayMatch(field: Field): boolean {
  return isHeader(field) || field === FIELDS.in_port || field === FIELDS.metadata;
}

export function maySet(field: Field): boolean {
  return isHeader(field) && field !== FIELDS.eth_type && field !== FIELDS.nw_proto;
}

/** Throws for an action that is no standard rewrite of a header. */
export function afterRewrite(known: Known, action: Action): Rewrite {
  if (HARMLESS.has(action.type)) return { known, written: [] };
  if (action.type === 'push_vlan') return pushed(known);
  // A second tag may lie beneath, so nothing is known of what is left.
  if (action.type === 'pop_vlan')
    return { known: covers(UNTAGGED, known.match) ? known : without(known, [FIELDS.vlan_tci]), written: UNTAGGED };
  if (action.type === 'push_mpls' || action.type === 'pop_mpls') {
    const inner = known.match.map(({ field }) => field).filter((field) => !LINK_LAYER.includes(field));
    const written = [{ field: FIELDS.eth_type, value: BigInt(action.ethertype) }];
    return {
      known: { ...overwritten(without(known, inner), written), rewritten: new Set(Object.values(FIELDS)) },
      written,
    };
  }
  const written = canonicalMatch(termsWrittenBy(action));
  if (!written.every(({ field }) => maySet(field)))
    throw new Denied('OFPBAC_BAD_SET_TYPE', 'a guest may set only the headers of a packet');
  // These do nothing to an untagged frame, or give it a tag, depending on the switch.
  const isDoubtful =
    termOf(written, FIELDS.vlan_tci) && !action.type.startsWith('mod_vlan') && !covers(TAGGED, known.match);
  return { known: isDoubtful ? without(known, [FIELDS.vlan_tci]) : overwritten(known, written), written };
}

/** Flowspace of another protocol leaves a field above Ethernet open, and yet has no room for the packet. */
export function inItsProtocol(written: Match, { match }: Known): Match {
  if (written.every(({ field }) => LINK_LAYER.includes(field))) return written;
  const protocol = match.filter(({ field }) => field === FIELDS.eth_type || field === FIELDS.nw_proto);
  return canonicalMatch([...written, ...protocol]);
}

function termsWrittenBy(action: Action): Term[] {
  if (action.type === 'set_field') {
    const { field, value, mask } = action;
    if (field === FIELDS.vlan_tci || (field === FIELDS.vlan_vid && mask !== undefined))
      throw new Denied('OFPBAC_BAD_SET_TYPE', 'a guest sets a VLAN by its whole ID or its priority');
    return [field === FIELDS.vlan_vid ? { field, value: value | VLAN_PRESENT } : { field, value, mask }];
  }
  if (!isRewrite(action)) throw new Denied('OFPBAC_BAD_TYPE', `a guest may not use ${action.type}`);
  const { type, value } = action;
  if (type === 'mod_tp_src' || type === 'mod_tp_dst') return TRANSPORT[type].map((field) => ({ field, value }));
  const field = REWRITTEN_FIELDS[type];
  return [{ field, value: field === FIELDS.vlan_vid ? value | VLAN_PRESENT : value }];
}

/** A switch may copy the old tag into the new one, or leave it zero. */
function pushed(known: Known): Rewrite {
  const tag = covers(UNTAGGED, known.match) ? [{ field: FIELDS.vlan_tci, value: VLAN_PRESENT }] : TAGGED;
  return { known: overwritten(without(known, [FIELDS.vlan_tci]), tag), written: [] };
}

function without({ match, rewritten }: Known, fields: readonly Field[]): Known {
  return { match: match.filter(({ field }) => !fields.includes(field)), rewritten: new Set([...rewritten, ...fields]) };
}

function overwritten(known: Known, written: Match): Known {
  const merged = written.map((term) => {
    const old = termOf(known.match, term.field);
    const kept = old ? maskOf(old) & ~maskOf(term) : 0n;
    return { field: term.field, value: term.value | ((old?.value ?? 0n) & kept), mask: maskOf(term) | kept };
  });
  const rest = without(
    known,
    written.map(({ field }) => field),
  );
  return { ...rest, match: canonicalMatch([...rest.match, ...merged]) };
}
