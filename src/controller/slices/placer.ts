/** Puts one slice's rules for one switch into the rule book, where they are kept right like any generated rule. */
import type { RuleBook } from '../../fabric/rulebook.ts';
import type { Slice } from '../../fabric/slices/compiler.ts';
import type { Rule } from '../../openflow/rule.ts';
import { generatedWrites, takenKeys } from '../drift/drift.ts';
import type { Switch } from '../switches/switch.ts';
import type { Refusal } from '../switches/writer.ts';

type Named = Pick<Slice, 'name' | 'origin'>;

export class Placer {
  private changed = new Set<string>();

  constructor(
    private readonly book: RuleBook,
    private readonly target: Switch,
    private slice: Named,
  ) {}

  put(key: string, rule: Rule | undefined): void {
    const { dpid } = this.target;
    const purpose = `slice:${this.slice.name}`;
    this.book.setWithHeirs(this.unitOf(key), rule ? [{ dpid, rule: { ...rule, purpose } }] : []);
    this.changed.add(key);
  }

  /** Its rules stay as they are, and tell the new name. */
  rename(slice: Named): void {
    this.slice = slice;
    for (const rule of [...this.book.rulesOf(this.target.dpid)])
      if (this.book.placementsOf(this.unitOf(rule.key)).length > 0) this.put(rule.key, rule);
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

  private unitOf(key: string): string {
    return `slice:${this.slice.origin} ${this.target.dpid} ${key}`;
  }
}
