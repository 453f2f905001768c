/** Cuts a guest's flows, groups and packets to its flowspace. */
import { RuleError } from '../../openflow/check.ts';
import { FIELDS } from '../../openflow/fields.ts';
import { canonicalMatch, covers, MatchError, maskOf, termOf } from '../../openflow/match.ts';
import { type Action, type Flow, flow, GROUP, type Group, type Match, type Meter, PORT } from '../../openflow/model.ts';
import { ETHERTYPE } from '../../packet/index.ts';
import type { Packet } from '../../pipeline/index.ts';
import { ActionCutter, type Estate } from './actions.ts';
import { Denied } from './denied.ts';
import { afterRewrite, mayMatch } from './headers.ts';
import { GUEST_METADATA, SLICE_METADATA, tableFor } from './layout.ts';
import { headersOf, ownerOf, type Plot } from './plot.ts';
import { type Area, intersection, onPort, TAGGED, UNTAGGED, withoutPort } from './territory.ts';

/** A guest's flow within one area. Its priority is that of the area's floor, and its cookie is not set. */
export type Piece = Flow;

/** Throws `Denied`, and so does a flow that lies outside altogether. */
export function cutFlow(estate: Estate, written: Flow): Piece[] {
  if (written.table >= estate.tables)
    throw new Denied('OFPFMFC_BAD_TABLE_ID', `a guest has tables 0 to ${estate.tables - 1}`);
  const wanted = guestMatch(estate, written);
  const pieces = estate.plot.areas.flatMap((area) => {
    const match = intersection(wanted, area.match);
    return match ? piecesIn(estate, area, match, written) : [];
  });
  if (pieces.length === 0) throw new Denied('OFPFMFC_EPERM', 'the match lies outside the flowspace');
  return pieces;
}

/** Where the tag is left open and matters, untagged frames get a rule of their own. Tagged ones may then be dropped. */
function piecesIn(estate: Estate, area: Area, match: Match, written: Flow): Piece[] {
  const piece = (part: Match): Piece => {
    const cutter = new ActionCutter(estate, part, area, { area, match: part });
    const actions = cutter.instructions(written.table, written.actions);
    return flow({ table: tableFor(written.table), priority: area.floor, match: part, actions });
  };
  const [untagged, tagged] = [intersection(match, UNTAGGED), intersection(match, TAGGED)];
  const rewritesTag = written.actions.some(({ type }) => /^(pop_vlan|mod_vlan)/.test(type));
  const sends = written.actions.some((action) => action.type !== 'output' || action.port !== PORT.CONTROLLER);
  if (!untagged || !tagged || !(rewritesTag || (sends && estate.plot.sharesTags))) return [piece(match)];
  const plain = piece(untagged);
  try {
    return [plain, piece(tagged)];
  } catch (error) {
    if (!(error instanceof Denied)) throw error;
    return [plain, { ...plain, match: tagged, actions: [] }];
  }
}

/** A packet comes to a later table only from the slice's own rules, which mark it. */
function guestMatch({ sliceNumber }: Estate, { table, match }: Flow): Match {
  const other = match.find(({ field }) => !mayMatch(field));
  if (other) throw new Denied('OFPBMC_BAD_FIELD', `a guest cannot match on ${other.field.name}`);
  const port = Number(termOf(match, FIELDS.in_port)?.value ?? 1);
  if (port > PORT.MAX && port !== PORT.LOCAL) throw new Denied('OFPFMFC_EPERM', 'in_port is no port of the slice');
  const metadata = termOf(match, FIELDS.metadata);
  if (metadata && metadata.value & SLICE_METADATA)
    throw new Denied('OFPBMC_BAD_VALUE', 'a guest has the low 52 bits of the metadata');
  if (table === 0) return match;
  const value = (BigInt(sliceNumber) << 52n) | (metadata?.value ?? 0n);
  const mask = SLICE_METADATA | (metadata ? maskOf(metadata) & GUEST_METADATA : 0n);
  return canonicalMatch([...match.filter((term) => term !== metadata), { field: FIELDS.metadata, value, mask }]);
}

/** Checks what can be told without a flow: that it names only the slice's ports, and no other group. */
export function checkGuestGroup({ outlets }: Plot, { buckets, selection }: Group): void {
  if (selection) throw new Denied('OFPGMFC_EPERM', 'a guest cannot choose a selection method');
  for (const { watchPort = PORT.ANY, watchGroup = GROUP.ANY, actions } of buckets) {
    if (watchGroup !== GROUP.ANY)
      throw new Denied('OFPGMFC_WATCH_UNSUPPORTED', "a guest's bucket cannot watch a group");
    if (watchPort !== PORT.ANY && !outlets.includes(watchPort))
      throw new Denied('OFPGMFC_BAD_WATCH', `port ${watchPort} is not the slice's`);
    for (const action of actions) {
      if (action.type === 'group')
        throw new Denied('OFPGMFC_CHAINING_UNSUPPORTED', "a guest's groups cannot be chained");
      if (action.type !== 'output' && action.type !== 'set_queue')
        afterRewrite({ match: [], rewritten: new Set() }, action);
      if (action.type === 'output' && ![...outlets, PORT.IN_PORT, PORT.CONTROLLER].includes(action.port))
        throw new Denied(
          'OFPBAC_BAD_OUT_PORT',
          "a bucket may send only to one of the slice's ports, or to the controller",
        );
    }
  }
}

/** A band that remarks rewrites the DSCP, by which others' flowspace may go. */
export function checkGuestMeter({ slice, outlets, territory }: Plot, { bands }: Meter): void {
  if (bands.every(({ type }) => type === 'drop')) return;
  if (bands.some(({ type }) => type === 'unknown'))
    throw new Denied('OFPMMFC_BAD_BAND', 'a guest cannot use vendor extensions');
  const claims = outlets.flatMap((port) =>
    [territory.claims, territory.beyond].flatMap((side) => side.get(port) ?? []),
  );
  if (claims.some(({ match }) => termOf(match, FIELDS.ip_dscp)) && claims.some((claim) => claim.slice !== slice))
    throw new Denied('OFPMMFC_BAD_BAND', "remarked packets could be another's");
}

/** The actions of a packet-out. LLDP need not be in the flowspace, so that a guest can find its links. */
export function cutPacketOut(estate: Estate, packet: Packet, written: readonly Action[]): Action[] {
  const { plot } = estate;
  const headers = headersOf(packet);
  const isInjected = packet.inPort === PORT.CONTROLLER;
  if (!isInjected && !plot.outlets.includes(packet.inPort))
    throw new Denied('OFPBRC_BAD_PORT', 'in_port is no port of the slice');
  const owner = isInjected ? undefined : ownerOf(plot.territory, packet);
  if (written.some((action) => action.type === 'output' && action.port === PORT.TABLE)) {
    if (written.length === 1 && owner?.slice === plot.slice) return [...written];
    throw new Denied(
      'OFPBRC_EPERM',
      "a packet goes to the tables only as it is, from a port on which it is the slice's",
    );
  }
  const isLldp = packet.layout.ethertype === ETHERTYPE.lldp;
  const area =
    plot.areas.find(({ match }) => covers(withoutPort(match), headers)) ?? (isLldp ? plot.areas[0] : undefined);
  if (!area) throw new Denied('OFPBRC_EPERM', 'the packet lies outside the flowspace');
  return new ActionCutter(
    estate,
    [...onPort(packet.inPort), ...headers],
    owner?.slice === plot.slice ? owner : area,
  ).actions(written);
}

/** A request that makes no sense in itself is refused as a switch would. */
export function asDenied(error: unknown): unknown {
  if (error instanceof MatchError) return new Denied('OFPBMC_BAD_VALUE', error.message);
  return error instanceof RuleError ? new Denied('OFPBMC_BAD_PREREQ', error.message) : error;
}
