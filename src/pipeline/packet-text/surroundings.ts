/**
 * Finds the packet in a paste: a command, a trace's output, a line of a datapath's dump or of a log. Nothing here relies
 * on line breaks, since a box of one line makes spaces of them.
 */
import { fail, type Span } from '../../openflow/text/error.ts';
import { slice } from '../../openflow/text/tokens.ts';
import { parseCtState } from '../ct-state.ts';
import { type Arguments, commandArguments, plainArguments } from './arguments.ts';
import { DATAPATH_KEYS } from './datapath-keys.ts';
import { piecesOf, readExcerpt, spaced } from './excerpt.ts';

export interface Found extends Arguments {
  /** `typed` is a person's. Open vSwitch printed the others, and a `megaflow` stands for many packets. */
  readonly form: 'typed' | 'printed' | 'megaflow';
  readonly notes: readonly string[];
}

const COMMAND = /\bofproto\/trace\S*/g;
const FIRST_PASS = /\bFlow: *(?!\s|\S*recirc_id=0x)/g;
const RESUMED = /resume conntrack with (?:default )?ct_state=([\w|]+)/g;
const BRIDGE = /\bbridge\("([^"\s]+)"\)|\bBridge: (\S+)|\bon bridge (\S+)/;
const LOG_LINE = String.raw`\d{4}-\d\d-\d\dT\d`;
const PROMPT = String.raw`(?<=\n)(?:\[[^\]\n]{1,80}\]|\S{0,80})[$#](?:\s|$)`;
const AFTER_FIELDS = new RegExp(
  String.raw`\n\s*?\n|\bbridge\("|\bon bridge |\b(?:Rule|Flow|Final flow|Megaflow|Datapath actions):|${LOG_LINE}|${PROMPT}`,
);
const EXECUTED = /\bon packet (\S+).{0,40}?\swith metadata (\S+)/ds;
const DATAPATH_KEY = new RegExp(String.raw`(?<![\w(])(?:${DATAPATH_KEYS.join('|')})\(`);
/** Counters and actions; or the packet once more, as the log of an upcall adds it. */
const AFTER_KEYS = new RegExp(
  String.raw`\b(?:packets|bytes|used|actions):|(?<=\s)(?:\w+,)?(?:vlan_tci|dl_vlan)=\S*dl_src=|${LOG_LINE}|${PROMPT}`,
);

/** What stands before a packet's fields in Open vSwitch's output, the most telling first. */
const LABELS: readonly (readonly [label: RegExp, Found['form'], note?: string])[] = [
  [/\bFlow:/, 'printed'],
  [/\bwhile processing /, 'printed'],
  [
    /\bFinal flow:(?! *unchanged)/,
    'printed',
    'a Final flow line is the packet after the rules have changed it; the Flow line has it as it came',
  ],
  [/\b(?:Megaflow|Relevant fields):/, 'megaflow'],
];

export function findPacket(text: string): Found {
  // Web pages and word processors curl quotes.
  const paste = { text: text.replace(/[‘’]/g, "'").replace(/[“”]/g, '"'), at: 0 };
  for (const start of [COMMAND, FIRST_PASS, /\bin_port\(/g]) refuseSecond(paste, start);
  const isAnswered = paste.text.search(FIRST_PASS) >= 0;
  return (
    (isAnswered ? undefined : inCommand(paste)) ??
    inOutput(paste) ??
    inFailedExecution(paste) ??
    inDatapathLine(paste) ?? { ...plainArguments(paste), form: 'typed', notes: [] }
  );
}

function refuseSecond(paste: Span, start: RegExp): void {
  const [, second] = piecesOf(paste, start);
  if (second) fail(second, 'this belongs to a second packet; a trace follows one, so give only its line');
}

function upTo(span: Span, end: RegExp): Span {
  const index = span.text.search(end);
  return index < 0 ? span : slice(span, 0, index);
}

/** Open vSwitch printed it as one line, which a terminal or a mail may have broken anywhere. */
function printedArguments(line: Span): Arguments {
  const isBroken = line.text.trim().includes('\n');
  return isBroken ? { fields: piecesOf(line, /[^\r\n]+/g), states: [] } : plainArguments(line);
}

function inCommand(paste: Span): Found | undefined {
  const [command] = piecesOf(paste, COMMAND);
  if (!command) return undefined;
  if (command.text !== 'ofproto/trace') fail(command, `Weft reads ofproto/trace, not ${command.text}`);
  const given = commandArguments(slice(paste, command.at + command.text.length));
  return { ...given, form: 'printed', notes: ['only the packet and the options of the command are read'] };
}

function inOutput(paste: Span): Found | undefined {
  for (const [label, form, note] of LABELS) {
    const found = label.exec(paste.text);
    if (!found) continue;
    const line = upTo(slice(paste, found.index + found[0].length), AFTER_FIELDS);
    const given = printedArguments(line);
    const resumed = piecesOf(paste, RESUMED).map((state) => readExcerpt([state], parseCtState));
    const key = tunnelKey(slice(paste, 0, found.index), line);
    const isAlone = paste.text.trim().length <= (found[0] + line.text).length;
    return {
      ...given,
      fields: spaced([...key.fields, given.fields]),
      form,
      bridge: BRIDGE.exec(paste.text)?.slice(1).find(Boolean),
      states: [...resumed, ...given.states],
      notes: [
        ...(isAlone ? [] : [`the packet is what follows "${found[0].trim()}"; the rest is passed over`]),
        ...(note ? [note] : []),
        ...key.notes,
      ],
    };
  }
  const [unchanged] = piecesOf(paste, /Final flow: *unchanged|Datapath actions:/g);
  return unchanged && fail(unchanged, 'this line of a trace has no packet; give the line that begins with Flow:');
}

/** A trace of a bridge matches on the `tun_id` of its command, but prints it only if the tunnel has no destination. */
function tunnelKey(before: Span, line: Span): { fields: Span[][]; notes: string[] } {
  if (!line.text.includes('tun_flags=') || /\btun_id=|tun_flags=[^,]*key/.test(line.text))
    return { fields: [], notes: [] };
  const [key] = piecesOf(before, /\btun(?:nel)?_id=[\w$]+/g);
  return key
    ? { fields: [[key]], notes: [] }
    : { fields: [], notes: ['the line does not show tun_id, which is taken as 0'] };
}

/** The log of `execute … failed` has the headers as fields, and the rest as a datapath's keys. */
function inFailedExecution(paste: Span): Found | undefined {
  const parts = EXECUTED.exec(paste.text)?.indices?.slice(1);
  if (!parts) return undefined;
  const fields = spaced(parts.map((range) => [slice(paste, range?.[0] ?? 0, range?.[1])]));
  return { fields, form: 'printed', states: [], notes: ['only the packet and its metadata are read from the log'] };
}

function inDatapathLine(paste: Span): Found | undefined {
  const key = paste.text.search(DATAPATH_KEY);
  if (key < 0) return undefined;
  const before = paste.text.slice(0, key);
  const isHeading = /[:|$#]/.test(before) && !/^\s*(?:\w+[, ])*\w+=/.test(before);
  const start = isHeading ? before.search(/(?<![^\s:|])[^\s:|]*$/) : 0;
  const keys = upTo(slice(paste, start), AFTER_KEYS);
  const isAlone = keys.text.trim() === paste.text.trim();
  return {
    ...printedArguments(keys),
    form: 'printed',
    notes: isAlone ? [] : ['only the keys of the datapath flow are read, not its actions or the text around it'],
  };
}
