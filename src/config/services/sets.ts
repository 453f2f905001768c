/** Works out which objects a set expression stands for. The config's groups must have no cycle. */
import { readObject } from '../tree.ts';
import type { Catalog, Member } from './catalog.ts';
import { type Element, elementsOf, formatTerm, namesIn, type Term } from './expressions.ts';
import type { Span } from './spans.ts';

export type Members = ReadonlySet<Member>;

export const NOBODY: Members = new Set();

export function spansIn(members: Members): Span[] {
  const spans: Span[] = [];
  for (const member of members) spans.push(...member.spans);
  return spans;
}

export class TooMuchWork extends Error {}

export class Sets {
  private readonly terms = new Map<string, Members>();
  private work = 0;

  /** `mostWork` bounds the objects that it may go through, in all. */
  constructor(
    readonly catalog: Catalog,
    private readonly mostWork = Infinity,
  ) {}

  ofList(list: readonly string[], user = NOBODY): Members {
    return this.union(elementsOf(list), user);
  }

  ofTerm(term: Term, user: Members): Members {
    if (term.type === 'user') return user;
    if (term.type === 'derived' && namesIn(term.from).includes('user')) return this.derive(term, user);
    const key = term.type === 'name' ? term.name : formatTerm(term);
    const members = this.terms.get(key) ?? (term.type === 'name' ? this.named(term.name) : this.derive(term, NOBODY));
    this.terms.set(key, members);
    return members;
  }

  /** Counts these objects as gone through. */
  spend(objects: number): void {
    this.work += objects;
    if (this.work > this.mostWork) throw new TooMuchWork();
  }

  private union(elements: readonly Element[], user: Members): Members {
    const sets = elements.map((element) => this.intersection(element, user));
    if (sets.length <= 1) return sets[0] ?? NOBODY;
    const members = new Set<Member>();
    for (const set of new Set(sets)) {
      this.spend(set.size);
      for (const member of set) members.add(member);
    }
    return members;
  }

  private intersection({ all, none }: Element, user: Members): Members {
    const [first = NOBODY, ...others] = all.map((term) => this.ofTerm(term, user));
    if (others.length + none.length === 0) return first;
    const excluded = none.map((term) => this.ofTerm(term, user));
    this.spend(first.size * (others.length + none.length));
    return new Set(
      [...first].filter((member) => others.every((set) => set.has(member)) && !excluded.some((set) => set.has(member))),
    );
  }

  private named(name: string): Members {
    if (name.startsWith('router:')) return new Set(this.catalog.within(name));
    if (!name.startsWith('group:')) return new Set([this.catalog.member(name) ?? []].flat());
    return this.ofList(readObject(this.catalog.config, '', 'group', name.slice('group:'.length))?.elements ?? []);
  }

  private derive({ kind, from }: Extract<Term, { type: 'derived' }>, user: Members): Members {
    const related = (member: Member): Member | readonly Member[] => {
      if (kind === 'network') return this.catalog.member(member.network ?? '') ?? [];
      if (member.kind === 'network') return this.catalog.within(member.name);
      return kind === 'interface' ? this.catalog.within(member.router) : member;
    };
    const given = this.union(from, user);
    const found = [...new Set(Array.from(given, related))].flat();
    this.spend(given.size + found.length);
    return new Set(found.filter((member) => member.kind === kind));
  }
}
