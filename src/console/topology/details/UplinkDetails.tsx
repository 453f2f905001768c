import { Group } from '@mantine/core';
import type { ReactElement } from 'react';
import type { Switch, Uplink } from '../../../api/v1/contract/network.ts';
import { CaptureButton } from '../../captures/CaptureButton.tsx';
import { TopTalkers } from '../../dataflows/TopTalkers.tsx';
import { EndpointLink, HostPageLink } from '../../ui/links.tsx';
import { Facts } from '../../ui/Page.tsx';
import { KnownFrom } from '../../ui/Provenance.tsx';
import { StateBadge } from '../../ui/StateBadge.tsx';
import { SidePanel } from './parts.tsx';

interface Props {
  bridge: Switch;
  uplink: Uplink;
}

/** Never green: Weft does not see its far end. */
export function UplinkState({ bridge, uplink }: Props): ReactElement {
  return <StateBadge state={uplink.state === 'down' ? 'down' : bridge.stale ? 'stale' : 'carrier up'} />;
}

export function UplinkDetails({ bridge, uplink }: Props): ReactElement {
  const { port, portName, tunnel, remote, evidence } = uplink;
  const { dpid, host, stale } = bridge;
  return (
    <SidePanel title={`Uplink ${portName}`} closable>
      <Facts
        facts={{
          State: <UplinkState bridge={bridge} uplink={uplink} />,
          At: <EndpointLink at={{ dpid, port, portName }} />,
          Host: host && <HostPageLink name={host} />,
          Tunnel: tunnel,
          Remote: remote,
          'Far end': 'beyond what Weft sees',
          'Known from': <KnownFrom of={{ sources: ['ovsdb'], evidence, stale }} />,
        }}
      />
      <Group gap="xs">
        <CaptureButton of={{ dpid, port }} />
      </Group>
      <TopTalkers of={{ dpid, port }} />
    </SidePanel>
  );
}
