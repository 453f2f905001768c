/** Whether a guard holds in one world. */
import type { Guard } from '../../config/guards.ts';
import { isUsableIn } from '../../config/prefix.ts';
import { type ProtocolMatch, parseProtocol } from '../../config/services/protocols.ts';
import { IP_PROTOCOL } from '../../packet/index.ts';
import { type Delivery, traceLines, wayOf, whyLost } from './delivery.ts';
import { Prober, plainTraffic, trafficKey } from './prober.ts';
import {
  addressOf,
  aliasesOf,
  describeTraffic,
  gatewayFor,
  isIcmp,
  type Talker,
  type Traffic,
  trafficOf,
  versionsOf,
} from './traffic.ts';
import { Variants } from './variants.ts';
import type { World } from './world.ts';

export interface Verdict {
  readonly state: 'holds' | 'broken' | 'unknown';
  readonly reason?: string;
  /** The traffic that decides it, and its way. */
  readonly traffic?: string;
  readonly trace: string[];
  readonly switches: readonly string[];
}

const MOST_KINDS = 1024;
/** For experiments (RFC 3692). It stands for the protocols that no rule names. */
const UNNAMED_PROTOCOL = 253;
/** Those that Linux, Windows and the BSDs give to a client. */
const CLIENT_PORTS = { src_port: 32_768, src_port_end: 65_535 } as const;

/** `never` is about one direction, and about every address of an end that is named by its MAC address. */
export function judge(world: World, guard: Guard, from: Talker, to: Talker): Verdict {
  const verdict = judgeTraffic(world, guard, from, to);
  if (verdict.state === 'broken') return verdict;
  if (guard.expect === 'reaches') return lostArp(world, from, to) ?? verdict;
  const aliases = versionsOf(from, to).flatMap((version) => aliasesOf(from, to, version));
  const verdicts = [verdict, ...aliases.map((ends) => judgeTraffic(world, guard, ...ends))];
  const first = (state: Verdict['state']): Verdict | undefined => verdicts.find((each) => each.state === state);
  return first('broken') ?? first('unknown') ?? verdict;
}

/** Without ARP, stations go on talking only until their caches run out. */
function lostArp(world: World, from: Talker, to: Talker): Verdict | undefined {
  const [here, there] = [from, to].map((end) => world.attachmentAt(end, end.vlan)?.bridge);
  if (!here || !versionsOf(from, to).includes(4)) return undefined;
  const prober = new Prober(world);
  const asksGateway = ([sender, receiver]: readonly [Talker, Talker]): boolean => {
    const gateway = gatewayFor(world, sender, receiver);
    return gateway !== undefined && isUsableIn(gateway.prefix, addressOf(sender, 4) ?? 0n);
  };
  const asking =
    here === there ? [[from, to] as const] : [[from, to] as const, [to, from] as const].filter(asksGateway);
  const lost = asking.map((ends) => prober.converse(...ends, 'arp')).find(({ outcome }) => outcome === 'lost');
  return lost && verdictOf(world, 'broken', { traffic: 'arp', delivery: lost.last }, prober.explain(lost));
}

/** Tries each kind of traffic within the guard that the rules on the way tell apart. */
function judgeTraffic(world: World, guard: Guard, from: Talker, to: Talker): Verdict {
  const { expect, traffic: given = expect === 'reaches' ? 'ping' : 'ip' } = guard;
  const named = given === 'ping' ? undefined : parseProtocol(given);
  const within = named && expect === 'reaches' && named.src_port === undefined ? { ...named, ...CLIENT_PORTS } : named;
  const versions = versionsOf(from, to).slice(0, expect === 'never' ? 2 : 1);
  if (versions.length === 0 && guard.traffic) return undecided('the two have no IP version in common');
  const first = versions.flatMap((version) =>
    given === 'ip'
      ? [...plainTraffic(version), trafficOf({ protocol: UNNAMED_PROTOCOL }, version)]
      : trafficOf(named ?? {}, version),
  );
  const kinds = new Map<string, Traffic>(
    (first.length > 0 ? first : (['ethernet'] as const)).map((traffic) => [trafficKey(traffic), traffic]),
  );
  const prober = new Prober(world);
  const variants = new Variants(prober, [from, to], true);
  let verdict: Verdict | undefined;
  for (const traffic of kinds.values()) {
    const talk = expect === 'reaches' ? prober.converse(from, to, traffic) : undefined;
    const delivery = talk?.last ?? prober.send(from, to, traffic);
    const which = verdict && talk ? `for ${describeTraffic(traffic)}, ` : '';
    const reason = (): string => which + (talk ? prober.explain(talk) : whyLost(world, delivery));
    const shown = { traffic, delivery };
    if (delivery.outcome === (talk ? 'lost' : 'arrives'))
      return verdictOf(world, 'broken', shown, talk ? reason() : `${describeTraffic(traffic)} arrives`);
    if (delivery.outcome === 'unknown') verdict = verdictOf(world, 'unknown', shown, reason());
    verdict ??= verdictOf(world, 'holds', { traffic, delivery: talk?.request ?? delivery });
    if (typeof traffic === 'string' || !within) continue;
    for (const variant of variants.of(traffic)) if (isWithin(variant, within)) kinds.set(trafficKey(variant), variant);
    if (kinds.size > MOST_KINDS)
      return undecided(`the rules on its way tell more than ${MOST_KINDS} kinds of traffic apart`);
  }
  return verdict ?? undecided('there is no traffic to try');
}

export function undecided(reason: string): Verdict {
  return { state: 'unknown', reason, trace: [], switches: [] };
}

function verdictOf(
  world: World,
  state: Verdict['state'],
  { traffic, delivery }: { traffic: Traffic; delivery: Delivery },
  reason?: string,
): Verdict {
  const switches = wayOf(delivery).map(({ dpid }) => dpid);
  return { state, reason, traffic: describeTraffic(traffic), trace: traceLines(world, delivery), switches };
}

function isWithin(traffic: Exclude<Traffic, string>, match: ProtocolMatch): boolean {
  const { protocol, sourcePort, destinationPort } = traffic;
  const inRange = (value: number, first = 0, last = first || 0xffff): boolean => value >= first && value <= last;
  if (
    Math.max(sourcePort, destinationPort) > (isIcmp(traffic) ? 0xff : 0xffff) ||
    (match.protocol ?? protocol) !== protocol
  )
    return false;
  if (isIcmp(traffic))
    return (match.icmp_type ?? sourcePort) === sourcePort && (match.icmp_code ?? destinationPort) === destinationPort;
  const hasPorts = protocol === IP_PROTOCOL.tcp || protocol === IP_PROTOCOL.udp;
  return (
    !hasPorts ||
    (inRange(sourcePort, match.src_port, match.src_port_end) &&
      inRange(destinationPort, match.dst_port, match.dst_port_end))
  );
}
