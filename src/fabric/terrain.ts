/** What config says of the physical network: domains, subdomains and their gateways, trunks, and what is drained. */
import type { Attributes } from '../config/schema.ts';
import { type ConfigReader, listObjects, readObject } from '../config/tree.ts';
import type { Dpid } from '../openflow/model.ts';
import { candidatesFor, type NamedPorts, portFor } from '../openflow/port-names.ts';
import { type Endpoint, endpointKey, type SeenLink, type SeenNetwork } from './network.ts';

export const DEFAULT_GATEWAY_PRIORITY = 128;

/** Why tenant traffic keeps off a link. Only a blocked one is not used even as a last resort. */
export type Restraint = 'avoided' | 'standby' | 'blocked';

/** A link that leaves a subdomain by a gateway. */
export interface Doorway {
  readonly link: string;
  readonly gateway: string;
  readonly near: Endpoint;
  readonly far: Endpoint;
  /** Its gateway's priority; below any if it is drained or leads to a lost switch. */
  readonly rank: number;
  active: boolean;
}

export interface Subdomain {
  readonly name: string;
  readonly switches: readonly Dpid[];
  readonly gateways: ReadonlyMap<string, Attributes<'gateway'>>;
  readonly doorways: Doorway[];
  /** Its switches that reach no gateway. */
  readonly split: Dpid[];
}

const NO_PORTS: NamedPorts = new Map();

/** By `endpointKey`. A port is given by its name or its number. */
export function weightsByPort(
  network: SeenNetwork,
  weights: NonNullable<Attributes<'path_policy'>['weights']>,
): Map<string, number> {
  return new Map(
    weights.flatMap(({ switch: dpid, port: given, weight }) => {
      const [port = Number(given), other] = candidatesFor(network.switches.get(dpid)?.ports ?? NO_PORTS, given);
      return other === undefined ? [[endpointKey({ dpid, port }), weight] as const] : [];
    }),
  );
}

export class Terrain {
  readonly domainOf = new Map<Dpid, string>();
  readonly subdomainOf = new Map<Dpid, Subdomain>();
  readonly subdomains = new Map<string, Subdomain>();
  readonly trunks: ReadonlyMap<string, Attributes<'trunk'>>;
  /** By path policy, then by port. */
  readonly weights = new Map<number, ReadonlyMap<string, number>>();
  /** By link ID. */
  readonly restraints = new Map<string, Restraint>();
  private readonly trunkByPort = new Map<string, string>();

  constructor(
    private readonly config: ConfigReader,
    private readonly network: SeenNetwork,
  ) {
    for (const [domain, { switches = [] }] of listObjects(config, '', 'domain')) {
      for (const dpid of switches) this.domainOf.set(dpid, domain);
      for (const [name, { switches: members = [] }] of listObjects(config, `domain:${domain}`, 'subdomain')) {
        const gateways = listObjects(config, `domain:${domain},subdomain:${name}`, 'gateway');
        const subdomain: Subdomain = { name, switches: members, gateways, doorways: [], split: [] };
        this.subdomains.set(name, subdomain);
        for (const dpid of members) this.subdomainOf.set(dpid, subdomain);
      }
    }
    this.trunks = listObjects(config, '', 'trunk');
    for (const [name, { members }] of this.trunks) {
      for (const member of members) this.trunkByPort.set(`${member.switch} ${member.port}`, name);
    }
    for (const [policy, { weights = [] }] of listObjects(config, '', 'path_policy'))
      this.weights.set(Number(policy), weightsByPort(network, weights));
    this.judgeLinks();
  }

  trunkAt(end: Endpoint): string | undefined {
    const reference = this.wordsFor(end).find((word) => this.trunkNaming(end.dpid, word) && this.means(word, end));
    return reference && this.trunkNaming(end.dpid, reference);
  }

  /** The trunk that has a member so written, whichever port that means. */
  trunkNaming(dpid: Dpid, reference: string): string | undefined {
    return this.trunkByPort.get(`${dpid} ${reference}`);
  }

  /** Drained, or lost. */
  shuns(dpid: Dpid): boolean {
    return Boolean(this.network.switches.get(dpid)?.lost || readObject(this.config, '', 'switch', dpid)?.avoid);
  }

  avoids({ dpid, port }: Endpoint): boolean {
    return readObject(this.config, `switch:${dpid}`, 'port', String(port))?.avoid === true;
  }

  /** What config may call a port. The number comes first, since it wins where both are in use. */
  private wordsFor({ dpid, port }: Endpoint): string[] {
    return [String(port), this.network.switches.get(dpid)?.ports.get(port)?.name ?? ''];
  }

  private means(reference: string, { dpid, port }: Endpoint): boolean {
    return portFor(this.network.switches.get(dpid)?.ports ?? NO_PORTS, reference) === port;
  }

  private judgeLinks(): void {
    const inner = new Map<Dpid, Dpid[]>();
    for (const link of this.network.links.values()) {
      if (!link.up) continue;
      if (this.avoids(link.a) || this.avoids(link.b)) this.restraints.set(link.id, 'avoided');
      for (const [near, far] of [
        [link.a, link.b],
        [link.b, link.a],
      ] as const) {
        const subdomain = this.subdomainOf.get(near.dpid);
        if (!subdomain?.gateways.size) continue;
        if (subdomain === this.subdomainOf.get(far.dpid))
          inner.set(near.dpid, [...(inner.get(near.dpid) ?? []), far.dpid]);
        else this.addDoorway(subdomain, link, near, far);
      }
    }
    for (const subdomain of this.subdomains.values())
      if (subdomain.gateways.size > 0) this.chooseGateways(subdomain, inner);
  }

  /** A gateway that names the port comes before one that takes the whole switch. */
  private addDoorway(subdomain: Subdomain, { id }: SeenLink, near: Endpoint, far: Endpoint): void {
    const onSwitch = [...subdomain.gateways].filter(([, gateway]) => gateway.switch === near.dpid);
    const found =
      onSwitch.find(([, { port }]) => port && this.means(port, near)) ?? onSwitch.find(([, { port }]) => !port);
    if (!found) {
      this.restraints.set(id, 'blocked');
      return;
    }
    const [gateway, { priority = DEFAULT_GATEWAY_PRIORITY }] = found;
    const shunned = this.restraints.has(id) || this.shuns(near.dpid) || this.shuns(far.dpid);
    subdomain.doorways.push({ link: id, gateway, near, far, rank: shunned ? priority - 256 : priority, active: false });
  }

  /** Each part of the subdomain that hangs together uses its own best gateways. */
  private chooseGateways({ switches, doorways, split }: Subdomain, inner: ReadonlyMap<Dpid, Dpid[]>): void {
    const seen = new Set<Dpid>();
    for (const start of switches) {
      if (seen.has(start)) continue;
      const part = new Set([start]);
      for (const dpid of part) for (const next of inner.get(dpid) ?? []) part.add(next);
      for (const dpid of part) seen.add(dpid);
      const ways = doorways.filter(({ near, link }) => part.has(near.dpid) && this.restraints.get(link) !== 'blocked');
      const best = Math.max(...ways.map(({ rank }) => rank));
      for (const way of ways) {
        way.active = way.rank === best;
        if (!way.active && !this.restraints.has(way.link)) this.restraints.set(way.link, 'standby');
      }
      if (ways.length === 0) split.push(...part);
    }
  }
}
