/** Finds objects by any part of their text, and by a datapath ID, MAC or IP address in any common spelling. */
import type { Dataflow, Domain, Station, Switch } from '../../api/v1/contract/network.ts';
import {
  formatIpv4,
  formatIpv6,
  formatMac,
  parseDpid,
  parseIpv4,
  parseIpv6,
  parseMac,
} from '../../openflow/addresses.ts';

export interface Terms {
  /** Any part may match, but a whole address only whole, so that 10.0.0.1 does not find 10.0.0.10. */
  readonly text: readonly (string | undefined)[];
  /** In the API's spelling. */
  readonly addresses?: readonly string[];
  readonly dpids?: readonly string[];
}

/** Tools print an address in brackets, with a zone or with its prefix length. */
function canonicalAddress(text: string): string | undefined {
  const word = text.replace(/^\[|\]$/g, '').replace(/%[\w.-]+$|\/\d{1,3}$/, '');
  const [mac, ipv4, ipv6] = [parseMac(word), parseIpv4(word), parseIpv6(word)];
  if (mac !== undefined) return formatMac(mac);
  if (ipv4 !== undefined) return formatIpv4(ipv4);
  return ipv6 === undefined ? undefined : formatIpv6(ipv6);
}

type Test = (terms: Terms) => boolean;

/** What may not stand before and after each kind of word, if it is to be whole. */
const EDGES = {
  ipv4: ['[\\d.]', '\\.?\\d'],
  hex: ['[\\da-f]|::|\\b[\\da-f]{1,4}:', '[\\da-f]|:[\\da-f:]'],
  name: ['[a-z\\d]', '\\d'],
} as const;

function wholeInText(edges: keyof typeof EDGES, ...spellings: (string | undefined)[]): Test {
  const [before, after] = EDGES[edges];
  const escaped = spellings.flatMap((each) => each?.replace(/[^\w:]/g, '\\$&') ?? []);
  const pattern = new RegExp(`(?<!${before})(?:${escaped.join('|')})(?!${after})`, 'i');
  return ({ text }) => text.some((each) => each !== undefined && pattern.test(each));
}

/** A plain decimal may be a datapath ID, but just as well a part of anything. */
function wholeDpid(word: string): string | undefined {
  return /^\d{1,15}$/.test(word) ? undefined : parseDpid(word);
}

/** Whether it is an IP address, a MAC address or a datapath ID, with nothing missing. */
export function isWholeAddress(word: string): boolean {
  return (canonicalAddress(word) ?? wholeDpid(word)) !== undefined;
}

function wordTest(word: string): Test {
  const [dpid, address] = [parseDpid(word), canonicalAddress(word)];
  if (isWholeAddress(word)) {
    const edges = address?.includes('.') ? 'ipv4' : 'hex';
    const inText = wholeInText(edges, word, address, wholeDpid(word));
    return (terms) =>
      inText(terms) ||
      [...(terms.addresses ?? []), ...(terms.dpids ?? [])].some((each) => each === address || each === dpid);
  }
  const digits = /^[\da-f]+(?:[:-][\da-f]*)+$|^[\da-f]{4}[\da-f.]*$/.test(word)
    ? word.replace(/[:.-]/g, '')
    : undefined;
  const inPart = (each: string): boolean =>
    each.includes(word) || (digits !== undefined && each.replaceAll(':', '').includes(digits));
  return ({ text, addresses = [], dpids = [] }) =>
    text.some((each) => each?.toLowerCase().includes(word)) ||
    addresses.some(inPart) ||
    dpids.some((each) => each === dpid || (digits !== undefined && digits.length >= 4 && each.includes(digits)));
}

const wordsOf = (query: string): string[] => query.toLowerCase().split(/\s+/).filter(Boolean);

/** The items that match every word of the query. */
export function search<Item>(items: readonly Item[], query: string, termsOf: (item: Item) => Terms): readonly Item[] {
  const tests = wordsOf(query).map(wordTest);
  if (tests.length === 0) return items;
  return items.filter((item) => {
    const terms = termsOf(item);
    return tests.every((passes) => passes(terms));
  });
}

/** The same, but a name that ends in a number, such as `s1` or `#1`, leaves out `s11` if `s1` itself is found. */
export function searchWholeNames<Item>(
  items: readonly Item[],
  query: string,
  termsOf: (item: Item) => Terms,
): readonly Item[] {
  const names = wordsOf(query).filter((word) => /^[a-z#].*\d$/.test(word) && !isWholeAddress(word));
  return names.reduce(
    (found, name) => {
      const isWhole = wholeInText('name', name);
      const exact = found.filter((item) => isWhole(termsOf(item)));
      return exact.length > 0 ? exact : found;
    },
    search(items, query, termsOf),
  );
}

type Switches = ReadonlyMap<string, Switch>;

export function switchTerms({ dpid, name, domain, address, description, host, bridge }: Switch): Terms {
  return { text: [name, domain, host, bridge, address, description.hardware, description.software], dpids: [dpid] };
}

export function stationTerms(station: Station, switches: Switches): Terms {
  const { name, description, mac, ipv4, ipv6, vtn, vbridge, vexternal, at } = station;
  const on = switches.get(at.dpid);
  const text = [name, description, vtn, vbridge, vexternal, at.portName, on?.name, on?.host];
  return { text, addresses: [mac, ...ipv4, ...ipv6], dpids: [at.dpid] };
}

export function dataflowTerms(dataflow: Dataflow, stations: ReadonlyMap<string, Station>, switches: Switches): Terms {
  const ends = [dataflow.from, dataflow.to].flatMap((id) => stations.get(id) ?? []);
  // An end that is no station is an address.
  const outside = [dataflow.from, dataflow.to].filter((id) => dataflow.observed && !stations.has(id));
  const dpids = dataflow.path.map(({ dpid }) => dpid);
  return {
    text: [
      dataflow.vtn,
      dataflow.vbridge,
      dataflow.firstPacket,
      ...outside,
      ...ends.map(({ name }) => name),
      ...dpids.map((dpid) => switches.get(dpid)?.name),
    ],
    addresses: ends.flatMap(({ mac, ipv4, ipv6 }) => [mac, ...ipv4, ...ipv6]),
    dpids,
  };
}

export function domainTerms(
  { name, description, switches: dpids }: Pick<Domain, 'name' | 'description' | 'switches'>,
  switches: Switches,
): Terms {
  return { text: [name, description, ...dpids.map((dpid) => switches.get(dpid)?.name)], dpids };
}
