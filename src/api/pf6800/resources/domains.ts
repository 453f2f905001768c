/** 3.7: domains, with their core and their subdomains. */
import type { State } from '../../state.ts';
import type { Domain } from '../../v1/contract/network.ts';
import { domainViews } from '../../v1/views/domains.ts';
import { tenantViews } from '../../v1/views/tenants.ts';
import type { Call, Resource } from '../call.ts';
import type { Element } from '../document.ts';
import { check, named } from '../errors.ts';
import { showDpid, showLatest, showTime, yesOrNo } from '../spelling.ts';
import { name } from '../values.ts';
import { gatewayDetail, gatewaySummary, gatewaySwitches, STATUSES, type Subdomain, statusOf } from './gateways.ts';
import { portsOf } from './switches.ts';

/** Every subdomain forwards as the core does. */
const PATH_CONTROL = 'pf-standard';

export const DOMAINS: Resource[] = [
  { uri: '/realnetwork/ofsdomains', GET: (call) => domainInfo(call, summary) },
  { uri: '/realnetwork/ofsdomains/detail', GET: (call) => domainInfo(call, detail) },
];

function chosenDomains(call: Call): Domain[] {
  const query = call.query({ ofs_domain_name: name.optional(), ofs_subdomain_name: name.optional() });
  check(query.ofs_domain_name || !query.ofs_subdomain_name, 'ofs_subdomain_name needs ofs_domain_name');
  const all = domainViews(call.controller);
  if (!query.ofs_domain_name) return all;
  const domain = named(all, query.ofs_domain_name, 'domain');
  if (!query.ofs_subdomain_name) return [domain];
  return [{ ...domain, subdomains: [named(domain.subdomains, query.ofs_subdomain_name, 'subdomain')] }];
}

function domainInfo(call: Call, show: (controller: State, domain: Domain) => Element): Element {
  const { controller } = call;
  const domains = chosenDomains(call);
  const subdomains = domains.flatMap((domain) => domain.subdomains);
  const tally = (dpids: string[]): Element =>
    Object.fromEntries(STATUSES.map((status) => [`${status}_count`, countWith(controller, dpids, status)]));
  return {
    ofsdomaininfo: {
      ofsdomains: domains.map((domain) => ({
        domain_name: domain.name,
        conn_ofs_count: countWith(controller, domain.switches),
        ...show(controller, domain),
      })),
      ofsdomainstatistics: {
        ofsdomaincount: tally(domains.flatMap(({ switches }) => switches)),
        ofssubdomaincount: tally(subdomains.flatMap(({ switches }) => switches)),
        gatewaycount: tally(subdomains.flatMap(gatewaySwitches)),
      },
    },
  };
}

function countWith(controller: State, dpids: readonly string[], status = 'connected'): number {
  return dpids.filter((dpid) => statusOf(controller, dpid) === status).length;
}

function core(controller: State, domain: Domain, portsAt?: (dpid: string) => Element[]): Element {
  return {
    conn_ofs_count: countWith(controller, domain.core),
    ofses: domain.core.map((dpid) => ({
      dp_id: showDpid(dpid),
      status: statusOf(controller, dpid),
      ports: portsAt?.(dpid),
    })),
  };
}

function subdomainFacts(controller: State, subdomain: Subdomain): Element {
  return {
    subdomain_name: subdomain.name,
    conn_ofs_count: countWith(controller, subdomain.switches),
    path_ctrl_method: PATH_CONTROL,
  };
}

function summary(controller: State, domain: Domain): Element {
  return {
    ofscoredomain: core(controller, domain),
    ofssubdomains: domain.subdomains.map((subdomain) => ({
      ...subdomainFacts(controller, subdomain),
      gateway: gatewaySummary(controller, subdomain),
    })),
  };
}

function detail(controller: State, domain: Domain): Element {
  const { config, network } = controller;
  const lastEvent = (dpids: string[]): string | undefined =>
    showLatest(dpids.map((dpid) => network.switches.get(dpid)?.since));
  const path = `domain:${domain.name}`;
  return {
    domain_creation_time: showTime(domain.createdAt),
    last_member_config_time: showTime(domain.changedAt),
    last_member_event_time: lastEvent(domain.switches),
    ofscoredomain: core(controller, domain, (dpid) => corePorts(controller, domain, dpid)),
    ofssubdomains: domain.subdomains.map((subdomain) => ({
      ...subdomainFacts(controller, subdomain),
      last_member_config_time: showLatest([config.stamp(path, `subdomain:${subdomain.name}`)?.at]),
      last_member_event_time: lastEvent(subdomain.switches),
      gateway: {
        last_gateway_config_time: showLatest(
          subdomain.gateways.map(
            (one) => config.stamp(`${path},subdomain:${subdomain.name}`, `gateway:${one.name}`)?.at,
          ),
        ),
        last_gateway_event_time: lastEvent(gatewaySwitches(subdomain)),
        ...gatewayDetail(controller, subdomain),
      },
      vtnsubdomainmapping: mappings(controller, subdomain),
    })),
  };
}

function corePorts(controller: State, { subdomains }: Domain, dpid: string): Element[] {
  const links = subdomains.flatMap(({ name: subdomain, gateways }) =>
    gateways.flatMap((gateway) => gateway.links.map((link) => ({ ...link, subdomain }))),
  );
  return portsOf(controller, dpid).map((port) => ({
    port_name: port.name,
    status: 'connected',
    ofssubdomaingateways: links
      .filter(({ far }) => far.dpid === dpid && far.port === port.number)
      .map(({ subdomain, active, near }) => ({
        subdomain_name: subdomain,
        active: active || undefined,
        neighbors: [{ dp_id: showDpid(near.dpid), port_name: near.portName }],
      })),
  }));
}

function mappings(controller: State, subdomain: Subdomain): Element {
  const vtns = tenantViews(controller)
    .map((tenant) => ({
      vtn_name: tenant.name,
      mappings: tenant.vbridges.flatMap((bridge) =>
        bridge.vlanmaps
          .filter((map) => map.subdomain === subdomain.name)
          .map(({ vlan }) => ({ vbr_name: bridge.name, vlan_id: vlan })),
      ),
    }))
    .filter((vtn) => vtn.mappings.length > 0);
  return { mapping: yesOrNo(vtns.length > 0), vtns };
}
