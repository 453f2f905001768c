/** What is wrong now. */
import { type Config, listObjects } from '../config/tree.ts';
import type { Endpoint } from '../fabric/network.ts';
import type { Clock } from './clock.ts';
import { portMapFault } from './faults.ts';
import { switchName } from './names.ts';
import type { Network } from './network.ts';
import type { Observer } from './observer.ts';
import type { Switchboard } from './switchboard.ts';

export interface Alarm {
  readonly id: string;
  readonly severity: 'critical' | 'warning';
  readonly message: string;
  readonly subject: { readonly type: 'switch' | 'link' | 'tenant'; readonly id: string };
  readonly since: number;
}

type Fault = Omit<Alarm, 'since'> & { readonly since?: number };

interface AlarmParts {
  readonly config: Config;
  readonly network: Network;
  readonly observer: Observer;
  readonly switchboard: Switchboard;
  readonly clock: Clock;
}

export class Alarms {
  private firstSeen = new Map<string, number>();

  constructor(private readonly parts: AlarmParts) {}

  current(): Alarm[] {
    const now = this.parts.clock.now();
    const faults = [...this.switchFaults(), ...this.linkFaults(), ...this.tenantFaults()];
    const alarms = faults.map((fault) => ({ ...fault, since: fault.since ?? this.firstSeen.get(fault.id) ?? now }));
    this.firstSeen = new Map(alarms.map(({ id, since }) => [id, since]));
    return alarms;
  }

  private *switchFaults(): Iterable<Fault> {
    for (const { dpid, connected, since, refused } of this.parts.network.switches.values()) {
      const subject = { type: 'switch', id: dpid } as const;
      const [first] = refused;
      if (!connected) {
        yield {
          id: `away ${dpid}`,
          severity: 'critical',
          subject,
          since,
          message: `Switch ${this.name(dpid)} is away`,
        };
      } else if (first) {
        const others = refused.size > 1 ? ` and ${refused.size - 1} more` : '';
        const message = `Switch ${this.name(dpid)} does not take ${first[0]}${others}: ${first[1]}`;
        yield { id: `refused ${dpid}`, severity: 'critical', subject, message };
      }
    }
    for (const { dpid, address, holder } of this.parts.switchboard.rivals.values()) {
      const message = `Two switches have datapath ID ${dpid}: ${holder} is in use, and ${address} is not`;
      yield { id: `rival ${dpid} ${address}`, severity: 'critical', subject: { type: 'switch', id: dpid }, message };
    }
  }

  private *linkFaults(): Iterable<Fault> {
    const { network, observer } = this.parts;
    for (const { id, a, b, up, since } of network.links.values()) {
      if (up || ![a, b].every(({ dpid }) => network.switches.get(dpid)?.connected)) continue;
      const message = `The link between ${this.portName(a)} and ${this.portName(b)} is down`;
      yield { id: `down ${id}`, severity: 'warning', subject: { type: 'link', id }, since, message };
    }
    for (const [first, ...others] of observer.discovery?.sharedSegments ?? []) {
      if (!first) continue;
      const ports = [first, ...others].map((end) => this.portName(end)).join(', ');
      const message = `Ports ${ports} reach each other through another switch, so they are not used as a link`;
      yield {
        id: `shared ${first.dpid} ${first.port}`,
        severity: 'warning',
        subject: { type: 'switch', id: first.dpid },
        message,
      };
    }
  }

  /** A switch that is away has its own alarm. */
  private *tenantFaults(): Iterable<Fault> {
    const { config, network } = this.parts;
    for (const vtn of listObjects(config, '', 'vtn').keys()) {
      for (const [name, external] of listObjects(config, `vtn:${vtn}`, 'vexternal')) {
        if (!external.switch || network.switches.get(external.switch)?.connected === false) continue;
        const fault = portMapFault(config, network, external);
        const message = `vExternal ${name} of ${vtn}: ${fault}`;
        if (fault)
          yield { id: `vexternal ${vtn} ${name}`, severity: 'warning', subject: { type: 'tenant', id: vtn }, message };
      }
    }
  }

  private name(dpid: string): string {
    return switchName(this.parts.config, this.parts.network, dpid);
  }

  private portName(end: Endpoint): string {
    return `${this.name(end.dpid)} ${this.parts.network.portAt(end)?.name ?? end.port}`;
  }
}
