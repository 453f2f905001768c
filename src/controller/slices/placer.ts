/** Puts one slice's rules for one switch into the rule book, where they are kept right like any generated rule. */
import type { RuleBook } from '../../fabric/rulebook.ts';
import type { Rule } from '../../openflow/rule.ts';
import { generatedWrites, takenKeys } from '../drift/drift.ts';
import type { Switch } from '../switches/switch.ts';
import type { Refusal } from '../switches/writer.ts';

export class Placer {
  private changed = new Set<string>();

  constructor(
    private readonly book: RuleBook,
    private readonly target: Switch,
    private readonly slice: string,
  ) {}

  put(key: string, rule: Rule | undefined): void {
    const { dpid } = this.target;
    const purpose = `slice:${this.slice}`;
    this.book.setWithHeirs(`${purpose} ${dpid} ${key}`, rule ? [{ dpid, rule: { ...rule, purpose } }] : []);
    this.changed.add(key);
  }

  /** Whether some rule, anyone's, has this key. */
  isTaken(key: string): boolean {
    return this.book.get(this.target.dpid, key) !== undefined || this.target.holdings.get(key) !== undefined;
  }

  /** The keys that have been put since the last call. */
  takeChanged(): Set<string> {
    const { changed } = this;
    this.changed = new Set();
    return changed;
  }

  /** Sends at once what the reconciler would send shortly, and tells what the switch refused. */
  async send(keys: readonly string[]): Promise<Refusal[]> {
    const { target, book } = this;
    const refusals = await target.write('each', () => generatedWrites(target, book, new Set(keys)));
    return refusals.concat(takenKeys(target, book, keys));
  }
}
