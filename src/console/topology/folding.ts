/** Which domains are closed. */
import type { Switch } from '../../api/v1/contract/network.ts';
import { groupBy } from '../ui/groupBy.ts';
import { type Detail, isWithin } from './detail.ts';
import { type Highlight, splitSelection } from './highlight.ts';
import type { Positions } from './layout/graph.ts';
import type { Network } from './network.ts';

/** Above this many switches, domains start closed. */
export const MANY_SWITCHES = 150;
/** Stands for the switches in no domain. No domain can have this name. */
export const NO_DOMAIN = '(none)';
const ALL = '*';

/** What can close, by name. On a crowded map, the switches in no domain close together as well. */
export type Groups = ReadonlyMap<string, readonly Switch[]>;

export function groupsOf(switches: readonly Switch[]): Groups {
  const groups = groupBy(switches, ({ domain }) => domain ?? NO_DOMAIN);
  if (switches.length <= MANY_SWITCHES || groups.size === 1 || groups.get(NO_DOMAIN)?.length === 1)
    groups.delete(NO_DOMAIN);
  return groups;
}

/** What the user has opened and closed, as the URL has it: `*,-east` is all open but east. */
export function readChoices(text: string): ReadonlyMap<string, boolean> {
  const words = text.split(',').filter(Boolean);
  return new Map(words.map((word) => [word.replace(/^-/, ''), !word.startsWith('-')]));
}

/** Without `names`, for all domains. */
export function withChoice(text: string, open: boolean, names?: readonly string[]): string {
  const choices = new Map(names ? readChoices(text) : []);
  for (const name of names ?? [ALL]) choices.set(name, open);
  return Array.from(choices, ([name, isOpen]) => (isOpen ? name : `-${name}`)).join();
}

/** The switches that must be drawn for a selection or a lit path to be seen. */
export function switchesInQuestion(network: Network, selection: string, highlight?: Highlight): Set<string> {
  const [kind, id] = splitSelection(selection);
  const link = kind === 'link' ? network.links.find((each) => each.id === id) : undefined;
  const members =
    kind === 'domain' || kind === 'subdomain' || kind === 'host'
      ? network.switches.filter((each) => each[kind] === id)
      : [];
  return new Set([
    ...(kind === 'switch' || kind === 'uplink' ? id.split(':', 1) : []),
    ...[...members, ...(link ? [link.a, link.b] : [])].map(({ dpid }) => dpid),
    ...(highlight?.switches ?? []),
  ]);
}

interface Circumstances {
  readonly choices: ReadonlyMap<string, boolean>;
  readonly inQuestion: ReadonlySet<string>;
  readonly positions: Positions;
  readonly window?: Detail['window'];
}

/** A choice for one domain comes first, then the selection, then a choice for all, and last the zoom. */
export function closedGroups(groups: Groups, { choices, inQuestion, positions, window }: Circumstances): Set<string> {
  const crowded = groups.size > 1 && [...groups.values()].flat().length > MANY_SWITCHES;
  const inView = ({ dpid }: Switch): boolean => {
    const at = positions.get(dpid);
    return window !== undefined && at !== undefined && isWithin(window, at);
  };
  const isOpen = (name: string, members: readonly Switch[]): boolean =>
    choices.get(name) ??
    (members.some(({ dpid }) => inQuestion.has(dpid)) || (choices.get(ALL) ?? (!crowded || members.some(inView))));
  return new Set([...groups].flatMap(([name, members]) => (isOpen(name, members) ? [] : name)));
}
