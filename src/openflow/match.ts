/** Matches in one canonical form, and how they relate to each other. */
import { FIELDS, type Field, type FieldName } from './fields.ts';
import { type Action, ALL_TABLES, type Flow, type FlowFilter, GROUP, type Match, PORT, type Term } from './model.ts';
import { OVERLAYS, type Overlaid } from './registers.ts';

/** Terms that no packet could satisfy together, or a value too wide for its field. */
export class MatchError extends Error {
  override readonly name = 'MatchError';

  constructor(
    readonly field: Field,
    message: string,
  ) {
    super(message);
  }
}

/** The bit of `vlan_tci` and `vlan_vid` that says a tag is present. */
export const VLAN_PRESENT = 0x1000n;
export const VLAN_ID = 0xfffn;
export const VLAN_PRIORITY = 0xe000n;

/** OpenFlow 1.0 numbers its reserved ports from 0xff00. */
export function widenPort(port: number): number {
  return port >= 0xff00 ? port + 0xffff0000 : port;
}

/** The bits that a term looks at. */
export function maskOf(term: Term): bigint {
  return term.mask ?? term.field.fullMask;
}

type Respelling = (value: bigint, mask: bigint) => Term[];

const tag = (value: bigint, mask: bigint): Term[] => [{ field: FIELDS.vlan_tci, value, mask }];
const tagPriority: Respelling = (value, mask) => tag((value << 13n) | VLAN_PRESENT, (mask << 13n) | VLAN_PRESENT);

function tagNumber(value: bigint): Term[] {
  if (value === 0xffffn) return tag(0n, 0x1fffn);
  if (value > 0xfffn) throw new MatchError(FIELDS.dl_vlan, `${value} is not a VLAN ID`);
  return tag(value | VLAN_PRESENT, 0x1fffn);
}

function serviceType(value: bigint, mask: bigint): Term[] {
  if (value & 3n) throw new MatchError(FIELDS.nw_tos, 'nw_tos must be a multiple of 4; its low bits are nw_ecn');
  return [{ field: FIELDS.ip_dscp, value: value >> 2n, mask: mask >> 2n }];
}

function asRegisters(registers: readonly Overlaid[]): Respelling {
  return (value, mask) =>
    registers.map(({ field, at }) => {
      const shift = BigInt(at);
      return { field, value: (value >> shift) & field.fullMask, mask: (mask >> shift) & field.fullMask };
    });
}

/** Fields that are another view of some other field's bits. */
const RESPELLINGS = new Map<Field, Respelling>([
  [FIELDS.in_port_nxm, (value) => [{ field: FIELDS.in_port, value: BigInt(widenPort(Number(value))) }]],
  [FIELDS.vlan_vid, tag],
  [FIELDS.dl_vlan, tagNumber],
  [FIELDS.vlan_pcp, tagPriority],
  [FIELDS.dl_vlan_pcp, tagPriority],
  [FIELDS.nw_tos, serviceType],
  ...Array.from(OVERLAYS, ([wide, registers]) => [wide, asRegisters(registers)] as const),
]);

/** A tunnel option with an empty mask still asks that the option be present. */
function asksNothing(term: Term): boolean {
  return term.mask === 0n && !term.field.variable;
}

function trimmed(term: Term): Term {
  const { field } = term;
  const mask = term.mask === undefined ? undefined : term.mask & field.fullMask;
  const value = term.mask === undefined ? term.value : term.value & term.mask;
  if (value < 0n || value > field.fullMask) {
    throw new MatchError(field, `${term.value} does not fit ${field.name}, which goes up to ${field.fullMask}`);
  }
  if (mask === undefined) return term;
  if (mask === field.fullMask) return { field, value };
  return mask === term.mask && value === term.value ? term : { field, value, mask };
}

function compareFields(a: Field, b: Field): number {
  return a.order - b.order || (a === b ? 0 : a.name < b.name ? -1 : 1);
}

/** Terms mostly come in order, so the search starts from the end. */
function insert(match: Term[], term: Term): void {
  if (asksNothing(term)) return;
  let index = match.length;
  let before = index > 0 ? match[index - 1] : undefined;
  while (before && compareFields(before.field, term.field) > 0) {
    match[index--] = before;
    before = index > 0 ? match[index - 1] : undefined;
  }
  match[index] = term;
  if (before?.field !== term.field) return;
  if (!agree(before, term)) throw new MatchError(term.field, `${term.field.name} is given two different values`);
  const merged = { field: term.field, value: before.value | term.value, mask: maskOf(before) | maskOf(term) };
  match.splice(index - 1, 2, trimmed(merged));
}

function agree(a: Term, b: Term): boolean {
  return ((a.value ^ b.value) & maskOf(a) & maskOf(b)) === 0n;
}

/** An untagged frame has no priority; versions differ in whether they say so. */
function withoutAbsentPriority(term: Term): Term {
  if (term.field !== FIELDS.vlan_tci || term.value !== 0n || !(maskOf(term) & VLAN_PRESENT)) return term;
  return { field: term.field, value: 0n, mask: maskOf(term) & ~VLAN_PRIORITY };
}

/**
 * One form for equal matches, whatever the version or spelling: in table order, masks trimmed, every VLAN field as
 * `vlan_tci`, wide registers as `reg0` to `reg31`, `nw_tos` as `ip_dscp`. Throws `MatchError`.
 */
export function canonicalMatch(terms: Iterable<Term>): Match {
  const match: Term[] = [];
  for (const given of terms) {
    const term = trimmed(given);
    const respell = RESPELLINGS.get(term.field);
    if (!respell) insert(match, term);
    else if (!asksNothing(term)) for (const part of respell(term.value, maskOf(term))) insert(match, trimmed(part));
  }
  const first = match[0];
  const saysEthernet = first?.field === FIELDS.packet_type && first.value === 0n;
  if (saysEthernet && match.some((term) => term.field.prerequisite === 'ethernet')) match.shift();
  // The copy also sheds the spare capacity of a grown array, which counts in a table of 100,000 flows.
  return match.map(withoutAbsentPriority);
}

type Integer = number | bigint;

/** A match from values by field name; a pair is a value and its mask. */
export function matchOf(values: Partial<Record<FieldName, Integer | readonly [Integer, Integer]>>): Match {
  const terms: Term[] = [];
  for (const [name, given] of Object.entries(values)) {
    const field = FIELDS[name as FieldName];
    if (typeof given === 'object') terms.push({ field, value: BigInt(given[0]), mask: BigInt(given[1]) });
    else if (given !== undefined) terms.push({ field, value: BigInt(given) });
  }
  return canonicalMatch(terms);
}

export function termOf(match: Match, field: Field | FieldName): Term | undefined {
  const wanted = typeof field === 'string' ? FIELDS[field] : field;
  for (const term of match) if (term.field === wanted) return term;
  return undefined;
}

export function sameMatch(a: Match, b: Match): boolean {
  if (a.length !== b.length) return false;
  return a.every((term, index) => {
    const other = b[index];
    return term.field === other?.field && term.value === other.value && term.mask === other.mask;
  });
}

/** Whether every packet that `narrow` matches also matches `wide`. */
export function covers(wide: Match, narrow: Match): boolean {
  return wide.every((term) => {
    const other = termOf(narrow, term.field);
    return other !== undefined && (maskOf(term) & ~maskOf(other)) === 0n && agree(term, other);
  });
}

/** Whether some packet matches both. */
export function overlaps(a: Match, b: Match): boolean {
  return a.every((term) => {
    const other = termOf(b, term.field);
    return other === undefined || agree(term, other);
  });
}

/** The ports, or the groups, that these actions send to, as a filter's `outPort` and `outGroup` mean them. */
export function outputsOf(actions: readonly Action[], kind: 'port' | 'group', found: number[] = []): number[] {
  for (const action of actions) {
    if ('actions' in action) outputsOf(action.actions, kind, found);
    else if (action.type === 'group' && kind === 'group') found.push(action.group);
    else if (action.type === 'controller' && kind === 'port') found.push(PORT.CONTROLLER);
    else if ((action.type === 'output' || action.type === 'enqueue') && kind === 'port') found.push(action.port);
  }
  return found;
}

/** Whether a dump, modify or delete with this filter concerns the flow (OpenFlow 1.3, section 6.4). */
export function selects(filter: FlowFilter, flow: Flow, strict: boolean): boolean {
  const { table = ALL_TABLES, outPort = PORT.ANY, outGroup = GROUP.ANY, cookie, cookieMask } = filter;
  if (table !== ALL_TABLES && table !== flow.table) return false;
  if (cookieMask && ((cookie ?? 0n) ^ flow.cookie) & cookieMask) return false;
  if (strict && filter.priority !== undefined && filter.priority !== flow.priority) return false;
  if (!(strict ? sameMatch : covers)(filter.match, flow.match)) return false;
  if (outPort !== PORT.ANY && !outputsOf(flow.actions, 'port').includes(outPort)) return false;
  return outGroup === GROUP.ANY || outputsOf(flow.actions, 'group').includes(outGroup);
}
