import { SimpleGrid, Stack } from '@mantine/core';
import type { ReactElement, ReactNode } from 'react';
import type { Station } from '../../api/v1/contract/network.ts';
import { useLiveItem } from '../live/useLive.ts';
import { ObjectButtons, StagedBadge } from '../staging/controls.tsx';
import { SelectLink, SidePanel } from '../topology/details/parts.tsx';
import { plural } from '../ui/format.ts';
import { ItemList } from '../ui/ItemList.tsx';
import { Facts } from '../ui/Page.tsx';
import { StateBadge } from '../ui/StateBadge.tsx';
import { stationName } from '../ui/stationName.ts';
import { WithSwitchNames } from '../ui/switchNames.ts';
import { withQuery } from '../ui/urls.ts';
import { Rate } from '../ui/values.tsx';
import { AttachmentList } from './attachmentLists.tsx';
import type { Attachment } from './attachments.ts';
import { PartDialog } from './forms/PartDialog.tsx';
import { stationsBehind } from './lighting.ts';
import { BridgeContents, RouterContents } from './PartContents.tsx';
import { PartEnds } from './PartEnds.tsx';
import { PART_TITLES, type Part } from './parts.ts';

export function PartState({ part: { staged, fault } }: { part: Part }): ReactElement {
  return staged ? <StagedBadge staged={staged} /> : <StateBadge state={fault ? 'fault' : 'up'} />;
}

function factsOf(part: Part, tag: number | undefined): Record<string, ReactNode> {
  switch (part.kind) {
    case 'vbridge':
      return {
        'Host address': part.address,
        'L2 domain': tag && `${tag}, on ${plural(new Set(part.switches).size, 'switch', 'switches')}`,
      };
    case 'vrouter': {
      const { dhcp_relay, dhcp_interfaces, dhcp_servers } = part.attributes;
      return {
        'DHCP relay': dhcp_relay ? 'on' : 'off',
        Servers: dhcp_servers?.join(', '),
        'Clients on': dhcp_interfaces?.join(', '),
      };
    }
    case 'vexternal': {
      const { generatedBy: map } = part;
      return {
        Information: part.attributes.additional_info?.map((line) => <div key={line}>{line}</div>),
        'Made by': map && (
          <SelectLink select={`vbridge:${map.vbridge}`}>
            VLAN map {map.vlanmap} of {map.vbridge}
          </SelectLink>
        ),
      };
    }
    case 'vlink': {
      const { interface: near, node_interface: far } = part.attributes;
      return { Interfaces: near && far && `${near} – ${far}`, Address: part.address };
    }
  }
}

interface Props {
  vtn: string;
  part: Part;
  parts: readonly Part[];
  stations: readonly Station[];
  /** The part's own. */
  attachments: readonly Attachment[];
}

export function PartDetails({ vtn, part, parts, stations, attachments }: Props): ReactElement {
  const title = `${PART_TITLES[part.kind]} ${part.name}`;
  const tag = useLiveItem('tenants', vtn)?.vbridges.find(({ name }) => name === part.name)?.tag;
  const holdsMore = part.kind === 'vbridge' || part.kind === 'vrouter';
  return (
    <SidePanel title={title} closable wide>
      <SimpleGrid cols={2} spacing="lg">
        <Stack gap="sm">
          <Facts
            facts={{
              State: <PartState part={part} />,
              Reason: part.fault && <WithSwitchNames text={part.fault} />,
              Description: part.attributes.description,
              Joins: holdsMore ? undefined : <PartEnds part={part} parts={parts} />,
              ...factsOf(part, tag),
            }}
          />
          {!part.generatedBy && (
            <ObjectButtons object={part} what={`${title} in ${vtn}`}>
              {(close) => <PartDialog kind={part.kind} parent={`vtn:${vtn}`} object={part} onClose={close} />}
            </ObjectButtons>
          )}
        </Stack>
        <Stack gap="sm">
          <AttachmentList attachments={attachments} />
          {part.staged !== 'removed' && part.kind === 'vbridge' && <BridgeContents part={part} parts={parts} />}
          {part.staged !== 'removed' && part.kind === 'vrouter' && <RouterContents vtn={vtn} part={part} />}
          <ItemList
            title="Stations"
            items={part.kind === 'vrouter' ? [] : stationsBehind(part, parts, stations)}
            itemKey={({ id }) => id}
            moreAt={withQuery('/stations', { tenant: vtn })}
            what={(station) => <SelectLink select={`station:${station.id}`}>{stationName(station)}</SelectLink>}
            how={(station) => <Rate bits={station.sent.bitRate} />}
          />
        </Stack>
      </SimpleGrid>
    </SidePanel>
  );
}
