import { Alert, CloseButton, Divider, Group } from '@mantine/core';
import { Fragment, type ReactElement, useMemo } from 'react';
import type { Port } from '../../api/v1/contract/network.ts';
import { formatPort } from '../../openflow/text/index.ts';
import { StateWithAlarms } from '../alarms/StateWithAlarms.tsx';
import { useCanEdit } from '../api/session.ts';
import { CaptureButton } from '../captures/CaptureButton.tsx';
import { RateChart } from '../charts/RateChart.tsx';
import { TopTalkers } from '../dataflows/TopTalkers.tsx';
import { useConfigValue, useLive } from '../live/useLive.ts';
import { HeldPort } from '../overview/HeldPort.tsx';
import { type Column, DataTable } from '../ui/DataTable.tsx';
import { formatBitRate, formatCount } from '../ui/format.ts';
import { EndpointLink, SliceLink, TenantLink, TrunkLink } from '../ui/links.tsx';
import { Facts, Panel, PanelRow } from '../ui/Page.tsx';
import { StateBadge } from '../ui/StateBadge.tsx';
import { NOT_CHECKED } from '../ui/standing.ts';
import { Empty, Loaded } from '../ui/states.tsx';
import { useUrlState } from '../ui/useUrlState.ts';
import { Rate } from '../ui/values.tsx';
import { Faceplate, FaceplateLegend } from './Faceplate.tsx';
import { ObservedEnd } from './ObservedEnd.tsx';
import { PortSettings } from './PortSettings.tsx';
import { type TabProps, useSwitchPart } from './queries.ts';
import { useUncheckedPorts } from './useUncheckedPorts.ts';

function sumOf({ counters }: Port, kind: 'Dropped' | 'Errors'): bigint | undefined {
  const [received, sent] = [counters[`rx${kind}`], counters[`tx${kind}`]];
  return (received ?? sent) ? BigInt(received ?? 0) + BigInt(sent ?? 0) : undefined;
}

function Attachments({
  dpid,
  port: { number, peer, trunk, mappings, held },
}: {
  dpid: string;
  port: Port;
}): ReactElement {
  if (held) return <StateBadge state={`held back: ${held.reason}`} tone={held.reason === 'new' ? 'busy' : 'warning'} />;
  if (!peer && !trunk && mappings.length === 0) return <ObservedEnd dpid={dpid} port={number} />;
  return (
    <>
      {peer && <EndpointLink at={peer} />}
      {trunk && (
        <>
          trunk <TrunkLink name={trunk} />
        </>
      )}
      {mappings.map(({ vtn, vexternal, vlan }, index) => (
        <Fragment key={`${vtn} ${vexternal}`}>
          {(peer || trunk || index > 0) && ', '}
          <TenantLink name={vtn} node={`vexternal:${vexternal}`}>
            {vexternal.startsWith('?') ? `${vtn} · by VLAN map` : `${vtn} · ${vexternal}`}
            {vlan !== undefined && ` (VLAN ${vlan})`}
          </TenantLink>
        </Fragment>
      ))}
    </>
  );
}

const figure = { width: 90, grow: 0, numeric: true };

function PortState({ dpid, port }: { dpid: string; port: Port }): ReactElement {
  const unchecked = useUncheckedPorts(dpid).has(port.number) && port.state === 'up';
  return <StateWithAlarms type="switch" id={dpid} port={port.number} state={unchecked ? NOT_CHECKED : port.state} />;
}

const mainColumns = (dpid: string): Column<Port>[] => [
  { title: 'Port', width: 68, grow: 0, cell: (port) => formatPort(port.number), sortBy: (port) => port.number },
  { title: 'Name', cell: (port) => port.name, sortBy: (port) => port.name },
  {
    title: 'State',
    width: 120,
    grow: 0,
    cell: (port) => <PortState dpid={dpid} port={port} />,
    sortBy: (port) => port.state,
  },
  { title: 'Leads to', width: 250, grow: 2, cell: (port) => <Attachments dpid={dpid} port={port} /> },
  { title: 'In', ...figure, cell: (port) => <Rate bits={port.rxBitRate} />, sortBy: (port) => port.rxBitRate },
  { title: 'Out', ...figure, cell: (port) => <Rate bits={port.txBitRate} />, sortBy: (port) => port.txBitRate },
];

const MORE_COLUMNS: Column<Port>[] = [
  { title: 'Speed', ...figure, cell: ({ speed }) => speed > 0 && formatBitRate(speed), sortBy: (port) => port.speed },
  ...(['Dropped', 'Errors'] as const).map((title) => ({
    title,
    ...figure,
    cell: (port: Port) => formatCount(sumOf(port, title)),
    sortBy: (port: Port) => sumOf(port, title),
  })),
  { title: 'Settings', cell: (port) => port.settings.join(', ') },
];

function PortPanel({ device, port, onClose }: TabProps & { port: Port; onClose: () => void }): ReactElement {
  const path = `switch:${device.dpid},port:${port.number}`;
  const description = String(useConfigValue(`${path},description`) ?? '');
  const end = { dpid: device.dpid, port: port.number };
  const canEdit = useCanEdit();
  const slices = useLive('slices').flatMap(({ name, switches }) => {
    const lent = switches.find(({ dpid }) => dpid === device.dpid)?.ports.find((one) => one.port === port.number);
    return lent ? (
      <div key={name}>
        <SliceLink name={name} />
        {!lent.writes && ' (reads)'}
      </div>
    ) : (
      []
    );
  });
  const counters = Object.entries(port.counters).map(([name, count]) => [
    name.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`),
    formatCount(count),
  ]);
  const facts = {
    State: <PortState dpid={device.dpid} port={port} />,
    Description: description,
    Slices: slices.length > 0 ? slices : undefined,
    MAC: <span className="weft-mono">{port.mac}</span>,
    Speed: port.speed > 0 ? formatBitRate(port.speed) : undefined,
    Settings: port.settings.join(', '),
    In: <Rate packets={port.rxPacketRate} />,
    Out: <Rate packets={port.txPacketRate} />,
  };
  const close = <CloseButton size="sm" aria-label="Close the port" onClick={onClose} />;
  return (
    <Panel title={`Port ${formatPort(port.number)}: ${port.name}`} actions={close} padded w={330} flex="none">
      <Facts facts={facts} />
      {port.held && (
        <Alert color="yellow" title="Held back from tenants" p="xs" flex="none">
          <HeldPort held={port.held} />
        </Alert>
      )}
      <RateChart route="GET /switches/{dpid}/ports/{port}/rates" of={end} titles={{ received: 'In', sent: 'Out' }} />
      <TopTalkers of={end} />
      <Group gap="xs">
        <CaptureButton of={end} />
      </Group>
      {canEdit && device.state !== 'away' && <PortSettings device={device} port={port} />}
      <Divider />
      <Facts facts={Object.fromEntries(counters)} />
    </Panel>
  );
}

export function PortsTab({ device }: TabProps): ReactElement {
  const query = useSwitchPart('GET /switches/{dpid}/ports', { dpid: device.dpid }, true);
  const [chosen, choose] = useUrlState('port');
  const port = query.data?.find(({ number }) => String(number) === chosen);
  const unchecked = useUncheckedPorts(device.dpid);
  const isNarrow = port !== undefined;
  const columns = useMemo(
    () => [...mainColumns(device.dpid), ...(isNarrow ? [] : MORE_COLUMNS)],
    [device.dpid, isNarrow],
  );
  const select = ({ number }: Port): void => choose(String(number));
  return (
    <Loaded query={query} what="ports">
      {(ports) => (
        <>
          {ports.length > 0 && (
            <Panel title="Faceplate" actions={<FaceplateLegend unchecked={unchecked.size > 0} />} flex="none">
              <Faceplate
                ports={ports.toSorted((a, b) => a.number - b.number)}
                unchecked={unchecked}
                selected={port?.number}
                onSelect={select}
              />
            </Panel>
          )}
          <PanelRow stacks>
            <Panel flex={1}>
              <DataTable
                label="Ports"
                rows={ports}
                columns={columns}
                rowKey={({ number }) => String(number)}
                defaultSort="port"
                selected={chosen}
                onSelect={select}
                empty={<Empty title="This switch has no ports" />}
              />
            </Panel>
            {port && <PortPanel key={port.number} device={device} port={port} onClose={() => choose(undefined)} />}
          </PanelRow>
        </>
      )}
    </Loaded>
  );
}
