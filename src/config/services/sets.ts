/** Works out which objects a set expression stands for. The config's groups must have no cycle. */
import type { Prefix } from '../prefix.ts';
import { readObject } from '../tree.ts';
import type { Catalog, Member } from './catalog.ts';
import { type Element, elementsOf, formatTerm, namesIn, type Term } from './expressions.ts';
import { fewestPrefixes, type Span } from './spans.ts';

export type Members = ReadonlySet<Member>;

export const NOBODY: Members = new Set();

export function spansIn(members: Members): Span[] {
  const spans: Span[] = [];
  for (const member of members) spans.push(...member.spans);
  return spans;
}

export class Sets {
  private readonly terms = new Map<string, Members>();
  private readonly merged = new WeakMap<Members, Prefix[]>();
  private readonly bounds = new WeakMap<Members, number>();

  constructor(readonly catalog: Catalog) {}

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

  prefixes(members: Members): Prefix[] {
    const prefixes = this.merged.get(members) ?? fewestPrefixes(spansIn(members));
    this.merged.set(members, prefixes);
    return prefixes;
  }

  /** At least as many as the prefixes of any part of the set, and found without taking that part. */
  mostPrefixes(members: Members): number {
    const most =
      this.bounds.get(members) ?? [...members].reduce((sum, { spans }) => sum + fewestPrefixes(spans).length, 0);
    this.bounds.set(members, most);
    return most;
  }

  private union(elements: readonly Element[], user: Members): Members {
    const sets = elements.map((element) => this.intersection(element, user));
    return sets.length > 1 ? new Set(sets.flatMap((set) => [...set])) : (sets[0] ?? NOBODY);
  }

  private intersection({ all, none }: Element, user: Members): Members {
    const [first = NOBODY, ...others] = all.map((term) => this.ofTerm(term, user));
    if (others.length + none.length === 0) return first;
    const excluded = none.map((term) => this.ofTerm(term, user));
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
    return new Set([...this.union(from, user)].flatMap(related).filter((member) => member.kind === kind));
  }
}
