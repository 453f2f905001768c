/** `multipath`, `bundle` and `bundle_load`, which choose by a hash of the packet. */
import type { Action } from '../../model.ts';
import { fail } from '../error.ts';
import { formatPort, type Names, readPort, type Scope } from '../names.ts';
import { NamedNumbers, parseDecimal } from '../numbers.ts';
import { formatSubfield, readSubfield } from '../subfields.ts';
import { defined, keyOf, partsOf, slice, type Token, tokensOf } from '../tokens.ts';
import type { ActionOf } from './syntax.ts';

export const HASH_FIELDS = new NamedNumbers('set of hash fields', 16, {
  eth_src: 0,
  symmetric_l4: 1,
  symmetric_l3l4: 2,
  'symmetric_l3l4+udp': 3,
  nw_src: 4,
  nw_dst: 5,
  symmetric_l3: 6,
});
export const MULTIPATH_ALGORITHMS = new NamedNumbers('algorithm', 16, {
  modulo_n: 0,
  hash_threshold: 1,
  hrw: 2,
  iter_hash: 3,
});
export const BUNDLE_ALGORITHMS = new NamedNumbers('algorithm', 16, { active_backup: 0, hrw: 1 });

export function readMultipath(token: Token): Action {
  const [fields, basis, algorithm, links, arg, to, extra] = partsOf(token).filter((part) => part.text !== '');
  if (!fields || !basis || !algorithm || !links || !arg || !to || extra) {
    fail(keyOf(token), 'write it as multipath(FIELDS,BASIS,ALGORITHM,LINKS,ARG,FIELD[])');
  }
  return {
    type: 'multipath',
    fields: HASH_FIELDS.parse(fields),
    basis: parseDecimal(basis, 16, 'the basis'),
    algorithm: MULTIPATH_ALGORITHMS.parse(algorithm),
    links: parseDecimal(links, 32, 'the number of links'),
    arg: parseDecimal(arg, 32, 'the argument'),
    to: readSubfield(to),
  };
}

export function formatMultipath({ fields, basis, algorithm, links, arg, to }: ActionOf<'multipath'>): string {
  const hash = `${HASH_FIELDS.format(fields)},${basis},${MULTIPATH_ALGORITHMS.format(algorithm)}`;
  return `multipath(${hash},${links},${arg},${formatSubfield(to)})`;
}

/** Open vSwitch before 2.15 writes `slaves:` for `members:`. */
export function readBundle(token: Token, scope: Scope): Action {
  const loads = token.key.toLowerCase() === 'bundle_load';
  const usage = `write it as ${token.key}(FIELDS,BASIS,ALGORITHM,ofport,${loads ? 'FIELD[],' : ''}members:PORT,…)`;
  const mark = /\b(?:members|slaves) *:/i.exec(token.text) ?? fail(keyOf(token), usage);
  const head = partsOf(slice(token, 0, mark.index)).filter((part) => part.text !== '');
  const [fields, basis, algorithm, memberType, to] = head;
  if (
    !fields ||
    !basis ||
    !algorithm ||
    memberType?.text.toLowerCase() !== 'ofport' ||
    head.length !== (loads ? 5 : 4)
  ) {
    fail(keyOf(token), usage);
  }
  const list = slice(token, mark.index + mark[0].length);
  const members = tokensOf(/^\[.*\]$/.test(list.text) ? slice(list, 1, -1) : list);
  return defined({
    type: 'bundle',
    fields: HASH_FIELDS.parse(fields),
    basis: parseDecimal(basis, 16, 'the basis'),
    algorithm: BUNDLE_ALGORITHMS.parse(algorithm),
    members: members.map((member) => readPort(slice(token, member.keyAt - token.at, member.end - token.at), scope)),
    to: to && readSubfield(to),
  });
}

export function formatBundle({ fields, basis, algorithm, members, to }: ActionOf<'bundle'>, names?: Names): string {
  const hash = `${HASH_FIELDS.format(fields)},${basis},${BUNDLE_ALGORITHMS.format(algorithm)},ofport`;
  const ports = `members:${members.map((port) => formatPort(port, names)).join(',')}`;
  return to ? `bundle_load(${hash},${formatSubfield(to)},${ports})` : `bundle(${hash},${ports})`;
}
