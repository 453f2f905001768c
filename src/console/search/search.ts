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
  /** Any part may match. */
  readonly text: readonly (string | undefined)[];
  /** In the API's spelling. A whole address matches only whole, so that 10.0.0.1 does not find 10.0.0.10. */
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

function wordMatcher(word: string): (terms: Terms) => boolean {
  const [dpid, address] = [parseDpid(word), canonicalAddress(word)];
  const digits = /^[\da-f]+(?:[:-][\da-f]*)+$|^[\da-f]{4}[\da-f.]*$/.test(word)
    ? word.replace(/[:.-]/g, '')
    : undefined;
  const inPart = (each: string): boolean =>
    each.includes(word) || (digits !== undefined && each.replaceAll(':', '').includes(digits));
  return ({ text, addresses = [], dpids = [] }) =>
    text.some((each) => each?.toLowerCase().includes(word)) ||
    (address === undefined ? addresses.some(inPart) : addresses.includes(address)) ||
    dpids.some((each) => each === dpid || (digits !== undefined && digits.length >= 4 && each.includes(digits)));
}

/** The items that match every word of the query. */
export function search<Item>(items: readonly Item[], query: string, termsOf: (item: Item) => Terms): readonly Item[] {
  const matchers = query.toLowerCase().split(/\s+/).filter(Boolean).map(wordMatcher);
  if (matchers.length === 0) return items;
  return items.filter((item) => {
    const terms = termsOf(item);
    return matchers.every((matches) => matches(terms));
  });
}

type Switches = ReadonlyMap<string, Switch>;

export function switchTerms({ dpid, name, domain, address, description }: Switch): Terms {
  return { text: [name, domain, address, description.hardware, description.software], dpids: [dpid] };
}

export function stationTerms({ mac, ipv4, ipv6, vtn, vbridge, vexternal, at }: Station, switches: Switches): Terms {
  const text = [vtn, vbridge, vexternal, at.portName, switches.get(at.dpid)?.name];
  return { text, addresses: [mac, ...ipv4, ...ipv6], dpids: [at.dpid] };
}

export function dataflowTerms(dataflow: Dataflow, stations: ReadonlyMap<string, Station>, switches: Switches): Terms {
  const ends = [dataflow.from, dataflow.to].flatMap((id) => stations.get(id) ?? []);
  const dpids = dataflow.path.map(({ dpid }) => dpid);
  return {
    text: [dataflow.vtn, dataflow.vbridge, dataflow.firstPacket, ...dpids.map((dpid) => switches.get(dpid)?.name)],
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
