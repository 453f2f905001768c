/** Which traffic between which stations a change can concern. The rest meets nothing that changes. */
import type { Compiler } from '../../fabric/compiler.ts';
import { isGenerated, isGeneratedCookie, isGeneratedId, tenantOfCookie } from '../../fabric/layout.ts';
import type { GeneratedRule } from '../../fabric/rulebook.ts';
import { GROUP_BIT } from '../../fabric/rules/vocabulary.ts';
import { FIELDS } from '../../openflow/fields.ts';
import { maskOf, matchOf, overlaps, termOf } from '../../openflow/match.ts';
import type { Dpid, Match } from '../../openflow/model.ts';
import { listOfKey, type Rule } from '../../openflow/rule.ts';
import { IP_PROTOCOL } from '../../packet/index.ts';
import type { Steps } from '../../runtime/steps.ts';
import { onlyReports } from './datapaths.ts';
import { foreignRulesOf, surveyOf } from './foreign-rules.ts';
import type { Future } from './future.ts';
import { isNextHop } from './next-hops.ts';
import { addressOf, type Talker } from './traffic.ts';
import { ETHERTYPES, type Family } from './traffic-sets.ts';
import { once, type World, type WorldParts } from './world.ts';

const ANYTHING: Match = [];
const FAMILIES: readonly Family[] = [4, 6, 'arp', 'ethernet'];

/** What each kind of flood has in common. */
const FLOODS = {
  arp: matchOf({ eth_type: ETHERTYPES.arp }),
  nd: matchOf({ eth_type: ETHERTYPES[6], nw_proto: IP_PROTOCOL.icmpv6 }),
  multicast: matchOf({ eth_type: ETHERTYPES[4], eth_dst: [GROUP_BIT, GROUP_BIT], ip_dst: [0xe000_0000, 0xe000_0000] }),
};

export type Flood = keyof typeof FLOODS;

/** Beyond this many changed flows in one place, looking at their addresses costs more than it saves. */
const MOST_MATCHES = 200;

export class Scope {
  /** Those that a changed flow of the operator's, or a filter's entry, can match. Other changes treat them all alike. */
  readonly families = new Set<Family>();
  /** The switches on which something changes that is not one tenant's. */
  private readonly switches = new Map<Dpid, Match[]>();
  private readonly tenants = new Map<string, Match[]>();
  /** By destination: the switches whose route there changes. */
  private readonly reroutes = new Map<Dpid, Set<Dpid>>();
  /** For each kind of flood: the switches on which a flow of the operator's changes that can match it, and the tenants whose filters do. */
  private readonly floods = { arp: new Set<string>(), nd: new Set<string>(), multicast: new Set<string>() };
  private readonly diverting = new Set<Dpid>();
  private addressesHold = true;
  private addsDiversion = false;
  private readonly addresses = once(ipv4AddressesOf);
  private readonly nextHops = once((station: Talker) => this.worlds.some((world) => isNextHop(world, station)));
  private readonly crossings = once((key: string) => this.matchesBetween(key));

  constructor(
    private readonly parts: WorldParts,
    /** Before and after. */
    readonly worlds: readonly World[],
  ) {}

  /** Takes in what changes. Until then it is empty. */
  *take(future: Future): Steps {
    const { parts } = this;
    for (const { dpid, holdings } of parts.network.switches.values()) {
      const { diverting, rewritesAddresses } = foreignRulesOf(holdings);
      if (diverting.size > 0 || parts.mirrorsOf(dpid).length > 0) this.diverting.add(dpid);
      if (rewritesAddresses) this.addressesHold = false;
      yield;
    }
    this.addsDiversion = future.alterations.mirrors.size > 0;
    for (const dpid of future.altered) note(this.switches, dpid, ANYTHING);
    for (const [dpid, rewrites] of future.rewrites) {
      for (const [key, after] of rewrites) {
        const before = parts.fabric.rules.get(dpid, key) ?? parts.network.switches.get(dpid)?.holdings.get(key);
        const isNewOrGone = !before || !after;
        // Weft's groups are reached only through flows, which change with them.
        if (listOfKey(key) === 'groups' && !(isNewOrGone && isGeneratedId(key))) note(this.switches, dpid, ANYTHING);
        if (before) this.noteRule(dpid, before, parts.fabric);
        if (after) this.noteRule(dpid, after, future.world.fabric);
        yield;
      }
    }
  }

  /** No switch has, or would have, a rule or mirror that is not Weft's and sends packets on. */
  get isUndiverted(): boolean {
    return this.diverting.size === 0 && !this.addsDiversion;
  }

  get concernsMulticast(): boolean {
    return this.floods.multicast.size > 0;
  }

  get isEmpty(): boolean {
    return this.switches.size + this.tenants.size + this.reroutes.size === 0;
  }

  /** Whether unicast from one to the other can meet something that changes. */
  concerns(vtn: string, from: Talker, to: Talker): boolean {
    const fits = (match: Match): boolean => this.fits(match, from, to);
    if (this.tenants.get(vtn)?.some(fits)) return true;
    if (this.switches.size + this.reroutes.size === 0) return false;
    const { fabric } = this.parts;
    const { planes = [], targets = [] } = fabric.tenant(vtn) ?? {};
    const isRoundabout = targets.length > 0 || [from, to].some((end) => fabric.portMap.find(end, end.vlan)?.trunk);
    return this.crossings(isRoundabout ? '' : `${from.dpid} ${to.dpid} ${planes.join(' ')}`).some(fits);
  }

  /** A flood follows the tree, which need not be the way of their other traffic. */
  concernsFlood(kind: Flood, vtn: string, from: Talker, to: Talker): boolean {
    const places = this.floods[kind];
    if (places.size === 0 || places.has(`vtn:${vtn}`)) return places.size > 0;
    return [...this.parts.fabric.topology.treeWay(from.dpid, to.dpid)].some((dpid) => places.has(dpid));
  }

  /** The changed matches on the ways between two switches, in some planes. The empty key stands for any way. */
  private matchesBetween(key: string): Match[] {
    const [from, to = '', ...planes] = key.split(' ');
    const { topology } = this.parts.fabric;
    const ways = from
      ? [0, ...planes.filter(Boolean)].flatMap((plane) => topology.path(from, to, Number(plane)) ?? [])
      : [];
    const way = [from ?? '', ...ways.map((exit) => exit.to.dpid)];
    if (!from || way.some((dpid) => this.diverting.has(dpid)))
      return this.reroutes.size > 0 ? [ANYTHING] : [...this.switches.values()].flat();
    if (way.some((dpid) => this.reroutes.get(to)?.has(dpid))) return [ANYTHING];
    return way.flatMap((dpid) => this.switches.get(dpid) ?? []);
  }

  private fits(match: Match, from: Talker, to: Talker): boolean {
    if (!this.addressesHold) return true;
    return match.every((term) => {
      const end = term.field === FIELDS.ip_src ? from : term.field === FIELDS.ip_dst ? to : undefined;
      return (
        !end || this.nextHops(end) || this.addresses(end).some((address) => (address & maskOf(term)) === term.value)
      );
    });
  }

  private noteRule(dpid: Dpid, rule: Rule | GeneratedRule, fabric: Compiler): void {
    const foreign = isGenerated(rule) ? undefined : surveyOf([rule]);
    if (foreign?.rewritesAddresses) this.addressesHold = false;
    if (foreign?.diverting.size) this.addsDiversion = true;
    if (rule.list !== 'flows') return;
    const { flow } = rule;
    const isOwn = isGeneratedCookie(flow.cookie);
    if (isOwn && onlyReports(flow)) return;
    const tenant = isOwn ? fabric.tenantNumbered(tenantOfCookie(flow.cookie)) : undefined;
    const towards = 'towards' in rule ? rule.towards : undefined;
    if (towards) this.reroutes.set(towards.dpid, (this.reroutes.get(towards.dpid) ?? new Set<Dpid>()).add(dpid));
    else if (tenant) note(this.tenants, tenant.name, flow.match);
    else note(this.switches, dpid, flow.match);
    if (isOwn && !('purpose' in rule && rule.purpose.includes(',entry:'))) return;
    const ethertype = termOf(flow.match, 'eth_type')?.value;
    const named = FAMILIES.find((family) => family === 'ethernet' || BigInt(ETHERTYPES[family]) === ethertype);
    for (const family of FAMILIES) if (ethertype === undefined || family === named) this.families.add(family);
    for (const [kind, match] of Object.entries(FLOODS) as [Flood, Match][])
      if (overlaps(match, flow.match)) this.floods[kind].add(tenant ? `vtn:${tenant.name}` : dpid);
  }
}

function ipv4AddressesOf({ addresses }: Talker): bigint[] {
  const known = addresses.flatMap((address) => addressOf({ addresses: [address] }, 4) ?? []);
  return known.length > 0 ? known : [0n];
}

function note<K>(matches: Map<K, Match[]>, key: K, match: Match): void {
  const known = matches.get(key) ?? [];
  if (known[0] === ANYTHING) return;
  const namesAddresses = termOf(match, 'ip_src') ?? termOf(match, 'ip_dst');
  matches.set(key, namesAddresses && known.length < MOST_MATCHES ? [...known, match] : [ANYTHING]);
}
