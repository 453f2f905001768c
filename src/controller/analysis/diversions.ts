/** Which tenants' frames can come to a rule or a mirror that is not Weft's. Only those can leak or loop. */
import { LOCATOR_TAGS, MAX_STATION_ID } from '../../fabric/layout.ts';
import { FIELDS } from '../../openflow/fields.ts';
import { maskOf, VLAN_PRESENT } from '../../openflow/match.ts';
import type { Dpid } from '../../openflow/model.ts';
import { type Arrival, type PacketSet, Packets, type Space } from '../../pipeline/proof/index.ts';
import type { Steps } from '../../runtime/steps.ts';
import type { Network } from '../network/network.ts';
import { type ForeignRules, foreignRulesOf, surveyOf } from './foreign-rules.ts';
import type { Future } from './future.ts';
import type { World, WorldParts } from './world.ts';

const COPYING: ForeignRules = { diverting: new Set(['any']), rewritesAddresses: false, relabels: false };

export class Diversions {
  private readonly switches = new Set<Dpid>();
  /** Those with such a rule at one of their own ports. */
  private readonly tenants = new Set<string>();
  /** Whether frames that come by a link can meet one, and whether that can change their marks. */
  private readonly onLinks = { any: false, relabels: false };

  static *of({ network, mirrorsOf }: WorldParts, { world, rewrites, alterations }: Future): Steps<Diversions> {
    const found = new Diversions();
    for (const { dpid, holdings } of network.switches.values()) {
      const written = rewrites.get(dpid);
      const hasMirrors = (alterations.mirrors.get(dpid) ?? mirrorsOf(dpid)).length > 0;
      if (!written && !hasMirrors && holdings.foreign.keys.size === 0) continue;
      const [held, added] = [
        foreignRulesOf(holdings),
        written && surveyOf([...written.values()].flatMap((rule) => rule ?? [])),
      ];
      const relabels = held.relabels || Boolean(added?.relabels);
      for (const { diverting } of [held, added ?? held, hasMirrors ? COPYING : held])
        found.add(world, dpid, diverting, relabels);
      yield;
    }
    return found;
  }

  get isEmpty(): boolean {
    return this.switches.size === 0;
  }

  has(dpid: Dpid): boolean {
    return this.switches.has(dpid);
  }

  canMeet(vtn: string): boolean {
    return this.onLinks.any || this.tenants.has(vtn);
  }

  /** Whether its frames can be on a link without the marks that Weft gives them. */
  canDisguise(vtn: string): boolean {
    return this.onLinks.relabels || this.tenants.has(vtn);
  }

  private add(world: World, dpid: Dpid, diverting: ForeignRules['diverting'], relabels: boolean): void {
    const { portMap, topology } = world.fabric;
    if (diverting.size === 0) return;
    const isDiverted = (port: number): boolean => diverting.has('any') || diverting.has(port);
    this.switches.add(dpid);
    for (const port of portMap.portsOf(dpid).filter(isDiverted))
      for (const { vtn } of portMap.at({ dpid, port })) this.tenants.add(vtn);
    if (!topology.vertices.get(dpid)?.exits.some(({ port }) => isDiverted(port))) return;
    this.onLinks.any = true;
    this.onLinks.relabels ||= relabels;
  }
}

/** The frames that bear a tenant's marks on a link: a tag of its own, or the locator of one of its stations. */
export function framesOnLinks(network: Network, world: World, space: Space, vtn: string): PacketSet {
  const any = Packets.arriving(space, 0);
  const { bridges, targets = [] } = world.tenant(vtn) ?? {};
  const tagged = (value: number, mask = 0xfff): PacketSet =>
    any.where(FIELDS.vlan_tci, BigInt(value) | VLAN_PRESENT, BigInt(mask) | VLAN_PRESENT);
  const all = [...(bridges?.values() ?? [])];
  const tags = [...all.flatMap(({ tag, trunkTags }) => [tag, ...trunkTags.values()]), ...targets.map(({ tag }) => tag)];
  const stations = all.flatMap((bridge) => [...network.stations.inBridge(bridge)]);
  const locators = space.anyOf(stations.map(({ id }) => any.where(FIELDS.eth_dst, id, BigInt(MAX_STATION_ID))));
  return space.anyOf([
    ...tags.map((tag) => tagged(tag)),
    space.and(tagged(LOCATOR_TAGS.value, LOCATOR_TAGS.mask), locators),
  ]);
}

/** The frames that have the tag and the destination that are fixed for these. */
export function fixedIn({ packets }: Arrival): PacketSet {
  const any = Packets.arriving(packets.space, 0);
  const marks = packets.fixed.filter(({ field }) => field === FIELDS.vlan_tci || field === FIELDS.eth_dst);
  return packets.space.allOf(...marks.map((term) => any.where(term.field, term.value, maskOf(term))));
}
