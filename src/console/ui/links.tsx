import type { ReactElement, ReactNode } from 'react';
import { Link, type LinkProps } from 'react-router';
import type { Endpoint } from '../../api/v1/contract/network.ts';
import { useLiveItem } from '../live/useLive.ts';
import { stationName } from './stationName.ts';
import { TenantMark } from './TenantMark.tsx';
import { urlOf } from './urls.ts';

export function TextLink(props: LinkProps): ReactElement {
  return <Link className="weft-link" {...props} />;
}

export function SwitchLink({ dpid }: { dpid: string }): ReactElement {
  const name = useLiveItem('switches', dpid)?.name;
  return (
    <TextLink to={urlOf.switch(dpid)} title={dpid}>
      {name ?? dpid}
    </TextLink>
  );
}

export function PortLink({ dpid, port, portName }: { dpid: string; port: number; portName?: string }): ReactElement {
  return (
    <TextLink to={urlOf.port(dpid, port)} title={`Port ${port}`}>
      {portName || port}
    </TextLink>
  );
}

/** A switch and one of its ports. */
export function EndpointLink({ at }: { at: Endpoint }): ReactElement {
  return (
    <span>
      <SwitchLink dpid={at.dpid} /> · <PortLink {...at} />
    </span>
  );
}

export function StationLink({ id }: { id: string }): ReactElement {
  const station = useLiveItem('stations', id);
  return (
    <TextLink to={urlOf.station(id)} title={station?.mac}>
      {station ? stationName(station) : id}
    </TextLink>
  );
}

/** `node`, such as `vbridge:web`, is selected on the tenant's page. An observed thing may have no tenant. */
export function TenantLink({
  name,
  node,
  children,
}: {
  name: string;
  node?: string;
  children?: ReactNode;
}): ReactElement | null {
  if (!name) return null;
  return (
    <TextLink to={urlOf.tenant(name, node)}>
      {children === undefined && <TenantMark name={name} />}
      {children ?? name}
    </TextLink>
  );
}

export function DomainLink({ name }: { name: string }): ReactElement {
  return <TextLink to={urlOf.domain(name)}>{name}</TextLink>;
}

export function HostPageLink({ name }: { name: string }): ReactElement {
  return <TextLink to={urlOf.host(name)}>{name}</TextLink>;
}

export function TrunkLink({ name }: { name: string }): ReactElement {
  return <TextLink to={urlOf.trunk(name)}>{name}</TextLink>;
}

export function SliceLink({ name }: { name: string }): ReactElement {
  return <TextLink to={urlOf.slice(name)}>{name}</TextLink>;
}

export function JobLink({ id, children }: { id: string; children?: ReactNode }): ReactElement {
  return <TextLink to={urlOf.job(id)}>{children ?? `#${id}`}</TextLink>;
}
