/** What the search box offers, and in which order. */
import { search, type Terms } from './search.ts';

export type Command = 'search' | 'help' | 'filter' | 'tray' | 'theme' | 'signOut';
export type Target = { readonly to: string } | { readonly command: Command };

export interface Entry {
  /** Such as `Switch`. It can be typed, to narrow a search. */
  readonly kind: string;
  readonly title: string;
  readonly detail?: string;
  /** What finds it besides the three above. */
  readonly terms?: Partial<Terms>;
  /** `query` goes on with the search; `download` is the URL of a file. */
  readonly target: Target | { readonly query: string } | { readonly download: string };
}

export interface Found {
  readonly best: readonly Entry[];
  readonly total: number;
}

const MOST = 50;
/** So that a thousand stations do not bury the one tenant that also matches. */
const MOST_OF_A_KIND = 8;

function termsOf({ kind, title, detail, terms }: Entry): Terms {
  return { ...terms, text: [title, kind, detail, ...(terms?.text ?? [])] };
}

/** A whole name first; then its start, an address, a part of the name, and the rest. Ties keep their order. */
export function findEntries(entries: readonly Entry[], query: string): Found {
  const text = query.trim().toLowerCase();
  const matches = search(entries, text, termsOf);
  const byAddress = new Set(search(matches, text, ({ terms }) => ({ ...terms, text: [] })));
  const byTitle = new Set(search(matches, text, ({ title }) => ({ text: [title] })));
  const rankOf = (entry: Entry): number => {
    const title = entry.title.toLowerCase();
    const named = title === text || `${entry.kind.toLowerCase()} ${title.replace('#', '')}` === text.replace('#', '');
    return [named, title.startsWith(text), byAddress.has(entry), byTitle.has(entry), true].indexOf(true);
  };
  const seen = new Map<string, number>();
  const isSurplus = ({ kind }: Entry): boolean => {
    const count = (seen.get(kind) ?? 0) + 1;
    seen.set(kind, count);
    return count > MOST_OF_A_KIND;
  };
  const ranked = matches
    .map((entry) => ({ entry, rank: rankOf(entry) }))
    .sort((a, b) => a.rank - b.rank)
    .map(({ entry }) => ({ entry, surplus: Number(isSurplus(entry)) }))
    .sort((a, b) => a.surplus - b.surplus);
  return { best: ranked.slice(0, MOST).map(({ entry }) => entry), total: matches.length };
}
