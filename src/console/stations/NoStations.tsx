import type { ReactElement } from 'react';
import { useCanEdit } from '../api/session.ts';
import { useOwn } from '../live/own.ts';
import { useSources } from '../live/useSources.ts';
import { Flag } from '../ui/Flag.tsx';
import { TextLink } from '../ui/links.tsx';
import { Empty } from '../ui/states.tsx';

/** Says for each source what it waits for, or how to turn it on. */
export function NoStations(): ReactElement {
  const { hosts, ovn, sflow } = useSources();
  const [canEdit, switches, tenants] = [useCanEdit(), useOwn('switches'), useOwn('tenants')];
  const hasTenants = tenants.length > 0 || (canEdit && (switches.length > 0 || !hosts));
  return (
    <Empty title="No station has been seen" action={hasTenants && <TextLink to="/tenants">Go to the tenants</TextLink>}>
      {hasTenants && 'A host becomes a station when it sends a packet on a port that belongs to a tenant. '}
      {hosts ? (
        'No port of a known host has an iface-id or an attached-mac. '
      ) : (
        <>
          With <Flag>--ovs NAME=TARGET</Flag>, Weft reads stations from a host's database.{' '}
        </>
      )}
      {ovn === false && (
        <>
          <Flag>--ovn-nb</Flag> and <Flag>--ovn-sb</Flag> add OVN's ports.{' '}
        </>
      )}
      {sflow === true && 'No sFlow sample has shown one yet.'}
      {sflow === false && (
        <>
          <Flag>--sflow HOST:PORT</Flag> adds those that are seen in sampled traffic.
        </>
      )}
    </Empty>
  );
}
