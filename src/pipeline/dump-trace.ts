/** A trace through the rules of a file, with no switch to ask. */
import type { Names } from '../openflow/text/index.ts';
import {
  accountOf,
  accountOfRule,
  doubtsOf,
  portWords,
  type StepAccount,
  sentence,
  tableWords,
  ttlHint,
} from './account.ts';
import { type CtState, CtTurns } from './ct-state.ts';
import type { Datapath } from './datapath.ts';
import { evaluate } from './evaluate.ts';
import { fateOf, unjudgedWords } from './fate.ts';
import type { Packet } from './packet.ts';
import { formatPacket } from './packet-text.ts';
import type { Trace, Unjudged } from './trace.ts';

export interface DumpAccount {
  readonly outcome: 'leaves' | 'lost' | 'unknown';
  readonly summary: string;
  readonly notes: string[];
  readonly packet: string;
  /** Every copy that leaves by a port, in order. One that `nat` may have changed has no `packet`. */
  readonly copies: { port: number; packet?: string; queue?: number }[];
  readonly controller: boolean;
  /** Why the trace is not whole. */
  readonly unjudged?: string;
  readonly needs?: Unjudged['needs'];
  /** The rules hand it to `NORMAL`, with this VLAN in its tag; 0 for none. */
  readonly normal?: { readonly vlan: number };
  readonly steps: StepAccount[];
  readonly omittedSteps: number;
}

const MOST_STEPS = 5000;

export function traceDump(datapath: Datapath, names: Names, packet: Packet, states: readonly CtState[]): DumpAccount {
  const turns = new CtTurns(states);
  const trace = evaluate({ ...datapath, mayLackGroups: true, bridging: 'unknown' }, packet, undefined, turns);
  const copies = trace.outputs
    .filter((output) => output.type === 'output')
    .map(({ port, packet, queue, translated }) => ({
      port,
      queue,
      packet: translated ? undefined : formatPacket(packet),
    }));
  const { unjudged } = trace;
  const ports = [...new Set(copies.map(({ port }) => portWords(port, names)))];
  return {
    outcome: unjudged ? 'unknown' : copies.length > 0 ? 'leaves' : 'lost',
    summary: summaryOf(trace, ports, names),
    notes: [
      ...doubtsOf(trace, names),
      ...ttlHint(trace),
      ...(datapath.tables.size === 0 ? ['the file has no flows'] : []),
    ].map(sentence),
    packet: formatPacket(packet),
    copies,
    controller: trace.outputs.some(({ type }) => type === 'controller'),
    unjudged: unjudged && unjudgedWords(unjudged, names),
    needs: unjudged?.needs,
    normal: unjudged?.tag === undefined ? undefined : { vlan: unjudged.tag },
    ...accountOf(trace, { names, rule: (rule) => accountOfRule(rule, names) }, MOST_STEPS),
  };
}

function handedToNormal(trace: Trace, tag: number, names: Names): string {
  const { table } = fateOf(trace);
  const place = table === undefined ? '' : ` in ${tableWords(table, names)}`;
  const vlan = tag === 0 ? 'untagged, so on the VLAN of the port that it came by' : `on VLAN ${tag}`;
  return `The rules let it pass, and hand it to NORMAL${place}, ${vlan}. A dump does not tell which ports that sends it to.`;
}

function summaryOf(trace: Trace, ports: readonly string[], names: Names): string {
  const punted = trace.outputs.some(({ type }) => type === 'controller');
  const ways = [
    ports.length > 0 && `leaves by port${ports.length > 1 ? 's' : ''} ${ports.join(', ')}`,
    punted && 'goes to the controller',
  ];
  const sent = trace.outputs.length > 0 ? `It ${ways.filter(Boolean).join(' and ')}.` : '';
  const { tag } = trace.unjudged ?? {};
  if (tag !== undefined) return `${sent} ${handedToNormal(trace, tag, names)}`.trim();
  if (trace.unjudged) return `${sent} ${unjudgedWords(trace.unjudged, names)}.`.trim();
  if (sent) return sent;
  const { table, reason, port } = fateOf(trace);
  const place = [
    table !== undefined && ` in ${tableWords(table, names)}`,
    port !== undefined && `, at port ${portWords(port, names)}`,
  ];
  return `It is dropped${place.filter(Boolean).join('')}: ${reason}.`;
}
