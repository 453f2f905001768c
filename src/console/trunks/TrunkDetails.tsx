import type { ReactElement } from 'react';
import { StateWithAlarms } from '../alarms/StateWithAlarms.tsx';
import { useOwn } from '../live/own.ts';
import { useLiveIndex } from '../live/useLive.ts';
import { ObjectButtons, StagedBadge } from '../staging/controls.tsx';
import type { StagedObject } from '../staging/stagedConfig.ts';
import { SelectLink, SidePanel } from '../topology/details/parts.tsx';
import { Fault } from '../ui/Fault.tsx';
import { ItemList } from '../ui/ItemList.tsx';
import { SwitchLink, TenantLink } from '../ui/links.tsx';
import { NamedPortLink } from '../ui/NamedPortLink.tsx';
import { Facts } from '../ui/Page.tsx';
import { StateBadge } from '../ui/StateBadge.tsx';
import { TrunkDialog, TrunkGroupDialog } from './trunkDialogs.tsx';
import type { TrunkRow } from './useTrunks.ts';

export function TrunkState({ trunk: { staged, members } }: { trunk: TrunkRow }): ReactElement {
  const up = members.filter(({ fault }) => !fault).length;
  if (staged) return <StagedBadge staged={staged} />;
  return (
    <StateBadge state={up === members.length ? 'up' : up > 0 ? 'warning' : 'down'}>
      {`${up} of ${members.length} up`}
    </StateBadge>
  );
}

export function TrunkDetails({ trunk }: { trunk: TrunkRow }): ReactElement {
  const { description, group, load_balance } = trunk.attributes;
  const users = useOwn('tenants').flatMap(({ name: vtn, vexternals }) =>
    vexternals.filter((external) => external.trunk === trunk.name).map((external) => ({ ...external, vtn })),
  );
  return (
    <SidePanel title={`Trunk ${trunk.name}`} closable>
      <Facts
        facts={{
          State: <TrunkState trunk={trunk} />,
          Description: description,
          Balancing: load_balance,
          Group: group && <SelectLink select={`trunk_group:${group}`}>{group}</SelectLink>,
        }}
      />
      <ObjectButtons object={trunk} what={`trunk ${trunk.name}`}>
        {(close) => <TrunkDialog parent="" object={trunk} onClose={close} />}
      </ObjectButtons>
      <ItemList
        title="Members"
        items={trunk.members}
        most={trunk.members.length}
        itemKey={(member) => `${member.switch} ${member.port}`}
        what={(member) => (
          <>
            <NamedPortLink dpid={member.switch} port={member.port} />
            <Fault reason={member.fault} />
          </>
        )}
        how={({ fault }) => (fault || !trunk.staged) && <StateBadge state={fault ? 'down' : 'up'} />}
      />
      <ItemList
        title="Mapped by"
        items={users}
        itemKey={({ vtn, name }) => `${vtn} ${name}`}
        what={({ vtn, name }) => (
          <TenantLink name={vtn} node={`vexternal:${name}`}>
            {vtn} · {name}
          </TenantLink>
        )}
        how={({ vlan }) => (vlan ? `VLAN ${vlan}` : 'untagged')}
      />
    </SidePanel>
  );
}

export function TrunkGroupDetails({
  group,
  trunks,
}: {
  group: StagedObject<'trunk_group'>;
  trunks: readonly TrunkRow[];
}): ReactElement {
  const switches = useLiveIndex('switches');
  const { name, staged, attributes } = group;
  return (
    <SidePanel title={`Trunk group ${name}`} closable>
      <Facts
        facts={{ 'In the tray': staged && <StagedBadge staged={staged} />, Description: attributes.description }}
      />
      <ObjectButtons object={group} what={`trunk group ${name}`}>
        {(close) => <TrunkGroupDialog parent="" object={group} onClose={close} />}
      </ObjectButtons>
      <ItemList
        title="Switches"
        items={attributes.switches}
        itemKey={(dpid) => dpid}
        what={(dpid) => <SwitchLink dpid={dpid} />}
        how={(dpid) => <StateWithAlarms type="switch" id={dpid} state={switches.get(dpid)?.state ?? 'not seen'} />}
      />
      <ItemList
        title="Trunks"
        items={trunks.filter((trunk) => trunk.attributes.group === name)}
        itemKey={({ path }) => path}
        what={(trunk) => <SelectLink select={trunk.path}>{trunk.name}</SelectLink>}
        how={(trunk) => <TrunkState trunk={trunk} />}
      />
    </SidePanel>
  );
}
