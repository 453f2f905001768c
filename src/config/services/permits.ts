/** Services as rules on packets. */
import { formatPrefix, type Prefix } from '../prefix.ts';
import type { Attributes } from '../schema.ts';
import { type ConfigReader, listObjects } from '../tree.ts';
import { Catalog } from './catalog.ts';
import { type ProtocolMatch, parseProtocol, replyTo, runsOver } from './protocols.ts';
import { ROUTER_KINDS, type Rule } from './schema.ts';
import { type Members, Sets } from './sets.ts';

/** The top-level kinds whose change can alter what `serviceRules` gives. */
export const SERVICE_KINDS: readonly string[] = ['service', 'group', 'network', ...ROUTER_KINDS];

export interface ServiceRule {
  /** Such as `service:s1,rules,2`. */
  readonly path: string;
  readonly action: 'permit' | 'deny';
  /** IPv4 only, as vRouters route nothing else. A permit's include the replies. It may have none. */
  readonly matches: Attributes<'match'>[];
}

export interface ResolvedRule extends Pick<Rule, 'action' | 'prt'> {
  readonly path: string;
  readonly src: Members;
  readonly dst: Members;
}

/** A service ends as the day of its `disable_at` begins. */
export function stateOf(service: Attributes<'service'>, today: string): 'active' | 'disabled' | 'expired' {
  if (service.disabled) return 'disabled';
  return service.disable_at && service.disable_at <= today ? 'expired' : 'active';
}

export function resolveRules(sets: Sets, name: string, service: Attributes<'service'>): ResolvedRule[] {
  const user = sets.ofList(service.user);
  return service.rules.map(({ action, src, dst, prt }, index) => ({
    path: `service:${name},rules,${index + 1}`,
    action,
    prt,
    src: sets.ofList(src, user),
    dst: sets.ofList(dst, user),
  }));
}

/** The rules of the services that are active on `today` (YYYY-MM-DD), by service name and rule number. */
export function serviceRules(config: ConfigReader, today: string): ServiceRule[] {
  const active = [...listObjects(config, '', 'service')].filter(([, service]) => stateOf(service, today) === 'active');
  if (active.length === 0) return [];
  const sets = new Sets(new Catalog(config));
  return active
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .flatMap(([name, service]) => resolveRules(sets, name, service))
    .map((rule) => ({ path: rule.path, action: rule.action, matches: matchesOf(sets, rule) }));
}

export function routedPrefixes(sets: Sets, members: Members): Prefix[] {
  return sets.prefixes(members).filter(({ version }) => version === 4);
}

function matchesOf(sets: Sets, rule: ResolvedRule): Attributes<'match'>[] {
  const sources = routedPrefixes(sets, rule.src).map(formatPrefix);
  const destinations = routedPrefixes(sets, rule.dst).map(formatPrefix);
  const matches = new Map<string, Attributes<'match'>>();
  const cross = (from: readonly string[], to: readonly string[], protocol: ProtocolMatch): void => {
    const key = JSON.stringify(Object.entries(protocol).sort());
    for (const src of from) for (const dst of to) matches.set(`${src} ${dst} ${key}`, { src, dst, ...protocol });
  };
  for (const protocol of rule.prt.map(parseProtocol).filter((one) => runsOver(one, 4))) {
    cross(sources, destinations, protocol);
    const reply = rule.action === 'permit' && replyTo(protocol);
    if (reply) cross(destinations, sources, reply);
  }
  return [...matches.values()];
}
