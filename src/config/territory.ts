/** What must hold between domains, subdomains, gateways and trunks, and between them and tenants' port maps. */
import type { Dpid } from '../openflow/model.ts';
import { each, type Steps } from '../runtime/steps.ts';
import { claimsOf, SCOPE } from './claims.ts';
import { JobError } from './errors.ts';
import { type ConfigReader, listObjects, readObject } from './tree.ts';

export function checkDomains(config: ConfigReader): void {
  const homes = new Map<string, string>();
  const house = (what: string, home: string, place: string): void => {
    if (homes.has(what)) throw new JobError(place, `${what.replace(/^sub /, '')} is already in ${homes.get(what)}`);
    homes.set(what, home);
  };
  for (const [domain, { switches = [] }] of listObjects(config, '', 'domain')) {
    const path = `domain:${domain}`;
    for (const dpid of switches) house(`switch ${dpid}`, path, `${path},switches`);
    for (const [name, { switches: members = [] }] of listObjects(config, path, 'subdomain')) {
      const subdomain = `${path},subdomain:${name}`;
      house(`a subdomain named ${name}`, path, subdomain);
      requireAmong(members, switches, `${subdomain},switches`, path);
      for (const dpid of members) house(`sub switch ${dpid}`, subdomain, `${subdomain},switches`);
      for (const [gateway, { switch: dpid }] of listObjects(config, subdomain, 'gateway')) {
        requireAmong([dpid], members, `${subdomain},gateway:${gateway}`, subdomain);
      }
    }
  }
}

function requireAmong(dpids: readonly Dpid[], allowed: readonly Dpid[], place: string, owner: string): void {
  const outside = dpids.find((dpid) => !allowed.includes(dpid));
  if (outside) throw new JobError(place, `switch ${outside} is not in ${owner}`);
}

/** Gives each member port's trunk. */
function checkTrunks(config: ConfigReader): Map<string, string> {
  const trunkOf = new Map<string, string>();
  for (const [name, { members, group }] of listObjects(config, '', 'trunk')) {
    const path = `trunk:${name}`;
    const switches = [...new Set(members.map((member) => member.switch))];
    if (switches.length > 2) throw new JobError(path, "a trunk's members are on one switch or two");
    if (group)
      requireAmong(
        switches,
        readObject(config, '', 'trunk_group', group)?.switches ?? [],
        path,
        `trunk_group:${group}`,
      );
    for (const port of members.map((member) => SCOPE.port(member.switch, member.port))) {
      if (trunkOf.has(port)) throw new JobError(path, `${port} is already in ${trunkOf.get(port)}`);
      trunkOf.set(port, path);
    }
  }
  return trunkOf;
}

/** `changed` has the paths that the job wrote, so that an error names the newcomer. */
export function* checkMappings(config: ConfigReader, changed: ReadonlySet<string>): Steps {
  const trunkOf = checkTrunks(config);
  const owners = new Map<string, string>();
  yield* each('checking port maps', listObjects(config, '', 'vtn'), ([vtn, { domain }]) => {
    checkMaps(config, `vtn:${vtn}`, domain, trunkOf);
    for (const [claim, path] of claimsOf(config, vtn)) {
      const other = owners.get(claim);
      const [place, owner] = changed.has(path) ? [path, other] : [other, path];
      if (place && owner) throw new JobError(place, `${claim} already belongs to ${owner}`, 'exists');
      owners.set(claim, path);
    }
  });
}

function checkMaps(
  config: ConfigReader,
  vtn: string,
  domain: string | undefined,
  trunkOf: ReadonlyMap<string, string>,
): void {
  const allowed = domain ? (readObject(config, '', 'domain', domain)?.switches ?? []) : undefined;
  const stayInside = (place: string, dpids: readonly Dpid[]): void => {
    if (allowed) requireAmong(dpids, allowed, place, `domain:${domain}, which ${vtn} is bound to`);
  };
  for (const [name, external] of listObjects(config, vtn, 'vexternal')) {
    const path = `${vtn},vexternal:${name}`;
    if (!external.switch !== !external.port) throw new JobError(path, "a port map needs both 'switch' and 'port'");
    if (external.switch && external.trunk) throw new JobError(path, 'a port map has a port or a trunk, not both');
    if (external.tagged && !external.vlan) throw new JobError(path, "'tagged' needs a 'vlan'");
    const trunk = trunkOf.get(SCOPE.port(external.switch ?? '', external.port ?? ''));
    if (trunk) throw new JobError(path, `port ${external.port} is a member of ${trunk}; map the trunk`);
    const members = readObject(config, '', 'trunk', external.trunk ?? '')?.members ?? [];
    stayInside(
      path,
      [external, ...members].flatMap((end) => end.switch ?? []),
    );
  }
  for (const bridge of listObjects(config, vtn, 'vbridge').keys()) {
    for (const [name, map] of listObjects(config, `${vtn},vbridge:${bridge}`, 'vlanmap')) {
      const path = `${vtn},vbridge:${bridge},vlanmap:${name}`;
      if (map.switch && map.subdomain) throw new JobError(path, 'a VLAN map has a switch or a subdomain, not both');
      stayInside(path, map.switch ? [map.switch] : []);
      if (domain && map.subdomain && !readObject(config, `domain:${domain}`, 'subdomain', map.subdomain)) {
        throw new JobError(path, `subdomain ${map.subdomain} is not in domain:${domain}, which ${vtn} is bound to`);
      }
    }
  }
}
