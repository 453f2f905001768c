/** The named services that a VTN enforces, as clauses. */
import type { ServiceRule } from '../../config/services/permits.ts';
import { formatIpv4 } from '../../openflow/addresses.ts';
import { ETHERTYPE } from '../../packet/index.ts';
import { MAX_ROUTERS } from '../tables.ts';
import { hopsOf, type Tenant } from '../tenant/model.ts';
import { type AddressClasses, addressClassesOf } from './address-classes.ts';
import type { Clause, Post } from './clause.ts';
import type { FlowList } from './flow-list.ts';

export interface Enforcement {
  /** Deeper than it was, if it has classes. */
  readonly tenant: Tenant;
  readonly clauses: readonly Clause[];
  readonly classes?: { readonly post: Post; readonly prefixes: AddressClasses['prefixes'] };
}

const PRIORITY = { deny: 40, permit: 30, own: 20, rest: 10 } as const;

/** Denials first, then permits, then the vRouters' own addresses; all other IPv4 is dropped. */
export function enforcementOf(plain: Tenant, rules: readonly ServiceRule[]): Enforcement {
  const vtn = `vtn:${plain.name}`;
  // Classes take the tables of one more hop wherever a packet is judged: at its first vRouter or, with redirects, at each.
  const depth = plain.depth + (plain.redirectsToRouter ? plain.depth : 1);
  const classes = plain.depth > 0 && depth <= MAX_ROUTERS ? addressClassesOf(rules) : undefined;
  const tenant = classes ? { ...plain, depth } : plain;
  const post: Post = {
    place: vtn,
    stage: 'services',
    node: '',
    hops: tenant.redirectsToRouter ? hopsOf(tenant).slice(0, classes && -1) : [0],
    dpids: tenant.depth > 0 ? tenant.edges : [],
    classed: classes && true,
  };
  const clause = (path: string, kind: keyof typeof PRIORITY, matches: FlowList['matches']): Clause => ({
    post,
    path,
    priority: PRIORITY[kind],
    list: { ipv6: false, matches },
    effect: kind === 'permit' || kind === 'own' ? { kind: 'pass' } : { kind: 'drop', reason: 'filter' },
  });
  const matchesOf = ({ crossings }: ServiceRule): FlowList['matches'] =>
    crossings.flatMap(({ src, dst, protocols }) => {
      const between = { src: classes?.of('src', src) ?? src, dst: classes?.of('dst', dst) ?? dst };
      return protocols.map((protocol) => ['', { ethertype: ETHERTYPE.ipv4, ...protocol }, between] as const);
    });
  const own = tenant.routers.flatMap(({ interfaces }) =>
    interfaces.map(({ prefix }) => ['', { dst: formatIpv4(prefix.address) }] as const),
  );
  const clauses = [
    ...(['deny', 'permit'] as const).flatMap((kind) =>
      rules
        .filter(({ action, ended }) => action === kind && !ended)
        .map((rule) => clause(rule.path, kind, matchesOf(rule))),
    ),
    clause(`${vtn},vrouters`, 'own', own),
    clause(`${vtn},enforce_services`, 'rest', [['', { ethertype: ETHERTYPE.ipv4 }]]),
  ];
  return { tenant, clauses, classes: classes && { post, prefixes: classes.prefixes } };
}
