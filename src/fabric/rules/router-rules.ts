/** A vRouter's routes. What it cannot forward by itself goes to the controller, which speaks for it. */
import { formatPrefix, netmaskOf } from '../../config/prefix.ts';
import type { Action } from '../../openflow/model.ts';
import { ETHERTYPE } from '../../packet/index.ts';
import { NODE } from '../layout.ts';
import type { GeneratedRule, Placement } from '../rulebook.ts';
import { tableOf } from '../tables.ts';
import { tallies } from '../tallies.ts';
import { type Bridge, hopsOf, type Route, type Router, type Tenant } from '../tenant/model.ts';
import {
  ANY_TAG,
  type Fields,
  note,
  noted,
  onTo,
  onVlan,
  placedOn,
  rulesFor,
  setField,
  setVlan,
  WATCH,
} from './vocabulary.ts';

const IPV4: Fields = { eth_type: ETHERTYPE.ipv4 };
const OWN_ADDRESS_PRIORITY = 100;

export function routerRules(tenant: Tenant): Placement[] {
  const rules = hopsOf(tenant)
    .slice(0, -1)
    .flatMap((hop) => [
      rulesFor(`vtn:${tenant.name}`, tenant)(tableOf('neighbour', hop), 1, noted({ tenant: tenant.number }), [WATCH]),
      ...tenant.routers.flatMap((router) => routeRules(tenant, router, hop)),
    ]);
  const speakers = [...tenant.bridges.values()].flatMap((bridge) =>
    bridge.speakers.flatMap(({ prefix, mac }) => neighbourRules(tenant, bridge, prefix.address, mac, 20)),
  );
  return placedOn(tenant.edges, [...rules, ...speakers]);
}

function routeRules(tenant: Tenant, router: Router, hop: number): GeneratedRule[] {
  const rule = rulesFor(`vtn:${tenant.name},vrouter:${router.name}`, tenant);
  const table = tableOf('route', hop);
  const here = noted({ tenant: tenant.number, to: NODE.router + router.number });
  const forward = ({ destination, via, out }: Route): GeneratedRule => {
    const gateway = tenant.gateways.find(({ bridge, address }) => bridge === out.bridge && address === via);
    const actions: Action[] = [
      { type: 'dec_ttl' },
      setField('eth_src', out.mac),
      setVlan(out.tag),
      note({ at: out.link, to: gateway ? NODE.gateway + gateway.number : NODE.connected }),
      onTo(tenant, 'neighbour', hop),
    ];
    const counts = [
      ...tallies('tx', 'unicast', router.name, `${router.name}.${out.interface}`),
      ...tallies('rx', 'unicast', tenant.bridges.get(out.bridge)?.name ?? ''),
      ...tallies('route', formatPrefix(destination), router.name),
    ];
    const fields: Fields = { ...here, ...ANY_TAG, ...IPV4, ip_dst: [destination.address, netmaskOf(destination)] };
    return rule(table, 10 + destination.length, fields, actions, { counts });
  };
  return [
    rule(table, 1, here, [WATCH]),
    rule(table, 2, { ...here, ...IPV4 }, [WATCH], { counts: tallies('drop', 'noRoute', router.name, '') }),
    ...router.interfaces.map(({ prefix }) =>
      rule(table, OWN_ADDRESS_PRIORITY, { ...here, ...IPV4, ip_dst: prefix.address }, [WATCH]),
    ),
    ...router.routes.map(forward),
  ];
}

/** The vRouters' ARP table: this address on this vBridge has this MAC, as a destination and as a next hop. */
export function neighbourRules(
  tenant: Tenant,
  bridge: Bridge,
  address: bigint,
  mac: bigint,
  priority: number,
): GeneratedRule[] {
  const gateway = tenant.gateways.find((one) => one.bridge === bridge.path && one.address === address);
  const cases = [
    { ...noted({ to: NODE.connected }), ...IPV4, ip_dst: address },
    ...(gateway ? [noted({ to: NODE.gateway + gateway.number })] : []),
  ];
  return hopsOf(tenant)
    .slice(0, -1)
    .flatMap((hop) =>
      cases.map((fields) =>
        rulesFor(bridge.path, tenant)(tableOf('neighbour', hop), priority, { ...fields, ...onVlan(bridge.tag) }, [
          setField('eth_dst', mac),
          note({ to: 0 }),
          onTo(tenant, 'router_out', hop + 1),
        ]),
      ),
    );
}
