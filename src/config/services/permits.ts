/** Services as rules on packets. */
import type { Prefix } from '../prefix.ts';
import type { Attributes } from '../schema.ts';
import { type ConfigReader, listObjects } from '../tree.ts';
import { Catalog } from './catalog.ts';
import { type ProtocolMatch, parseProtocol, replyTo, runsOver } from './protocols.ts';
import { ROUTER_KINDS, type Rule } from './schema.ts';
import { type Members, Sets, spansIn } from './sets.ts';
import { fewestPrefixes } from './spans.ts';

/** The top-level kinds whose change can alter what `serviceRules` gives. */
export const SERVICE_KINDS: readonly string[] = ['service', 'group', 'network', ...ROUTER_KINDS];

export interface ServiceRule {
  /** Such as `service:s1,rules,2`. */
  readonly path: string;
  readonly action: 'permit' | 'deny';
  /** Its `disable_at` has come. */
  readonly ended: boolean;
  /** The way there and, for a permit, the way back. */
  readonly crossings: readonly Crossing[];
}

/** From any of some addresses to any of others. IPv4 only, as vRouters route nothing else. Equal sets are one array. */
export interface Crossing {
  readonly src: readonly Prefix[];
  readonly dst: readonly Prefix[];
  readonly protocols: readonly ProtocolMatch[];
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

const VERSIONS = { ipv4: [4], ipv6: [6], both: [4, 6] } as const;

/** The IP versions that a service speaks of. Equal lists are one array. */
export function versionsOf({ ipv4_only, ipv6_only }: Attributes<'service'>): readonly (4 | 6)[] {
  return VERSIONS[ipv4_only ? 'ipv4' : ipv6_only ? 'ipv6' : 'both'];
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

/** The rules of the services that are not disabled, by service name and rule number. `today` is YYYY-MM-DD. */
export function serviceRules(config: ConfigReader, today: string): ServiceRule[] {
  const services = [...listObjects(config, '', 'service')].filter(([, { disabled }]) => !disabled);
  if (services.length === 0) return [];
  const sets = new Sets(new Catalog(config));
  const known = new Map<Members | string, Prefix[]>();
  const routed = (members: Members): Prefix[] => {
    let prefixes = known.get(members);
    if (prefixes) return prefixes;
    prefixes = fewestPrefixes(spansIn(members)).filter(({ version }) => version === 4);
    const text = prefixes.map(({ address, length }) => `${address}/${length}`).join();
    prefixes = known.get(text) ?? prefixes;
    known.set(members, prefixes).set(text, prefixes);
    return prefixes;
  };
  return services
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .flatMap(([name, service]) =>
      resolveRules(sets, name, service).map(({ path, action, prt, src, dst }) => {
        const protocols = prt.map(parseProtocol).filter((one) => versionsOf(service).includes(4) && runsOver(one, 4));
        const replies = action === 'permit' ? protocols.flatMap((one) => replyTo(one) ?? []) : [];
        const crossings = [
          { src: routed(src), dst: routed(dst), protocols },
          { src: routed(dst), dst: routed(src), protocols: replies },
        ];
        return { path, action, ended: stateOf(service, today) === 'expired', crossings };
      }),
    );
}
