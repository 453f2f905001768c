/** Which pairs of stations a change can concern. The rest need not be tried. */
import type { Compiler } from '../../fabric/compiler.ts';
import { isGeneratedCookie, isGeneratedId, tenantOfCookie } from '../../fabric/layout.ts';
import type { GeneratedRule } from '../../fabric/rulebook.ts';
import { ENTRY_TABLE, FIRST_TABLE, WATCH_TABLE } from '../../fabric/tables.ts';
import { FIELDS } from '../../openflow/fields.ts';
import { maskOf, termOf } from '../../openflow/match.ts';
import type { Action, Dpid, Flow, Match } from '../../openflow/model.ts';
import { listOfKey, type Rule } from '../../openflow/rule.ts';
import { ETHERTYPE } from '../../packet/index.ts';
import type { Steps } from '../../runtime/steps.ts';
import type { Holdings } from '../switches/holdings.ts';
import type { Future } from './future.ts';
import { addressOf, type Talker } from './traffic.ts';
import { once, type WorldParts } from './world.ts';

/** Of a switch's rules that are not Weft's. */
interface Survey {
  readonly at: string;
  /** They may lead packets off the compiler's paths. */
  readonly diverts: boolean;
  readonly rewritesAddresses: boolean;
}

const surveys = new WeakMap<Holdings, Survey>();
const ANYTHING: Match = [];

/** Beyond this many changed flows in one place, looking at their addresses costs more than it saves. */
const MOST_MATCHES = 200;

export class Scope {
  /** The changed flows that are not Weft's own, old and new. */
  readonly operatorFlows: { readonly dpid: Dpid; readonly flow: Flow }[] = [];
  /** The switches on which something changes that is not one tenant's. */
  readonly switches = new Map<Dpid, Match[]>();
  readonly tenants = new Map<string, Match[]>();
  concernsArp = false;
  concernsIpv6 = false;
  /** By destination: the switches whose route there changes. */
  private readonly reroutes = new Map<Dpid, Set<Dpid>>();
  private readonly diverting = new Set<Dpid>();
  private addressesHold = true;
  private readonly addresses = once(ipv4AddressesOf);
  private readonly crossings = once((key: string) => this.matchesBetween(key));

  constructor(private readonly parts: WorldParts) {}

  /** Takes in what changes. Until then it is empty. */
  *take(future: Future): Steps {
    const { parts } = this;
    for (const { dpid, holdings } of parts.network.switches.values()) {
      const { diverts, rewritesAddresses } = surveyOf(holdings);
      if (diverts) this.diverting.add(dpid);
      if (rewritesAddresses) this.addressesHold = false;
      yield;
    }
    for (const dpid of future.altered) note(this.switches, dpid, ANYTHING);
    for (const [dpid, rewrites] of future.rewrites) {
      for (const [key, after] of rewrites) {
        const before = parts.fabric.rules.get(dpid, key) ?? parts.network.switches.get(dpid)?.holdings.get(key);
        const isNewOrGone = !before || !after;
        // Weft's groups are reached only through flows, which change with them.
        if (listOfKey(key) === 'groups' && !(isNewOrGone && isGeneratedId(key))) note(this.switches, dpid, ANYTHING);
        if (before) this.noteRule(dpid, before, parts.fabric);
        if (after) this.noteRule(dpid, after, future.fabric);
        yield;
      }
    }
  }

  get isEmpty(): boolean {
    return this.switches.size + this.tenants.size + this.reroutes.size === 0;
  }

  /** Whether traffic from one to the other can meet something that changes. */
  concerns(vtn: string, from: Talker, to: Talker): boolean {
    const fits = (match: Match): boolean => this.fits(match, from, to);
    if (this.tenants.get(vtn)?.some(fits)) return true;
    if (this.switches.size + this.reroutes.size === 0) return false;
    const { fabric } = this.parts;
    const { planes = [], targets = [] } = fabric.tenant(vtn) ?? {};
    const isRoundabout = targets.length > 0 || [from, to].some((end) => fabric.portMap.find(end, end.vlan)?.trunk);
    return this.crossings(isRoundabout ? '' : `${from.dpid} ${to.dpid} ${planes.join(' ')}`).some(fits);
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
      return !end || this.addresses(end).some((address) => (address & maskOf(term)) === term.value);
    });
  }

  private noteRule(dpid: Dpid, rule: Rule | GeneratedRule, fabric: Compiler): void {
    if (rewritesAddress(actionsOf(rule))) this.addressesHold = false;
    if (rule.list !== 'flows') return;
    const { flow } = rule;
    const isOwn = isGeneratedCookie(flow.cookie);
    if (isOwn && flow.table >= WATCH_TABLE) return;
    const tenant = isOwn ? fabric.tenantNumbered(tenantOfCookie(flow.cookie)) : undefined;
    const towards = 'towards' in rule ? rule.towards : undefined;
    if (towards) this.reroutes.set(towards.dpid, (this.reroutes.get(towards.dpid) ?? new Set<Dpid>()).add(dpid));
    else if (tenant) note(this.tenants, tenant.name, flow.match);
    else note(this.switches, dpid, flow.match);
    if (!isOwn) this.operatorFlows.push({ dpid, flow });
    if (isOwn && !('purpose' in rule && rule.purpose.includes(',entry:'))) return;
    const ethertype = Number(termOf(flow.match, 'eth_type')?.value);
    this.concernsArp ||= !ethertype || ethertype === ETHERTYPE.arp;
    this.concernsIpv6 ||= ethertype === ETHERTYPE.ipv6;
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

function surveyOf(holdings: Holdings): Survey {
  const at = `${holdings.changes} ${holdings.readAt}`;
  const known = surveys.get(holdings);
  if (known?.at === at) return known;
  const others: Rule[] = [...holdings.groups.values()].filter(({ key }) => !isGeneratedId(key));
  for (const held of holdings.flows.values()) if (!isGeneratedCookie(held.flow.cookie)) others.push(held);
  const survey = {
    at,
    diverts: others.some(isReached),
    rewritesAddresses: others.some((rule) => rewritesAddress(actionsOf(rule))),
  };
  surveys.set(holdings, survey);
  return survey;
}

/** Without the help of another that is not Weft's. */
function isReached(rule: Rule): boolean {
  return rule.list === 'flows' && (rule.flow.table === ENTRY_TABLE || rule.flow.table >= FIRST_TABLE);
}

function actionsOf(rule: Rule): readonly Action[] {
  if (rule.list === 'meters') return [];
  return rule.list === 'flows' ? rule.flow.actions : rule.group.buckets.flatMap(({ actions }) => actions);
}

function rewritesAddress(actions: readonly Action[]): boolean {
  return actions.some((action) => {
    if ('actions' in action) return rewritesAddress(action.actions);
    const written = 'field' in action ? action.field : 'to' in action ? action.to?.field : undefined;
    return written === FIELDS.ip_src || written === FIELDS.ip_dst || /^(mod_nw_(src|dst)|pop|nat)$/.test(action.type);
  });
}
