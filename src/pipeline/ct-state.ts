/** What the user says of a connection, since no switch tells: `trk,est,ct_mark=0x1`. */
import { FIELDS, fieldNamed } from '../openflow/fields.ts';
import type { Term } from '../openflow/model.ts';
import { didYouMean, fail, type Span, shown } from '../openflow/text/error.ts';
import { formatFieldValue } from '../openflow/text/index.ts';
import { FLAG_NAMES, readTerm } from '../openflow/text/values.ts';

export const CT = { new: 1n, est: 2n, rel: 4n, rpl: 8n, inv: 16n, trk: 32n, snat: 64n, dnat: 128n } as const;

export interface CtState {
  readonly flags: bigint;
  /** The connection's mark, label and first tuple. */
  readonly fields: readonly Term[];
  /** Addresses and ports as `nat` leaves them. A port is given as TCP's, whatever the transport. */
  readonly translated: readonly Term[];
}

/** Hands out states to the `ct` actions of one trace, in turn, as `ofproto/trace --ct-next` does. */
export class CtTurns {
  private taken = 0;

  /** `usual` is for connections that nothing else is known of, until a state has been given. */
  constructor(
    private readonly states: readonly CtState[] = [],
    private readonly usual?: bigint,
  ) {}

  /** What was last said of the connection, without what holds for one zone alone. */
  get standing(): bigint | undefined {
    const last = this.states[Math.min(this.taken, this.states.length) - 1];
    return last ? last.flags & ~(CT.snat | CT.dnat) : this.usual;
  }

  next(): { turn: number; state: CtState | undefined } {
    return { turn: this.taken, state: this.states[this.taken++] };
  }
}

const FLAGS = FLAG_NAMES.ct_state ?? [];
const TRANSLATED = ['nw_src', 'nw_dst', 'ipv6_src', 'ipv6_dst', 'tp_src', 'tp_dst'];
const KEYS = ['ct_mark', 'ct_label', 'ct_nw_proto', ...TRANSLATED.map((name) => `ct_${name}`), ...TRANSLATED];
const NEVER_TOGETHER = [
  ['new', 'est'],
  ['new', 'rpl'],
  ...(['new', 'est', 'rel', 'rpl', 'snat', 'dnat'] as const).map((flag) => ['inv', flag] as const),
] as const;

function readFlag(word: Span): bigint {
  const bit = FLAGS.indexOf(word.text.replace(/^-/, ''));
  const hint = (): string => didYouMean(word.text, FLAGS) || `; the flags are ${FLAGS.join(', ')}`;
  if (bit < 0) fail(word, `${shown(word.text)} is no connection state${hint()}`);
  if (word.text === '-trk') fail(word, 'after ct, a packet is always tracked');
  return word.text.startsWith('-') ? 0n : 1n << BigInt(bit);
}

function readField(key: Span, value: Span): Term {
  const field = KEYS.includes(key.text) ? fieldNamed(key.text) : undefined;
  if (!field) fail(key, `a connection has no ${shown(key.text)}; it has ${KEYS.join(', ')}`);
  const term = readTerm(field, value, {});
  if (term.mask !== undefined && term.mask !== field.fullMask) fail(value, `${key.text} needs one value, not a mask`);
  return term;
}

/** Flags are parted by commas, spaces, `|` or `+`; `trk` is implied. Throws `TextError`. */
export function parseCtState(text: string): CtState {
  const state = { flags: CT.trk as bigint, fields: [] as Term[], translated: [] as Term[] };
  const words = [...text.matchAll(/([^\s,|+][^\s,|+=-]*)(?:=([^\s,]*))?/g)];
  if (words.length === 0) fail({ text, at: 0 }, 'expected a connection state, such as new or est,rpl');
  for (const { 1: word = '', 2: value, index: at } of words) {
    if (value === undefined) state.flags |= readFlag({ text: word, at });
    else {
      const term = readField({ text: word, at }, { text: value, at: at + word.length + 1 });
      (TRANSLATED.includes(word) ? state.translated : state.fields).push(term);
    }
  }
  const clash = NEVER_TOGETHER.find((pair) => pair.every((flag) => state.flags & CT[flag]));
  if (clash) fail({ text, at: 0 }, `no connection is both ${clash.join(' and ')}`);
  return state;
}

/** As `parseCtState` reads it. */
export function formatCtState({ flags, fields, translated }: CtState): string {
  const named = formatFieldValue(FIELDS.ct_state, flags === CT.trk ? flags : flags & ~CT.trk).replaceAll('|', ',');
  const terms = [...fields, ...translated].map(
    ({ field, value }) => `${KEYS.find((key) => fieldNamed(key) === field)}=${formatFieldValue(field, value)}`,
  );
  return [named, ...terms].join(',');
}
