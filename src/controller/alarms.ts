/** What is wrong now. A fault that follows from a switch being away has no alarm of its own. */
import { type Config, listObjects } from '../config/tree.ts';
import type { Fabric } from '../fabric/fabric.ts';
import type { Endpoint, Memory } from '../fabric/network.ts';
import type { Dpid } from '../openflow/model.ts';
import { type AlarmEvent, AlarmLog } from './alarm-log.ts';
import type { Clock } from './clock.ts';
import { portFault, portMapFault } from './faults.ts';
import { switchName } from './names.ts';
import type { Network } from './network.ts';
import type { Switchboard } from './switchboard.ts';
import { leakOn, partition } from './tenants/cautions.ts';

type SubjectType = 'switch' | 'link' | 'tenant' | 'domain' | 'trunk' | 'guard' | 'job' | 'host' | 'slice';

export interface Alarm {
  readonly id: string;
  readonly severity: 'critical' | 'warning';
  readonly message: string;
  readonly subject: { readonly type: SubjectType; readonly id: string };
  readonly since: number;
}

export type Fault = Omit<Alarm, 'since'>;

interface AlarmParts {
  readonly config: Config;
  readonly network: Network;
  readonly fabric: Fabric;
  readonly switchboard: Switchboard;
  readonly facts: Memory;
  readonly clock: Clock;
  /** Parts of the controller that know their own faults. */
  readonly sources: readonly { faults(): Iterable<Fault> }[];
}

export function fault(
  severity: Fault['severity'],
  type: Fault['subject']['type'],
  id: string,
  what: string,
  message: string,
): Fault {
  return { id: `${type} ${id} ${what}`, severity, subject: { type, id }, message };
}

export class Alarms {
  private readonly log: AlarmLog;

  constructor(private readonly parts: AlarmParts) {
    this.log = new AlarmLog(parts.facts);
  }

  /** Looking also brings the history up to date. */
  current(): Alarm[] {
    const now = this.parts.clock.now();
    const faults = [
      ...this.switchFaults(),
      ...this.linkFaults(),
      ...this.gatewayFaults(),
      ...this.trunkFaults(),
      ...this.tenantFaults(),
      ...this.policyFaults(),
      ...this.parts.sources.flatMap((source) => [...source.faults()]),
    ];
    const alarms = faults.map((one) => ({ ...one, since: this.log.open.get(one.id)?.since ?? now }));
    this.log.update(alarms, now);
    return alarms;
  }

  history(): readonly AlarmEvent[] {
    this.current();
    return this.log.events;
  }

  private *switchFaults(): Iterable<Fault> {
    for (const one of this.parts.network.switches.values()) {
      const { dpid, connected, awaited, refused } = one;
      const [first] = refused;
      const away = fault('critical', 'switch', dpid, 'away', `Switch ${this.name(dpid)} is away`);
      if (!connected && (!awaited || this.log.open.has(away.id))) yield away;
      const leak = connected && leakOn(this.parts, one);
      if (leak) yield fault('warning', 'switch', dpid, 'leak', `The ${leak}`);
      if (!connected || !first) continue;
      const others = refused.size > 1 ? ` and ${refused.size - 1} more` : '';
      yield fault(
        'critical',
        'switch',
        dpid,
        'refuses',
        `Switch ${this.name(dpid)} does not take ${first[0]}${others}: ${first[1]}`,
      );
    }
    for (const { dpid, address, holder } of this.parts.switchboard.rivals.values()) {
      yield fault(
        'critical',
        'switch',
        dpid,
        `rival ${address}`,
        `Two switches have datapath ID ${dpid}: ${holder} is in use, and ${address} is not`,
      );
    }
  }

  private *linkFaults(): Iterable<Fault> {
    const { network } = this.parts;
    for (const { id, a, b, up } of network.links.values()) {
      if (up || this.isAway(a.dpid) || this.isAway(b.dpid)) continue;
      yield fault(
        'warning',
        'link',
        id,
        'down',
        `The link between ${this.portName(a)} and ${this.portName(b)} is down`,
      );
    }
    for (const [first, ...others] of network.sharedSegments) {
      if (!first) continue;
      const ports = [first, ...others].map((end) => this.portName(end)).join(', ');
      const message = `Ports ${ports} reach each other through another switch or a host, so they are not used; if it is a cable, take a port down and up`;
      yield fault('warning', 'switch', first.dpid, `shared ${first.port}`, message);
    }
  }

  private *gatewayFaults(): Iterable<Fault> {
    const { terrain } = this.parts.fabric;
    for (const { name, switches, gateways, doorways, split } of terrain.subdomains.values()) {
      const domain = terrain.domainOf.get(switches[0] ?? '') ?? '';
      for (const [gateway, { switch: dpid }] of gateways) {
        if (this.isAway(dpid) || doorways.some((way) => way.gateway === gateway)) continue;
        yield fault(
          'warning',
          'domain',
          domain,
          `gateway ${name} ${gateway}`,
          `Gateway ${gateway} of subdomain ${name} has no link out`,
        );
      }
      const cutOff = split.filter((dpid) => !this.isAway(dpid)).map((dpid) => this.name(dpid));
      if (cutOff.length > 0)
        yield fault(
          'critical',
          'domain',
          domain,
          `split ${name}`,
          `Subdomain ${name} is split: no gateway is reached from ${cutOff.join(', ')}`,
        );
    }
  }

  private *trunkFaults(): Iterable<Fault> {
    const { config, network, fabric } = this.parts;
    for (const [name, { members }] of fabric.terrain.trunks) {
      const dead = portMapFault(config, network, { trunk: name });
      if (dead) yield fault('critical', 'trunk', name, 'down', `Trunk ${name} is down: none of its members is up`);
      for (const member of members.filter((one) => !this.isAway(one.switch))) {
        const reason = portFault(config, network, member.switch, member.port);
        if (reason)
          yield fault('warning', 'trunk', name, `${member.switch} ${member.port}`, `Trunk ${name}: ${reason}`);
      }
    }
  }

  private *tenantFaults(): Iterable<Fault> {
    const { config, network } = this.parts;
    for (const vtn of listObjects(config, '', 'vtn').keys()) {
      const apart = partition(this.parts, vtn);
      if (apart) yield fault('critical', 'tenant', vtn, ':apart', `Tenant ${vtn} is cut in two: ${apart}`);
      for (const [name, external] of listObjects(config, `vtn:${vtn}`, 'vexternal')) {
        if (external.switch ? this.isAway(external.switch) : !external.trunk) continue;
        const reason = portMapFault(config, network, external);
        if (reason) yield fault('warning', 'tenant', vtn, name, `vExternal ${name} of ${vtn}: ${reason}`);
      }
    }
  }

  private *policyFaults(): Iterable<Fault> {
    const { fabric, network } = this.parts;
    for (const path of network.troubled) {
      const [, vtn = '', , , , name] = path.split(/[:,]/);
      yield fault('warning', 'tenant', vtn, path, `Monitor group ${name} of ${vtn} is in trouble`);
    }
    for (const [vtn, { policy }] of fabric.policies()) {
      for (const { path, reason } of policy.problems)
        yield fault('critical', 'tenant', vtn, path, `${path} is not in force: ${reason}`);
    }
  }

  private isAway(dpid: Dpid): boolean {
    return this.parts.network.switches.get(dpid)?.connected === false;
  }

  private name(dpid: Dpid): string {
    return switchName(this.parts.config, this.parts.network, dpid);
  }

  private portName(end: Endpoint): string {
    return `${this.name(end.dpid)} ${this.parts.network.portAt(end)?.name ?? end.port}`;
  }
}
