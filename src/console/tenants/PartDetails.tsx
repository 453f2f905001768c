import { Group } from '@mantine/core';
import type { ReactElement, ReactNode } from 'react';
import type { Station } from '../../api/v1/contract/network.ts';
import { DeleteButton, DialogButton, StagedBadge } from '../staging/controls.tsx';
import { SelectLink, SidePanel } from '../topology/details/parts.tsx';
import { ItemList } from '../ui/ItemList.tsx';
import { PortLink, SwitchLink } from '../ui/links.tsx';
import { Facts } from '../ui/Page.tsx';
import { StateBadge } from '../ui/StateBadge.tsx';
import { stationName } from '../ui/stationName.ts';
import { withQuery } from '../ui/urls.ts';
import { Rate } from '../ui/values.tsx';
import { PartDialog } from './forms/PartDialog.tsx';
import { useHostPorts } from './forms/useHostPorts.ts';
import { PART_TITLES, type Part, stationsBehind, vlanText } from './parts.ts';

export function PartState({ part: { staged, fault } }: { part: Part }): ReactElement {
  return staged ? <StagedBadge staged={staged} /> : <StateBadge state={fault ? 'fault' : 'up'} />;
}

/** Config has a port's name, and its link needs the number. */
function NamedPort({ dpid, name }: { dpid: string; name: string }): ReactNode {
  const port = useHostPorts(dpid).data?.find((each) => each.name === name);
  return port ? <PortLink dpid={dpid} port={port.number} portName={name} /> : name;
}

/** What a part joins: a switch port, or two nodes. */
export function PartEnds({ part }: { part: Part }): ReactNode {
  if (part.kind === 'vbridge') return null;
  if (part.kind === 'vlink') {
    const { vbridge, node } = part.attributes;
    return (
      <>
        <SelectLink select={`vbridge:${vbridge}`}>{vbridge}</SelectLink> –{' '}
        <SelectLink select={`vexternal:${node}`}>{node}</SelectLink>
      </>
    );
  }
  const { switch: dpid, port } = part.attributes;
  const vlan = vlanText(part.attributes);
  if (!dpid || !port) return 'no port';
  return (
    <>
      <SwitchLink dpid={dpid} /> · <NamedPort dpid={dpid} name={port} />
      {vlan && ` · ${vlan}`}
    </>
  );
}

export function PartDetails({
  vtn,
  part,
  stations,
}: {
  vtn: string;
  part: Part;
  stations: readonly Station[];
}): ReactElement {
  const title = `${PART_TITLES[part.kind]} ${part.name}`;
  return (
    <SidePanel title={title} closable>
      <Facts
        facts={{
          State: <PartState part={part} />,
          Reason: part.fault,
          Description: part.attributes.description,
          Joins: part.kind === 'vbridge' ? undefined : <PartEnds part={part} />,
        }}
      />
      {part.staged !== 'removed' && (
        <Group gap="xs">
          <DialogButton label="Edit" icon="edit">
            {(close) => <PartDialog kind={part.kind} vtn={vtn} part={part} onClose={close} />}
          </DialogButton>
          <DeleteButton path={part.path} what={`${title} in ${vtn}`} />
        </Group>
      )}
      <ItemList
        title="Stations"
        items={stationsBehind(part, stations)}
        itemKey={({ id }) => id}
        moreAt={withQuery('/stations', { tenant: vtn })}
        what={(station) => <SelectLink select={`station:${station.id}`}>{stationName(station)}</SelectLink>}
        how={(station) => <Rate bits={station.sent.bitRate} />}
      />
    </SidePanel>
  );
}
