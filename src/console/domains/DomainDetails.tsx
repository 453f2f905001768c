import { Group } from '@mantine/core';
import type { ReactElement } from 'react';
import { useLiveIndex } from '../live/useLive.ts';
import { DeleteButton, DialogButton, StagedBadge } from '../staging/controls.tsx';
import { stagedObjects } from '../staging/stagedConfig.ts';
import { useStagedConfig } from '../staging/useStagedConfig.ts';
import { Gone, SidePanel } from '../topology/details/parts.tsx';
import { ItemList } from '../ui/ItemList.tsx';
import { SwitchLink, TextLink } from '../ui/links.tsx';
import { Facts } from '../ui/Page.tsx';
import { StateBadge } from '../ui/StateBadge.tsx';
import { withQuery } from '../ui/urls.ts';
import { DomainDialog } from './DomainDialog.tsx';

export function DomainDetails({ name }: { name: string }): ReactElement {
  const domain = stagedObjects(useStagedConfig(), '', 'domain').find((each) => each.name === name);
  const switches = useLiveIndex('switches');
  if (!domain) return <Gone selection={`domain:${name}`} />;
  const { attributes, staged } = domain;
  return (
    <SidePanel title={`Domain ${name}`} closable>
      <Facts
        facts={{
          'In the tray': staged && <StagedBadge staged={staged} />,
          Description: attributes.description,
          Map: <TextLink to={withQuery('/topology', { domain: name })}>Only this domain</TextLink>,
        }}
      />
      {staged !== 'removed' && (
        <Group gap="xs">
          <DialogButton label="Edit" icon="edit">
            {(close) => <DomainDialog domain={domain} onClose={close} />}
          </DialogButton>
          <DeleteButton path={domain.path} what={`domain ${name}`} />
        </Group>
      )}
      <ItemList
        title="Switches"
        items={attributes.switches ?? []}
        most={50}
        moreAt={withQuery('/switches', { domain: name })}
        itemKey={(dpid) => dpid}
        what={(dpid) => <SwitchLink dpid={dpid} />}
        how={(dpid) => <StateBadge state={switches.get(dpid)?.state ?? 'not seen'} />}
      />
    </SidePanel>
  );
}
