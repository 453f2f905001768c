/** The rules in a JSON document: replies and requests of ofctl_rest, a FlowManager backup, or Weft's export of flows. */
import type { RuleEntry } from '../entries.ts';
import { TextError } from '../error.ts';
import type { Scope } from '../names.ts';
import { Remark } from '../notes.ts';
import { readerFor } from './entry.ts';
import { NOT_RULES, whyForeign, whyOtherReply } from './foreign.ts';
import { Input, InputError } from './input.ts';
import { Parser } from './literal.ts';

interface Finding {
  /** The datapath ID, as the document spells it. */
  readonly switch?: string;
  readonly found: RuleEntry | TextError | Remark;
}

const BACKUP = /"format"\s{0,9}:\s{0,9}"FLOWMANAGER_/;
const BACKUP_LISTS = ['meters', 'groups', 'flows'];
const DPID = /^(?:\d+|0x[\da-f]+)$/i;

/** Steps through the lists that hold the rules, so that only one rule at a time is in memory. */
class DocumentReader {
  private readonly parser: Parser;
  private readonly backup: boolean;

  constructor(
    private readonly text: string,
    private readonly scope: Scope,
  ) {
    this.parser = new Parser(text, 'the JSON');
    this.backup = BACKUP.test(text);
  }

  /** Replies that were saved one after another are one document. Throws what ends the reading. */
  *read(): Generator<Finding> {
    const { parser } = this;
    const foreign = whyForeign(this.text);
    if (foreign) throw parser.errorAt(foreign, parser.offset);
    do {
      if (parser.peek() !== '[') yield* this.backup ? this.readBackup() : this.readObject();
      else for (const _ of parser.items()) yield* this.readObject();
      parser.skip(',');
    } while (/[{[]/.test(parser.peek()));
    if (parser.peek()) parser.unexpected('the end of the JSON');
  }

  private *readBackup(): Generator<Finding> {
    const { parser } = this;
    for (const _ of parser.items()) {
      const start = parser.offset;
      const key = parser.key();
      if (key === 'format' || key === 'switches') parser.value();
      else if (!BACKUP_LISTS.includes(key)) throw parser.errorAt('a FlowManager backup has no such part', start);
      else for (const _ of parser.items()) yield* this.readReply(key === 'flows');
    }
  }

  private readObject(): Generator<Finding> {
    const { parser } = this;
    const isReply = parser.from(
      parser.offset,
      () => parser.skip('{') && parser.peek() !== '}' && DPID.test(parser.key()),
    );
    return isReply ? this.readReply(true) : this.readRule();
  }

  /** `{"1": [rule, …], "2": […]}`. */
  private *readReply(emptyCounts: boolean): Generator<Finding> {
    const { parser } = this;
    if (parser.peek() !== '{') parser.unexpected("a switch's reply");
    for (const _ of parser.items()) {
      const start = parser.offset;
      const dpid = parser.key();
      if (!DPID.test(dpid)) throw parser.errorAt(NOT_RULES, start);
      if (parser.peek() !== '[') throw parser.errorAt(whyOtherReply(new Input(parser.value())), start);
      let isEmpty = true;
      for (const _ of parser.items()) {
        isEmpty = false;
        yield* this.readRule(dpid);
      }
      if (isEmpty && emptyCounts) {
        yield {
          switch: dpid,
          found: new Remark('passed', 'the reply of a switch with no rules', parser.lineAt(start)),
        };
      }
    }
  }

  private *readRule(listedUnder?: string): Generator<Finding> {
    const { parser, scope, backup } = this;
    const start = parser.offset;
    const item = new Input(parser.value());
    const read = readerFor(item);
    if (!read) throw parser.errorAt(listedUnder ? whyOtherReply(item) : NOT_RULES, start);
    const named = item.get('dpid').value;
    const dpid = listedUnder ?? (typeof named === 'string' || typeof named === 'bigint' ? `${named}` : undefined);
    const line = parser.lineAt(start);
    const guesses = new Set<string>();
    let found: Finding['found'];
    try {
      if (named !== undefined && dpid === undefined) item.get('dpid').integer(64);
      found = {
        ...read(item, { scope, backup, guess: (reason) => guesses.add(reason) }),
        command: 'add',
        line,
        bundled: false,
      };
    } catch (error) {
      guesses.clear();
      found = this.placed(error, start);
    }
    for (const reason of guesses) yield { switch: dpid, found: new Remark('guess', reason, line) };
    yield { switch: dpid, found };
  }

  private placed(error: unknown, start: number): TextError {
    const { parser } = this;
    if (!(error instanceof InputError)) throw error;
    const { path, key, reason, message } = error;
    const place = parser.from(start, () => parser.find(key === undefined ? path : [...path, key], key !== undefined));
    return parser.errorAt(path.length > 0 ? message : reason, ...place);
  }
}

/**
 * A bad rule is one error among the other rules. Broken JSON, or JSON of another kind, is one error that ends the
 * document. Lines count from 1 within `text`.
 */
export function* readDocument(text: string, scope: Scope): Generator<Finding> {
  let isEmpty = true;
  try {
    for (const finding of new DocumentReader(text, scope).read()) {
      isEmpty = false;
      yield finding;
    }
    if (isEmpty) yield { found: new TextError('this JSON lists nothing, and names no switch', 1, 1, 1) };
  } catch (error) {
    if (!(error instanceof TextError)) throw error;
    yield { found: error };
  }
}
