import { Fragment, type ReactNode } from 'react';
import { useLive, useLiveItem } from '../live/useLive.ts';
import { uplinkId } from '../topology/network.ts';
import { EndpointLink, StationLink, TextLink } from '../ui/links.tsx';
import { isPatch } from '../ui/standing.ts';
import { urlOf, withQuery } from '../ui/urls.ts';

const MOST_STATIONS = 3;

/** Where a port leads, by what Weft only observes. */
export function ObservedEnd(end: { dpid: string; port: number }): ReactNode {
  const isHere = ({ dpid, port }: typeof end): boolean => dpid === end.dpid && port === end.port;
  const link = useLive('links').find(({ observed, a, b }) => observed && (isHere(a) || isHere(b)));
  const uplink = useLiveItem('switches', end.dpid)?.uplinks?.find(({ port }) => port === end.port);
  const stations = useLive('stations').filter(({ observed, at }) => observed && isHere(at));
  if (link) {
    return (
      <>
        <EndpointLink at={isHere(link.a) ? link.b : link.a} /> (
        <TextLink to={urlOf.link(link.id)}>{isPatch(link) ? 'patch' : link.tunnel}</TextLink>)
      </>
    );
  }
  if (uplink)
    return (
      <TextLink to={withQuery('/topology', { select: uplinkId(end.dpid, uplink) })}>
        {uplink.tunnel ? `${uplink.tunnel} to ${uplink.remote}` : 'uplink'}
      </TextLink>
    );
  return (
    <>
      {stations.slice(0, MOST_STATIONS).map(({ id }, index) => (
        <Fragment key={id}>
          {index > 0 && ', '}
          <StationLink id={id} />
        </Fragment>
      ))}
      {stations.length > MOST_STATIONS && ` and ${stations.length - MOST_STATIONS} more`}
    </>
  );
}
