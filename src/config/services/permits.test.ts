import fc from 'fast-check';
import { expect, test } from 'vitest';
import { editObject } from '../edit.ts';
import { parsePath } from '../path.ts';
import { contains, networkOf, prefixOf } from '../prefix.ts';
import { Config, Draft } from '../tree.ts';
import { serviceRules } from './permits.ts';
import { fewestPrefixes } from './spans.ts';

const SEEDED = { seed: 5746, numRuns: 150 };
const TODAY = '2030-06-15';
const BASE = 0x0a000000n;

function configOf(objects: Record<string, unknown>): Draft {
  const draft = new Draft(new Config());
  for (const [path, value] of Object.entries(objects))
    editObject(draft, parsePath(path).place, { method: 'add', params: { path, value } });
  return draft;
}

const between = (first: number, last: number) => Array.from({ length: last - first + 1 }, (_, at) => first + at);

/** The topology below, as a table. Addresses are the last byte of 10.0.0.x. */
const OBJECTS = [
  { name: 'network:a', network: 'a', addresses: between(0, 15) },
  { name: 'network:b', network: 'b', addresses: between(16, 31) },
  { name: 'host:a2', network: 'a', addresses: [2] },
  { name: 'host:a3', network: 'a', addresses: [3] },
  { name: 'host:many', network: 'a', addresses: between(3, 12) },
  { name: 'host:id:x@y.z.b', network: 'b', addresses: [20] },
  { name: 'interface:r.a', network: 'a', router: 'r', addresses: [1] },
  { name: 'interface:r.vip', router: 'r', addresses: between(32, 35) },
  { name: 'interface:s.b', network: 'b', router: 's', addresses: [17] },
];
const TOPOLOGY = {
  'network:a': {
    ip: '10.0.0.0/28',
    'host:a2': { ip: '10.0.0.2' },
    'host:a3': { ip: '10.0.0.3' },
    'host:many': { range: '10.0.0.3-10.0.0.12' },
  },
  'network:b': { ip: '10.0.0.16/28', 'host:id:x@y.z': { ip: '10.0.0.20' } },
  'network:far': { ip: '192.0.2.0/24' },
  'router:r': { 'interface:a': { ip: '10.0.0.1' }, 'interface:vip': { ip: '10.0.0.32/30', vip: null } },
  'router:s': { 'interface:b': { ip: '10.0.0.17' } },
};

type Thing = (typeof OBJECTS)[number];
/** An expression's text, and a plain reading of it, given what `user` and `group:g` hold. */
interface Expression {
  text: string;
  holds(thing: Thing, named: Record<string, Expression>): boolean;
}

const is = (kind: string, { name }: Thing) => name.startsWith(kind);
const RELATED: Record<string, (thing: Thing, from: Thing) => boolean> = {
  host: (thing, from) => thing === from || (is('network', from) && from.network === thing.network),
  network: (thing, from) => from.network === thing.network,
  interface: (thing, from) => (is('network', from) ? from.network === thing.network : from.router === thing.router),
};

function unions(depth: number, ...words: string[]): fc.Arbitrary<Expression> {
  const leaf = fc.constantFrom<Expression>(
    ...OBJECTS.map((one): Expression => ({ text: one.name, holds: (thing) => thing === one })),
    { text: 'interface:r.[all]', holds: ({ router }) => router === 'r' },
    ...words.map((text): Expression => ({ text, holds: (thing, named) => named[text]?.holds(thing, named) ?? false })),
  );
  const derived = () =>
    fc.tuple(fc.constantFrom(...Object.entries(RELATED)), unions(depth - 1, ...words)).map(
      ([[kind, related], inner]): Expression => ({
        text: `${kind}:[${inner.text}]${kind === 'interface' ? '.[all]' : ''}`,
        holds: (thing, named) =>
          is(kind, thing) && OBJECTS.some((from) => related(thing, from) && inner.holds(from, named)),
      }),
    );
  const term = depth > 0 ? fc.oneof(leaf, derived()) : leaf;
  const element = fc.tuple(term, fc.array(fc.tuple(fc.boolean(), term), { maxLength: 2 })).map(
    ([first, others]): Expression => ({
      text: first.text + others.map(([not, { text }]) => (not ? `&!${text}` : ` & ${text}`)).join(''),
      holds: (thing, named) =>
        first.holds(thing, named) && others.every(([not, other]) => other.holds(thing, named) !== not),
    }),
  );
  return fc.uniqueArray(element, { minLength: 1, maxLength: 3, selector: ({ text }) => text }).map((elements) => ({
    text: elements.map(({ text }) => text).join(', '),
    holds: (thing, named) => elements.some((one) => one.holds(thing, named)),
  }));
}

test('a rule matches the addresses that a plain reading of its sets gives', () => {
  const property = fc.property(unions(1), unions(1, 'group:g'), unions(2, 'group:g', 'user'), (group, user, src) => {
    const config = configOf({
      ...TOPOLOGY,
      'group:g': { elements: group.text },
      'service:s': { user: user.text, rules: { action: 'deny', src: src.text, dst: 'network:far', prt: 'ip' } },
    });
    const prefixes = serviceRules(config, TODAY)[0]?.crossings[0]?.src ?? [];
    const things = OBJECTS.filter((thing) => src.holds(thing, { user, 'group:g': group }));
    expect(between(0, 40).filter((at) => prefixes.some((prefix) => contains(prefix, BASE + BigInt(at))))).toEqual(
      between(0, 40).filter((at) => things.some(({ addresses }) => addresses.includes(at))),
    );
  });
  fc.assert(property, SEEDED);
});

test('merged prefixes cover each address once, and no two could be one', () => {
  const run = fc.tuple(fc.nat(200), fc.nat(40)).map(([first, more]) => [first, first + more] as const);
  const property = fc.property(fc.array(run, { maxLength: 8 }), (runs) => {
    const prefixes = fewestPrefixes(runs.map(([a, b]) => ({ version: 4, first: BigInt(a), last: BigInt(b) })));
    expect(between(0, 255).map((at) => prefixes.filter((prefix) => contains(prefix, BigInt(at))).length)).toEqual(
      between(0, 255).map((at) => Number(runs.some(([first, last]) => first <= at && at <= last))),
    );
    const parents = prefixes.map((prefix) => `${networkOf({ ...prefix, length: prefix.length - 1 })}/${prefix.length}`);
    expect(new Set(parents).size).toBe(prefixes.length);
  });
  fc.assert(property, SEEDED);
  expect(fewestPrefixes([{ version: 6, first: 0n, last: 2n ** 128n - 1n }])).toEqual([prefixOf('::/0')]);
});

function rulesOf(prt: string, more: object = {}) {
  const rules = { action: 'permit', src: 'user', dst: ['network:b', 'network:six'], prt };
  const service = { user: ['network:a', 'network:six'], rules, ...more };
  return serviceRules(configOf({ ...TOPOLOGY, 'network:six': { ip: '2001:db8::/64' }, 'service:s': service }), TODAY);
}

test.each<[string, object?, object?]>([
  ['ip', {}, {}],
  ['tcp 80', { protocol: 6, dst_port: 80 }, { protocol: 6, src_port: 80 }],
  [
    'udp 1024-65535:22',
    { protocol: 17, src_port: 1024, src_port_end: 65535, dst_port: 22 },
    { protocol: 17, dst_port: 1024, dst_port_end: 65535, src_port: 22 },
  ],
  ['proto 50', { protocol: 50 }, { protocol: 50 }],
  ['icmp', { protocol: 1 }, { protocol: 1, icmp_type: 0 }],
  ['icmp 8/0', { protocol: 1, icmp_type: 8, icmp_code: 0 }, { protocol: 1, icmp_type: 0 }],
  ['icmp 0', { protocol: 1, icmp_type: 0 }, undefined],
  ['icmpv6', undefined, undefined],
])('%s and its replies', (prt, there, back) => {
  const [a, b] = [[prefixOf('10.0.0.0/28')], [prefixOf('10.0.0.16/28')]];
  const crossings = [
    { src: a, dst: b, protocols: there ? [there] : [] },
    { src: b, dst: a, protocols: back ? [back] : [] },
  ];
  expect(rulesOf(prt)).toEqual([{ path: 'service:s,rules,1', action: 'permit', ended: false, crossings }]);
});

test('a service ends when it is disabled, or as the day of disable_at begins', () => {
  const cases = [{ disabled: null }, { disabled: false }, { disable_at: TODAY }, { disable_at: '2030-06-16' }];
  expect(cases.map((more) => rulesOf('ip', more).filter(({ ended }) => !ended).length)).toEqual([0, 1, 0, 1]);
});
