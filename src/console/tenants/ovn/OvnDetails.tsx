/** The side panel of an OVN tenant. */
import type { ReactElement } from 'react';
import type { Tenant } from '../../../api/v1/contract/network.ts';
import { useLive } from '../../live/useLive.ts';
import { Details } from '../../topology/details/Details.tsx';
import { DataflowList, SidePanel } from '../../topology/details/parts.tsx';
import { plural } from '../../ui/format.ts';
import { StationLink, TenantLink, TextLink } from '../../ui/links.tsx';
import { Facts } from '../../ui/Page.tsx';
import { KnownFrom } from '../../ui/Provenance.tsx';
import { StateBadge } from '../../ui/StateBadge.tsx';
import { withQuery } from '../../ui/urls.ts';
import { PartEnds } from '../PartEnds.tsx';
import type { Part } from '../parts.ts';
import { FaultList } from '../TenantHealth.tsx';
import { useLogicalDetails } from './OvnTables.tsx';

interface Props {
  tenant: Tenant;
  parts: readonly Part[];
  selection: string;
  stations: number;
}

function Whole({ tenant, stations }: Props): ReactElement {
  const { name, health } = tenant;
  const dataflows = useLive('dataflows').filter(({ vtn }) => vtn === name);
  const listed = (path: string, words: string): ReactElement => (
    <TextLink to={withQuery(path, { tenant: name })}>{words}</TextLink>
  );
  return (
    <SidePanel title={`Tenant ${name}`}>
      <Facts
        facts={{
          'Known from': <KnownFrom of={tenant} />,
          Stations: listed('/stations', plural(stations, 'station')),
          Dataflows: listed('/dataflows', plural(dataflows.length, 'dataflow')),
        }}
      />
      <FaultList health={health} />
      <DataflowList title="Busiest dataflows" dataflows={dataflows} />
    </SidePanel>
  );
}

export function OvnDetails(props: Props): ReactElement {
  const { tenant, parts, selection } = props;
  const ports = useLogicalDetails(tenant).data?.ports ?? [];
  const part = parts.find(({ id }) => id === selection);
  const port = ports.find(({ name }) => selection === `vexternal:${name}` || selection === `vlink:${name}`);
  const title = port ? `Port ${port.name}` : part && `${part.noun} ${part.name}`;
  if (!title)
    return (
      <Details low selection={selection}>
        <Whole {...props} />
      </Details>
    );
  const fault = part?.fault ?? port?.fault;
  const home = port ? port.peerTenant : ports.find(({ peer }) => peer === part?.name)?.peerTenant;
  const isJoined = part && (part.kind !== 'vexternal' || part.attributes.switch);
  return (
    <SidePanel title={title} closable>
      <Facts
        facts={{
          Fault: fault && (
            <StateBadge state="warning" wraps>
              {fault}
            </StateBadge>
          ),
          Description: part?.attributes.description,
          Station: port?.station && <StationLink id={port.station} />,
          Joins: isJoined ? <PartEnds part={part} parts={parts} /> : port?.peer,
          'Other tenant': home && <TenantLink name={home} />,
          On: port?.on,
          Type: port?.type,
          MAC: port?.mac,
          Addresses: port?.addresses.join(', '),
          'Port security': port?.security.join(', '),
          Chassis: port?.chassis,
        }}
      />
    </SidePanel>
  );
}
