/** `ct` and the `nat` inside it. */
import { formatIpv4, formatIpv6, parseIpv4, parseIpv6 } from '../../addresses.ts';
import type { Action, NatRange } from '../../model.ts';
import { fail, type Span, shown } from '../error.ts';
import { formatTable, type Names, readTable, type Scope } from '../names.ts';
import { NamedNumbers, parseNumber, uint16 } from '../numbers.ts';
import { around, defined, keyOf, Options, slice, type Token, tokensOf } from '../tokens.ts';
import { type ActionOf, call, fieldOption, type ListReader, readNumberOrSubfield } from './syntax.ts';

export const HELPERS = new NamedNumbers('alg', 16, { ftp: 21, tftp: 69 });
export const CT_KEYS = ['commit', 'force', 'table', 'zone', 'nat', 'exec', 'alg'] as const;
export const NAT_KEYS = ['src', 'dst', 'persistent', 'hash', 'random'] as const;

export function readConntrack(token: Token, scope: Scope, readList: ListReader): Action {
  const options = new Options('ct', CT_KEYS);
  const actions: Action[] = [];
  for (const argument of tokensOf(token)) {
    if (argument.key === 'exec') actions.push(...readList(argument, scope));
    else if (argument.key !== 'nat') options.add(argument);
    else actions.push(...readList(slice(token, argument.keyAt - token.at, argument.end - token.at), scope));
  }
  const action: ActionOf<'ct'> = {
    type: 'ct',
    commit: options.flag('commit'),
    force: options.flag('force'),
    zone: options.read('zone', (zone) => readNumberOrSubfield(zone, uint16)) ?? 0,
    alg: options.read('alg', HELPERS.parse) ?? 0,
    actions,
  };
  const table = options.get('table');
  return table ? { ...action, table: readTable(table, scope) } : action;
}

export function formatConntrack(
  { commit, force, table, zone, alg, actions }: ActionOf<'ct'>,
  names: Names | undefined,
  formatList: (actions: readonly Action[], names?: Names) => string,
): string {
  const [first] = actions;
  const rest = first?.type === 'nat' ? actions.slice(1) : actions;
  return call('ct', [
    commit && 'commit',
    force && 'force',
    table !== undefined && `table=${formatTable(table, names)}`,
    fieldOption('zone', zone, 0),
    first?.type === 'nat' && formatNat(first),
    rest.length > 0 && `exec(${formatList(rest, names)})`,
    alg !== 0 && `alg=${HELPERS.format(alg)}`,
  ]);
}

/** Ports follow a colon, so an IPv6 address before them is in brackets. */
function splitPorts(span: Span, family: 4 | 6): [addresses: Span, ports?: Span] {
  const colon = span.text.lastIndexOf(':');
  const hasPorts = colon >= 0 && (family === 4 || span.text[colon - 1] === ']');
  return hasPorts ? [slice(span, 0, colon), slice(span, colon + 1)] : [span];
}

/** `ADDRESS[-ADDRESS][:PORT[-PORT]]`. An address may be empty, because the wire can carry ports alone. */
function readRange(span: Span): NatRange {
  const family = /\[|:.*:/.test(span.text) ? 6 : 4;
  const [addresses, ports] = splitPorts(span, family);
  if (ports?.text === '') fail(ports, 'a nat port is missing here');
  const address = (part: Span | undefined): bigint | undefined => {
    const text = family === 6 ? part?.text.replace(/^\[(.*)\]$/, '$1') : part?.text;
    if (!part || !text) return undefined;
    return (family === 4 ? parseIpv4 : parseIpv6)(text) ?? fail(part, `${shown(text)} is not an IPv${family} address`);
  };
  const port = (part: Span | undefined): number | undefined =>
    part?.text ? parseNumber(part, 16, 'a nat port') : undefined;
  const [addressMin, addressMax] = around(addresses, '-') ?? [addresses];
  const [portMin, portMax] = ports ? (around(ports, '-') ?? [ports]) : [];
  return defined({
    family,
    addressMin: address(addressMin),
    addressMax: address(addressMax),
    portMin: port(portMin),
    portMax: port(portMax),
  });
}

/** `range=` is our own, for a range without a direction, which only the wire can carry. */
export function readNat(token: Token): Action {
  const options = Options.of(token, [...NAT_KEYS, 'range']);
  const [source, destination] = [options.get('src'), options.get('dst')];
  if (source && destination) fail(keyOf(destination), 'give src or dst, not both');
  const range = source ?? destination ?? options.get('range');
  return defined({
    type: 'nat',
    direction: source ? 'src' : destination && 'dst',
    range: range?.text ? readRange(range) : undefined,
    persistent: options.flag('persistent'),
    ports: options.oneOf('hash', 'random'),
  });
}

function formatRange({ family, addressMin, addressMax, portMin, portMax }: NatRange): string {
  const hasPorts = portMin !== undefined || portMax !== undefined;
  const address = (value: bigint | undefined): string => {
    const text = value === undefined ? '' : (family === 4 ? formatIpv4 : formatIpv6)(value);
    return family === 6 && (hasPorts || text === '') ? `[${text}]` : text;
  };
  const addresses = address(addressMin) + (addressMax === undefined ? '' : `-${address(addressMax)}`);
  if (!hasPorts) return addresses;
  return `${addresses}:${portMin ?? ''}${portMax === undefined ? '' : `-${portMax}`}`;
}

export function formatNat({ direction, range, persistent, ports }: ActionOf<'nat'>): string {
  if (!direction && !range && !persistent && !ports) return 'nat';
  return call('nat', [
    range ? `${direction ?? 'range'}=${formatRange(range)}` : direction,
    persistent && 'persistent',
    ports,
  ]);
}
