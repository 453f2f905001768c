/** What a screen reader says of the things on the map. */
import { formatBitRate, plural } from '../ui/format.ts';
import { linkKind, linkStanding, switchStanding } from '../ui/standing.ts';
import { stationName } from '../ui/stationName.ts';
import { splitSelection } from './highlight.ts';
import { type Network, UNUSED_WORDS, uplinkOf } from './network.ts';

/** `undefined` where the element's label says it all. */
export function inWords({ switches, links, stations }: Network, element: string): string | undefined {
  const [kind, id] = splitSelection(element);
  const nameOf = (wanted: string): string => switches.find(({ dpid }) => dpid === wanted)?.name ?? wanted;
  const sentence = (...parts: (string | false | undefined)[]): string => parts.filter(Boolean).join(', ');
  const one = kind === 'switch' && switches.find(({ dpid }) => dpid === id);
  if (one) {
    const own = links.filter(({ a, b }) => a.dpid === id || b.dpid === id);
    const down = own.filter(({ state }) => state === 'down').length;
    const home = one.domain && `in ${one.domain}`;
    const cabling = `${plural(own.length, 'link')}${down > 0 ? ` (${down} down)` : ''}`;
    return sentence(
      `Switch ${one.name}`,
      switchStanding(one),
      one.avoid && 'drained',
      home,
      one.host && `on host ${one.host}`,
      cabling,
    );
  }
  const link = kind === 'link' && links.find((each) => each.id === id);
  if (link) {
    const [from, to] = [link.a, link.b].map(({ dpid, portName }) => `${nameOf(dpid)} ${portName}`);
    const load = `${formatBitRate(link.bitRateAToB)} that way and ${formatBitRate(link.bitRateBToA)} back`;
    return sentence(
      `${linkKind(link)} ${from} to ${to}`,
      linkStanding(link),
      link.bfd && `BFD ${link.bfd}`,
      link.unused && UNUSED_WORDS[link.unused],
      link.state === 'up' && load,
    );
  }
  const [bridge, uplink] = uplinkOf(switches, element) ?? [];
  if (bridge && uplink)
    return sentence(`Uplink ${uplink.portName} of ${bridge.name}`, uplink.tunnel, `carrier ${uplink.state}`);
  const station = kind === 'station' && stations.find((each) => each.id === id);
  if (!station) return undefined;
  const place = `on ${nameOf(station.at.dpid)} ${station.at.portName}`;
  return sentence(`Station ${stationName(station)}`, station.vtn && `in tenant ${station.vtn}`, place);
}
