import { expect, test } from 'vitest';
import type { Row } from '../../ovsdb/schema.ts';
import { LogicalNetwork } from './logical-network.ts';
import { rowsOf } from './rows.testkit.ts';

/** Each pair is a router and a switch. A switch whose name begins with `public` has a `localnet` port. */
function joined(...pairs: [router: string, bridge: string][]) {
  const [routers, switches, near, far] = [{}, {}, {}, {}] as Record<string, Row>[];
  const add = (table: Record<string, Row> = {}, name: string, port: string) => {
    table[name] = { name, ports: [...((table[name]?.ports as string[]) ?? []), port] };
  };
  for (const [router, bridge] of pairs) {
    const [up, down, out] = [`${bridge}-${router}`, `${router}-${bridge}`, `${bridge}-out`];
    if (bridge.startsWith('public') && !switches?.[bridge]) add(switches, bridge, out);
    add(routers, router, down);
    add(switches, bridge, up);
    Object.assign(far ?? {}, { [down]: { name: down } });
    Object.assign(near ?? {}, {
      [up]: { name: up, type: 'router', options: { 'router-port': down } },
      [out]: { name: out, type: 'localnet' },
    });
  }
  const tables = {
    Logical_Router: routers,
    Logical_Switch: switches,
    Logical_Switch_Port: near,
    Logical_Router_Port: far,
  };
  return new LogicalNetwork(rowsOf(tables as Record<string, Record<string, Row>>));
}

const membersIn = ({ tenants }: LogicalNetwork) =>
  Object.fromEntries(tenants.map(({ name, datapaths }) => [name, datapaths.map((one) => one.name).join()]));

test('what is joined is one tenant, named after its first router', () => {
  expect(membersIn(joined(['r2', 'b'], ['r1', 'a'], ['r1', 'b'], ['r1', 'public'], ['r3', 'c']))).toEqual({
    'ovn:r1': 'a,b,public,r1,r2',
    'ovn:r3': 'c,r3',
  });
});

test('a provider network that routers share stands alone, and each side knows the other', () => {
  const network = joined(['r1', 'a'], ['r1', 'public'], ['r2', 'b'], ['r2', 'public']);
  expect(membersIn(network)).toEqual({ 'ovn:r1': 'a,r1', 'ovn:r2': 'b,r2', 'ovn:public': 'public' });
  expect([...(network.tenants[0]?.borders ?? [])]).toEqual([
    ['r1-public', { tenant: 'ovn:public', datapath: 'public' }],
  ]);
  expect(network.tenants[2]?.borders.get('public-r2')).toEqual({ tenant: 'ovn:r2', datapath: 'r2' });
});

test('names that are empty, taken, or unfit for a URL are told apart by UUID', () => {
  const Logical_Switch = {
    '11111111-0': { name: 'a' },
    '22222222-0': { name: 'a' },
    '33333333-0': {},
    '44444444-0': { name: 'x/y ?' },
  };
  expect(Object.keys(membersIn(new LogicalNetwork(rowsOf({ Logical_Switch }))))).toEqual([
    'ovn:a-11111111',
    'ovn:a-22222222',
    'ovn:switch-33333333',
    'ovn:x-y---44444444',
  ]);
});

test("a port group's ACLs are on the switches that have its ports, once", () => {
  const { tenants } = new LogicalNetwork(
    rowsOf({
      Logical_Switch: { a: { name: 'a', ports: ['p', 'q'] }, b: { name: 'b', ports: ['r'] } },
      Port_Group: { g: { name: 'web', ports: ['p', 'q'], acls: ['x'] } },
      ACL: { x: { name: 'no-ssh', direction: 'to-lport', priority: 7, match: 'tcp', action: 'drop' } },
    }),
  );
  expect(tenants.map(({ datapaths }) => datapaths[0]?.acls.map(({ name, group }) => `${name} ${group}`))).toEqual([
    ['no-ssh web'],
    [],
  ]);
});
