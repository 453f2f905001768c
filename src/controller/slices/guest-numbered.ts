/** A guest's groups or meters on one switch. Each has another ID there than the guest gave it. */
import { Denied } from '../../fabric/slices/denied.ts';
import { idOfKey, type Rule } from '../../openflow/rule.ts';
import type { Placer } from './placer.ts';

export interface Numbered<T> {
  readonly written: T;
  /** On the switch. */
  readonly id: number;
  readonly rule: Rule;
}

interface Kind<T> {
  readonly most: number;
  readonly errors: Readonly<Record<'exists' | 'unknown' | 'full', string>>;
  /** Under an ID of the switch's. */
  ruleOf(written: T, id: number): Rule;
  freeId(taken: ReadonlySet<number>): number | undefined;
}

export class GuestNumbered<T extends { readonly id: number }> {
  private readonly entries = new Map<number, Numbered<T>>();
  /** Those that do not fit the flowspace, and so are off the switch. */
  private readonly suspended = new Set<number>();

  constructor(
    private readonly kind: Kind<T>,
    private readonly placer: Placer,
  ) {}

  get(id: number): Numbered<T> | undefined {
    return this.suspended.has(id) ? undefined : this.entries.get(id);
  }

  all(): Numbered<T>[] {
    return [...this.entries.values()].sort((a, b) => a.written.id - b.written.id);
  }

  /** Throws `Denied`, or gives what takes it back. */
  put(command: 'add' | 'modify' | 'add_or_mod', written: T): () => void {
    const { most, errors, ruleOf, freeId } = this.kind;
    const old = this.entries.get(written.id);
    if (old && command === 'add') throw new Denied(errors.exists, `${written.id} exists`);
    if (!old && command === 'modify') throw new Denied(errors.unknown, `${written.id} does not exist`);
    const id =
      old?.id ??
      (this.entries.size < most ? freeId(new Set(this.all().map(({ rule }) => idOfKey(rule.key)))) : undefined);
    if (id === undefined) throw new Denied(errors.full, `a slice may have ${most} on a switch`);
    const entry = { written, id, rule: ruleOf(written, id) };
    this.store(entry);
    return () => {
      if (this.entries.get(written.id) !== entry) return;
      if (old) this.store(old);
      else this.remove(written.id);
    };
  }

  remove(id: number): void {
    const entry = this.entries.get(id);
    if (entry) this.placer.put(entry.rule.key, undefined);
    this.entries.delete(id);
    this.suspended.delete(id);
  }

  refit(fits: (written: T) => boolean): void {
    for (const entry of this.entries.values()) {
      if (fits(entry.written)) {
        this.store(entry);
      } else {
        this.suspended.add(entry.written.id);
        this.placer.put(entry.rule.key, undefined);
      }
    }
  }

  removeUnfit(): void {
    for (const id of this.suspended) this.remove(id);
  }

  private store(entry: Numbered<T>): void {
    this.entries.set(entry.written.id, entry);
    this.suspended.delete(entry.written.id);
    this.placer.put(entry.rule.key, entry.rule);
  }
}
