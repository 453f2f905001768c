/** The faults of links, gateways, trunks, tenants and guards, each with what it follows from. */
import { pathWithOrigin } from '../../config/origins.ts';
import type { Attributes } from '../../config/schema.ts';
import { type Config, listObjects, readObject } from '../../config/tree.ts';
import type { Fabric } from '../../fabric/fabric.ts';
import type { Endpoint } from '../../fabric/network.ts';
import type { Tenant } from '../../fabric/tenant/model.ts';
import type { Dpid } from '../../openflow/model.ts';
import { portFor, whyAmbiguous } from '../../openflow/port-names.ts';
import type { Clock } from '../../runtime/clock.ts';
import { forEachInTurns } from '../../runtime/turns.ts';
import type { GuardStatus, Guards } from '../analysis/guards.ts';
import { once } from '../analysis/world.ts';
import { type Fault, fault } from '../network/fault.ts';
import { switchName } from '../network/names.ts';
import { portFault, portMapFault, takenPortFault } from '../network/outages.ts';
import { partition } from '../tenants/cautions.ts';
import type { Blame, Culprit, Within } from './blame.ts';
import { faultAt, portTitle, type Surroundings } from './port-faults.ts';

export interface Finding {
  readonly fault: Fault;
  readonly culprit?: Culprit;
  /** It is read from the compiler's picture, which can be a moment behind the network. */
  readonly lags?: boolean;
  /** The monitor group that it is about, and when the last of its switches connected. */
  readonly monitor?: { readonly origin: string; readonly connectedAt: number };
}

export interface SurveyParts extends Surroundings {
  readonly config: Config;
  readonly fabric: Fabric;
  readonly guards: Guards;
}

type Place = { readonly switch: Dpid; readonly port?: string };

/** The state in which a tenant was last found to have no fault. Only a change of that state can give it one. */
const soundIn = new WeakMap<Tenant, readonly unknown[]>();

export class Survey {
  private readonly withinDomain = once((domain: string | undefined): Within => {
    return (dpid) => !domain || this.parts.fabric.terrain.domainOf.get(dpid) === domain;
  });

  constructor(
    private readonly parts: SurveyParts,
    private readonly blame: Blame,
  ) {}

  *findings(): Iterable<Finding> {
    yield* this.links();
    yield* this.gateways();
    yield* this.trunks();
    yield* this.tenants();
    yield* this.policies();
    yield* this.weights();
    yield* this.guards();
  }

  findSoundTenants(clock: Clock): Promise<void> {
    return forEachInTurns(clock, listObjects(this.parts.config, '', 'vtn').keys(), (vtn) => this.unlessSound(vtn));
  }

  private *links(): Iterable<Finding> {
    const { network } = this.parts;
    for (const { a, up } of network.links.values())
      if (!up) yield { fault: faultAt(this.parts, a, 'down', 'is down'), culprit: this.blame.atPorts([a]) };
    for (const { a, up, carrier } of network.observed.links.values()) {
      const words = `is down: ${carrier ? 'BFD gets no answer' : 'it has no carrier'}`;
      if (!up) yield { fault: faultAt(this.parts, a, 'down', words), culprit: this.blame.atPorts([a]) };
    }
    for (const [first, ...others] of network.sharedSegments) {
      if (!first) continue;
      const ports = [first, ...others].map((end) => portTitle(this.parts, end)).join(', ');
      const message = `Ports ${ports} reach each other through another switch or a host, so they are not used; if it is a cable, take a port down and up`;
      yield { fault: fault('warning', 'switch', first.dpid, `shared ${first.port}`, message) };
    }
  }

  private *gateways(): Iterable<Finding> {
    const { config, network, fabric } = this.parts;
    for (const { name, switches, gateways, doorways, split } of fabric.terrain.subdomains.values()) {
      const domain = fabric.terrain.domainOf.get(switches[0] ?? '') ?? '';
      const inside = (dpid: Dpid): boolean => switches.includes(dpid);
      const culprits: (Culprit | undefined)[] = [];
      for (const [gateway, place] of gateways) {
        if (doorways.some((way) => way.gateway === gateway)) {
          if (split.length > 0) culprits.push(this.blame.between([place.switch, ...split], inside));
          continue;
        }
        const waysOut = this.portsAt(place).filter((end) => {
          const link = network.linkAt(end);
          return link && !(inside(link.a.dpid) && inside(link.b.dpid));
        });
        const culprit = this.blame.atSwitches([place.switch]) ?? this.blame.atPorts(waysOut);
        const ambiguity = this.ambiguityAt(place);
        const message = `Gateway ${gateway} of subdomain ${name} has no link out${ambiguity ? `: ${ambiguity}` : ''}`;
        culprits.push(culprit);
        yield { fault: fault('warning', 'domain', domain, `gateway ${name} ${gateway}`, message), culprit, lags: true };
      }
      const cutOff = split.filter((dpid) => network.switches.get(dpid)?.connected !== false);
      if (cutOff.length === 0) continue;
      const names = cutOff.map((dpid) => switchName(config, network, dpid)).join(', ');
      const message = `Subdomain ${name} is split: no gateway is reached from ${names}`;
      yield { fault: fault('critical', 'domain', domain, `split ${name}`, message), culprit: culprits.find(Boolean) };
    }
  }

  private *trunks(): Iterable<Finding> {
    const { config, network, fabric } = this.parts;
    for (const [name, { members }] of fabric.terrain.trunks) {
      if (portMapFault(config, network, { trunk: name })) {
        const message = `Trunk ${name} is down: none of its members is up`;
        yield { fault: fault('critical', 'trunk', name, 'down', message), culprit: this.atPlaces(members) };
      }
      for (const member of members) {
        const reason = portFault(config, network, member.switch, member.port);
        if (!reason) continue;
        const found = fault('warning', 'trunk', name, `${member.switch} ${member.port}`, `Trunk ${name}: ${reason}`);
        yield { fault: found, culprit: this.atPlaces([member]) };
      }
    }
  }

  private *tenants(): Iterable<Finding> {
    for (const vtn of listObjects(this.parts.config, '', 'vtn').keys()) yield* this.unlessSound(vtn);
  }

  private unlessSound(vtn: string): Finding[] {
    const { config, network, fabric } = this.parts;
    const [tenant, state] = [fabric.tenant(vtn), [config.revision, network.version, fabric.topology]];
    if (tenant && soundIn.get(tenant)?.every((part, index) => part === state[index])) return [];
    const findings = [...this.tenant(vtn)];
    if (tenant && findings.length === 0) soundIn.set(tenant, state);
    return findings;
  }

  private *tenant(vtn: string): Iterable<Finding> {
    const { config, network, fabric } = this.parts;
    const apart = partition(this.parts, vtn);
    if (apart) {
      const edges = fabric.tenant(vtn)?.edges.filter((dpid) => network.switches.get(dpid)?.synced);
      const message = `Tenant ${vtn} is cut in two: ${apart}`;
      yield { fault: fault('critical', 'tenant', vtn, ':apart', message), culprit: this.parting(vtn, edges) };
    }
    for (const [name, external] of listObjects(config, `vtn:${vtn}`, 'vexternal')) {
      const reason =
        (external.switch || external.trunk) &&
        (portMapFault(config, network, external) ?? takenPortFault(fabric, network, vtn, name, external));
      if (!reason) continue;
      const message = `vExternal ${name} of ${vtn}: ${reason}`;
      yield {
        fault: fault('warning', 'tenant', vtn, name, message),
        culprit: this.atPlaces(this.placesOf(external)),
      };
    }
  }

  private *policies(): Iterable<Finding> {
    const { config, fabric, network } = this.parts;
    for (const origin of network.troubled) {
      const path = pathWithOrigin(config, origin);
      if (!path) continue;
      const [, vtn = '', , vbridge, , name] = path.split(/[:,]/);
      const { edges = [] } = fabric.tenant(vtn)?.bridges.get(`vtn:${vtn},vbridge:${vbridge}`) ?? {};
      const message = `Monitor group ${name} of ${vtn} is in trouble`;
      const culprit = this.blame.atSwitches(edges);
      const connectedAt = edges.reduce((last, dpid) => Math.max(last, network.switches.get(dpid)?.since ?? 0), 0);
      yield { fault: fault('warning', 'tenant', vtn, path, message), culprit, monitor: { origin, connectedAt } };
    }
    for (const [vtn, { policy }] of fabric.policies()) {
      for (const { path, reason } of policy.problems)
        yield { fault: fault('critical', 'tenant', vtn, path, `${path} is not in force: ${reason}`) };
    }
  }

  private *weights(): Iterable<Finding> {
    for (const [policy, { weights = [] }] of listObjects(this.parts.config, '', 'path_policy')) {
      for (const weight of weights) {
        const reason = this.ambiguityAt(weight);
        const message = `A weight of path policy ${policy} is not in force: ${reason}`;
        if (reason)
          yield { fault: fault('warning', 'switch', weight.switch, `weight ${policy} ${weight.port}`, message) };
      }
    }
  }

  private *guards(): Iterable<Finding> {
    const { guards } = this.parts;
    const statuses = new Map(this.blame.isEmpty ? [] : guards.current().map((status) => [status.name, status]));
    for (const found of guards.faults()) {
      const status = statuses.get(found.subject.id);
      yield { fault: found, culprit: status && this.behindGuard(status) };
    }
  }

  /** Traffic that gets through where it never should is not hidden under anything. */
  private behindGuard({ guard, state, switches, ends }: GuardStatus): Culprit | undefined {
    if (!['reaches', 'survives'].includes(guard.expect) && state === 'broken') return undefined;
    const { config, network } = this.parts;
    // A station is forgotten when its port goes down; it was at one of its tenant's ports.
    const places = ends.flatMap((id, index): Endpoint[] => {
      const station = id === undefined ? undefined : network.stations.byId.get(id);
      if (station) return [station];
      const externals = listObjects(config, `vtn:${(index > 0 && guard.to_vtn) || guard.vtn}`, 'vexternal');
      return [...externals.values()].flatMap((one) => this.placesOf(one)).flatMap((place) => this.portsAt(place));
    });
    const dpids = places.map(({ dpid }) => dpid);
    return this.blame.atPorts(places) ?? this.blame.atSwitches(switches) ?? this.parting(guard.vtn, dpids);
  }

  private parting(vtn: string, dpids: readonly Dpid[] = []): Culprit | undefined {
    return this.blame.between(dpids, this.withinDomain(readObject(this.parts.config, '', 'vtn', vtn)?.domain));
  }

  private placesOf({ switch: dpid, port, trunk = '' }: Attributes<'vexternal'>): readonly Place[] {
    return dpid ? [{ switch: dpid, port }] : (this.parts.fabric.terrain.trunks.get(trunk)?.members ?? []);
  }

  private atPlaces(places: readonly Place[]): Culprit | undefined {
    return (
      this.blame.atSwitches(places.map((place) => place.switch)) ??
      this.blame.atPorts(places.flatMap((place) => this.portsAt(place)))
    );
  }

  private portsAt({ switch: dpid, port }: Place): Endpoint[] {
    const ports = this.parts.network.switches.get(dpid)?.ports ?? new Map();
    const numbers = port ? [portFor(ports, port) ?? []].flat() : [...ports.keys()];
    return numbers.map((number) => ({ dpid, port: number }));
  }

  private ambiguityAt({ switch: dpid, port }: Place): string | undefined {
    const ports = this.parts.network.switches.get(dpid)?.ports;
    return ports && port && whyAmbiguous(ports, port);
  }
}
