import { Group, Text } from '@mantine/core';
import { IconPlus } from '@tabler/icons-react';
import { type ReactElement, useState } from 'react';
import type { Attributes } from '../../config/schema.ts';
import { stateOf } from '../../config/services/permits.ts';
import { useCanEdit } from '../api/session.ts';
import { useNow } from '../live/useNow.ts';
import { IconButton, RowButtons } from '../staging/controls.tsx';
import { ObjectBrowser } from '../staging/ObjectBrowser.tsx';
import type { StagedObject } from '../staging/stagedConfig.ts';
import { useTray } from '../tray/useTray.ts';
import classes from '../ui/ItemList.module.css';
import { Facts } from '../ui/Page.tsx';
import { StateBadge } from '../ui/StateBadge.tsx';
import { useUrlState } from '../ui/useUrlState.ts';
import { ruleDeletion, ServiceDialog, ServiceRuleDialog } from './serviceDialogs.tsx';
import { listed, ruleText } from './words.ts';

function Rules({ service }: { service: StagedObject<'service'> }): ReactElement {
  const { name, path, attributes } = service;
  const [editing, setEditing] = useState<{ number?: number }>();
  const [[marked], [selection]] = [useUrlState('rule'), useUrlState('select')];
  const { stage } = useTray();
  const canEdit = useCanEdit();
  const remove = (number: number): void =>
    stage({
      label: `Delete rule ${number} of service ${name}`,
      edits: [ruleDeletion(service, number)],
    });
  return (
    <div className={classes.list}>
      <Group justify="space-between">
        <h3>Rules</h3>
        {canEdit && <IconButton label="Add rule" Icon={IconPlus} onClick={() => setEditing({})} />}
      </Group>
      <ul aria-label="Rules">
        {attributes.rules
          .map((rule, index) => ({ ...rule, number: index + 1 }))
          .map(({ number, action, prt, src, dst }) => (
            <li key={number} aria-current={selection === path && marked === String(number)}>
              <div>
                {number}. <StateBadge state={action} tone={action === 'permit' ? 'good' : 'bad'} /> {prt.join(', ')}
                <Facts facts={{ From: listed(src), To: listed(dst) }} />
              </div>
              <div>
                {canEdit && (
                  <RowButtons
                    what={`rule ${number}`}
                    onEdit={() => setEditing({ number })}
                    onDelete={() => remove(number)}
                  />
                )}
              </div>
            </li>
          ))}
      </ul>
      <Text size="xs" c="dimmed" mt={4}>
        Order does not matter: a denial wins over any permit.
      </Text>
      {editing && <ServiceRuleDialog service={service} {...editing} onClose={() => setEditing(undefined)} />}
    </div>
  );
}

export function Services(): ReactElement {
  const today = useNow((now) => new Date(now).toISOString().slice(0, 10));
  const state = (attributes: Attributes<'service'>): string => stateOf(attributes, today);
  return (
    <ObjectBrowser
      kind="service"
      what="service"
      purpose="A service says who may reach what, by name. Make the networks and hosts first."
      Dialog={ServiceDialog}
      columns={{
        Rules: ({ attributes }) => attributes.rules.map(ruleText).join('; '),
        User: ({ attributes }) => listed(attributes.user),
        State: ({ attributes }) => state(attributes),
      }}
      details={(service) => {
        const { user, owner, disable_at, overlaps, ipv4_only, ipv6_only } = service.attributes;
        return (
          <>
            <Facts
              facts={{
                State: <StateBadge state={state(service.attributes)} />,
                User: listed(user),
                'Only for': ipv4_only ? 'IPv4' : ipv6_only ? 'IPv6' : undefined,
                Owner: owner,
                'Ends on': disable_at,
                Overlaps: overlaps?.join(', '),
              }}
            />
            <Rules service={service} />
          </>
        );
      }}
    />
  );
}
