/** The traffic to try next, from the matches that traffic has met on its way. */
import type { FieldName } from '../../openflow/fields.ts';
import { maskOf, termOf } from '../../openflow/match.ts';
import type { Match } from '../../openflow/model.ts';
import { IP_PROTOCOL } from '../../packet/index.ts';
import { DESTINATION_PORTS, SOURCE_PORTS } from './distinctions.ts';
import type { Prober } from './prober.ts';
import { ANY_PORT, type IpTraffic, isIcmp, ping, replyTo, type Talker } from './traffic.ts';

type End = 'sourcePort' | 'destinationPort';

const ENDS: readonly End[] = ['sourcePort', 'destinationPort'];
const FIELDS_OF: Record<End, readonly FieldName[]> = { sourcePort: SOURCE_PORTS, destinationPort: DESTINATION_PORTS };
const LAST_PORT = 0xffff;

/** The ports that a match takes at one end. */
interface Ports {
  readonly value: number;
  readonly mask: number;
}

/** For one pair in one world. Each match is followed once, so variants grow with the rules and not with their square. */
export class Variants {
  private readonly met = new Set<Match>();
  private readonly metBack = new Set<Match>();

  /** With `edges`, also the ports just above those that each match takes. */
  constructor(
    private readonly prober: Prober,
    private readonly ends: readonly [from: Talker, to: Talker],
    private readonly edges = false,
  ) {}

  /** Other traffic that rules treat in their own way, going there or as its reply. */
  *of(traffic: IpTraffic): Iterable<IpTraffic> {
    const [from, to] = this.ends;
    const there = this.prober.distinctions(from, to, traffic);
    yield* this.around(there, traffic);
    for (const end of ENDS) {
      const port = traffic[end] === ANY_PORT ? unnamedPort(there, traffic.protocol, end) : undefined;
      if (port !== undefined && port !== ANY_PORT) yield { ...traffic, [end]: port };
    }
    const reply = replyTo(traffic);
    const back = reply ? this.prober.distinctions(to, from, reply) : [];
    for (const { isReply, sourcePort, destinationPort, ...rest } of reply
      ? this.around(back, reply, this.metBack)
      : []) {
      if (rest.protocol === IP_PROTOCOL.tcp && sourcePort !== ANY_PORT)
        yield { ...rest, sourcePort: destinationPort, destinationPort: sourcePort };
    }
  }

  private *around(matches: readonly Match[], traffic: IpTraffic, met = this.met): Iterable<IpTraffic> {
    for (const match of matches) {
      if (met.has(match)) continue;
      // A ping has no ports to lend, so the match counts as new for the next traffic too.
      if (protocolOf(match, traffic.protocol) === traffic.protocol) met.add(match);
      const [plain, nearest] = [trafficIn(match, traffic.version), nearestIn(match, traffic)];
      yield plain;
      yield nearest;
      for (const end of this.edges ? ENDS : []) {
        const ports = portsOf(match, end);
        if (ports) yield { ...nearest, [end]: nextAfter(ports, ports.value) };
      }
    }
  }
}

function protocolOf(match: Match, otherwise: number): number {
  return Number(termOf(match, 'nw_proto')?.value ?? otherwise);
}

function portsOf(match: Match, end: End): Ports | undefined {
  const term = FIELDS_OF[end].map((name) => termOf(match, name)).find(Boolean);
  return term && { value: Number(term.value), mask: Number(maskOf(term)) };
}

function takes({ value, mask }: Ports, port: number): boolean {
  return (port & mask) === value;
}

/** The port after the run of them that holds this one. */
function nextAfter({ mask }: Ports, port: number): number {
  return (port | ((mask & -mask) - 1)) + 1;
}

/** The lowest ports that a match takes. */
function trafficIn(match: Match, version: 4 | 6): IpTraffic {
  const [protocol, dscp] = [protocolOf(match, IP_PROTOCOL.tcp), Number(termOf(match, 'ip_dscp')?.value)];
  const usual = isIcmp({ version, protocol }) ? ping(version) : { sourcePort: ANY_PORT, destinationPort: ANY_PORT };
  const lowest = (end: End): number => portsOf(match, end)?.value ?? usual[end];
  return {
    version,
    protocol,
    sourcePort: lowest('sourcePort'),
    destinationPort: lowest('destinationPort'),
    ...(dscp && { dscp }),
  };
}

/** The traffic, changed no more than it must be for the match to take it. */
function nearestIn(match: Match, traffic: IpTraffic): IpTraffic {
  const plain = trafficIn(match, traffic.version);
  if (protocolOf(match, traffic.protocol) !== traffic.protocol) return plain;
  const nearest = (end: End): number => {
    const ports = portsOf(match, end);
    return !ports || takes(ports, traffic[end]) ? traffic[end] : ports.value;
  };
  const dscp = termOf(match, 'ip_dscp') ? plain.dscp : traffic.dscp;
  return { ...traffic, sourcePort: nearest('sourcePort'), destinationPort: nearest('destinationPort'), dscp };
}

/** One that no match takes: `ANY_PORT`, unless a range holds that. */
function unnamedPort(matches: readonly Match[], protocol: number, end: End): number | undefined {
  const named = matches.flatMap((match) => (protocolOf(match, protocol) === protocol && portsOf(match, end)) || []);
  const holding = (port: number): Ports | undefined => named.find((ports) => takes(ports, port));
  if (!holding(ANY_PORT)) return ANY_PORT;
  let port = 1;
  for (let ports = holding(port); ports && port <= LAST_PORT; ports = holding(port)) port = nextAfter(ports, port);
  return port <= LAST_PORT ? port : undefined;
}
