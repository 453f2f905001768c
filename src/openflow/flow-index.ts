/** Finds the flows that a delete or modify selects, without a walk through all of them for each. */
import { maskOf, outputsOf, selects, termOf } from './match.ts';
import { ALL_TABLES, type Flow, type FlowFilter, GROUP, PORT } from './model.ts';

interface Entry {
  readonly key: string;
  readonly flow: Flow;
  isGone: boolean;
}

type Value = bigint | number;

/** Something that a filter asks of a flow, such as its table, or one field under one mask. */
interface Aspect {
  readonly name: string;
  readonly wanted: Value;
  of(flow: Flow): Iterable<Value>;
}

/** It may still list entries that have been replaced or deleted. */
interface Listing {
  readonly of: Aspect['of'];
  readonly byValue: Map<Value, Entry[]>;
}

/** In all listings together. Beyond it, filters of new shapes make do with the listings that there are. */
const MOST_ENTRIES = 800_000;
/** So few flows are not worth another listing. */
const FEW = 32;

export class FlowIndex {
  private readonly entries = new Map<string, Entry>();
  private readonly listings = new Map<string, Listing>();
  private listed = 0;

  /** Without a flow, it is gone. */
  put(key: string, flow: Flow | undefined): void {
    const old = this.entries.get(key);
    if (old) old.isGone = true;
    if (!flow) return void this.entries.delete(key);
    const entry = { key, flow, isGone: false };
    this.entries.set(key, entry);
    // Flows that are modified again and again would fill the listings.
    if (this.listed > 2 * MOST_ENTRIES) {
      this.listings.clear();
      this.listed = 0;
    }
    for (const listing of this.listings.values()) this.enter(listing, entry);
  }

  keysOf(filter: FlowFilter, strict: boolean): string[] {
    let fewest: Entry[] | undefined;
    for (const aspect of aspectsOf(filter, strict)) {
      if ((fewest?.length ?? this.entries.size) <= FEW) break;
      const listing = this.listingFor(aspect);
      const listed = listing && (listing.byValue.get(aspect.wanted) ?? []);
      if (listed && listed.length < (fewest?.length ?? this.entries.size)) fewest = listed;
    }
    const keys: string[] = [];
    for (const entry of fewest ?? this.entries.values())
      if (!entry.isGone && selects(filter, entry.flow, strict)) keys.push(entry.key);
    return keys;
  }

  private listingFor({ name, of }: Aspect): Listing | undefined {
    const known = this.listings.get(name);
    if (known || this.listed > MOST_ENTRIES) return known;
    const listing: Listing = { of, byValue: new Map() };
    for (const entry of this.entries.values()) this.enter(listing, entry);
    return this.listings.set(name, listing) && listing;
  }

  private enter({ of, byValue }: Listing, entry: Entry): void {
    this.listed++;
    for (const value of of(entry.flow)) if (!byValue.get(value)?.push(entry)) byValue.set(value, [entry]);
  }
}

/** The most telling first: a match has its protocols before its addresses and ports. */
function* aspectsOf(filter: FlowFilter, strict: boolean): Iterable<Aspect> {
  const {
    table = ALL_TABLES,
    cookie = 0n,
    cookieMask,
    outPort = PORT.ANY,
    outGroup = GROUP.ANY,
    priority,
    match,
  } = filter;
  if (cookieMask)
    yield { name: `cookie/${cookieMask}`, wanted: cookie & cookieMask, of: (flow) => [flow.cookie & cookieMask] };
  for (const term of match.toReversed()) {
    const mask = maskOf(term);
    const of = (flow: Flow): Value[] => {
      const own = termOf(flow.match, term.field);
      return own ? [own.value & mask] : [];
    };
    yield { name: `${term.field.name}/${mask}`, wanted: term.value, of };
  }
  if (outPort !== PORT.ANY)
    yield { name: 'port', wanted: outPort, of: (flow) => new Set(outputsOf(flow.actions, 'port')) };
  if (outGroup !== GROUP.ANY)
    yield { name: 'group', wanted: outGroup, of: (flow) => new Set(outputsOf(flow.actions, 'group')) };
  if (strict && priority !== undefined) yield { name: 'priority', wanted: priority, of: (flow) => [flow.priority] };
  if (table !== ALL_TABLES) yield { name: 'table', wanted: table, of: (flow) => [flow.table] };
}
