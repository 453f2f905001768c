/** What the search box offers, and in which order. */
import { isWholeAddress, search, searchWholeNames, type Terms } from './search.ts';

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
  /** The first is just what was typed, so nothing that is still being read can come before it. */
  readonly isExact: boolean;
}

const MOST = 50;
/** So that a thousand stations do not bury the one tenant that also matches. */
const MOST_OF_A_KIND = 8;

function termsOf({ kind, title, detail, terms }: Entry): Terms {
  return { ...terms, text: [title, kind, detail, ...(terms?.text ?? [])] };
}

/** A whole name or address first; then the start of a name, part of an address or a name, and the rest. Ties keep their order. */
export function findEntries(entries: readonly Entry[], query: string): Found {
  const text = query.trim().toLowerCase();
  const matches = search(entries, text, termsOf);
  const byAddress = new Set(search(matches, text, ({ terms }) => ({ ...terms, text: [] })));
  const byTitle = new Set(search(matches, text, ({ title }) => ({ text: [title] })));
  const byWholeNames = new Set(searchWholeNames(matches, text, termsOf));
  const isAddress = isWholeAddress(text);
  const rankOf = (entry: Entry): number => {
    const title = entry.title.toLowerCase();
    const named = title === text || `${entry.kind.toLowerCase()} ${title.replace('#', '')}` === text.replace('#', '');
    if (named) return 0;
    const tests = [
      isAddress && byAddress.has(entry),
      title.startsWith(text),
      byAddress.has(entry),
      byTitle.has(entry),
      true,
    ];
    return 1 + tests.indexOf(true) + (byWholeNames.has(entry) ? 0 : tests.length);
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
    .map(({ entry, rank }) => ({ entry, rank, surplus: Number(isSurplus(entry) && rank > 0) }))
    .sort((a, b) => a.surplus - b.surplus);
  return {
    best: ranked.slice(0, MOST).map(({ entry }) => entry),
    total: matches.length,
    isExact: ranked[0]?.rank === 0,
  };
}
