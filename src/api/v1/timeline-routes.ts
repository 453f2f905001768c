import type { Controller } from '../../controller/controller.ts';
import type { Link } from '../../controller/network/network.ts';
import { dpidNamed } from '../../controller/plan/switch-names.ts';
import type { Curve } from '../../controller/rates/rate-history.ts';
import type { Endpoint } from '../../fabric/network.ts';
import { RATE_SPANS } from './contract/rate-spans.ts';
import type { ParamOf, RatesRoute } from './contract/routes.ts';
import { tenantAt } from './network-routes.ts';
import { type Router, refuse } from './router.ts';
import { momentView, ratesView, timelineView } from './views/timeline.ts';

export function portCalled({ config, network }: Controller, name: string, port: string): Endpoint {
  const end = { dpid: dpidNamed(config, network, name) ?? '', port: Number(port) };
  const isKnown = network.portAt(end) ?? network.observed.portAt(end);
  return isKnown ? end : refuse(404, `There is no port ${port} on switch ${name}`);
}

export function linkCalled({ network }: Controller, id: string): Link {
  return network.links.get(id) ?? network.observed.links.get(id) ?? refuse(404, `There is no link ${id}`);
}

export function addTimelineRoutes(router: Router, controller: Controller): void {
  const { network, learning, rates, timeline, clock } = controller;
  const addRates = (
    route: RatesRoute,
    find: (param: (name: ParamOf<RatesRoute>) => string) => Record<string, Curve>,
  ): void => router.add(route, ({ param, query }) => ratesView(find(param), RATE_SPANS[query.span], clock.now()));

  addRates('GET /switches/{dpid}/ports/{port}/rates', (param) =>
    rates.ofPort(portCalled(controller, param('dpid'), param('port'))),
  );
  addRates('GET /links/{id}/rates', (param) => {
    const { a, b } = linkCalled(controller, param('id'));
    return { aToB: rates.ofPort(a).sent, bToA: rates.ofPort(b).sent };
  });
  addRates('GET /tenants/{name}/rates', (param) => rates.ofTenant(tenantAt(controller, param('name'))));
  addRates('GET /dataflows/{id}/rates', (param) => {
    const sampled = network.observed.dataflows.get(param('id'));
    if (sampled) return rates.ofSampled(sampled);
    const dataflow = learning.dataflows.get(Number(param('id'))) ?? refuse(404, `There is no dataflow ${param('id')}`);
    const shares = ['sent', 'carried', 'lost'] as const;
    return Object.fromEntries(shares.map((share) => [share, rates.ofDataflow(dataflow, share)]));
  });

  router.add('GET /timeline', () => timelineView(controller));
  router.add('GET /timeline/network', ({ query: { at, observed } }) => {
    timeline.look();
    const from = timeline.runs[0]?.from ?? 0;
    if (at < from) refuse(404, `The network is kept only from ${new Date(from).toISOString()} on`);
    if (at > clock.now()) refuse(404, 'That moment has yet to come');
    return momentView(controller, at, observed);
  });
}
