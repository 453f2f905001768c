import { Button, Text } from '@mantine/core';
import { type ReactElement, useMemo } from 'react';
import { FLOOD_PROFILE } from '../../config/policy-schema.ts';
import { listObjects } from '../../config/tree.ts';
import { useCanEdit } from '../api/session.ts';
import { useOwn } from '../live/own.ts';
import { addEdit } from '../staging/edits.ts';
import { FieldsDialog } from '../staging/FieldsDialog.tsx';
import { ObjectBrowser } from '../staging/ObjectBrowser.tsx';
import type { DialogProps } from '../staging/ObjectDialog.tsx';
import { useStagedConfig } from '../staging/useStagedConfig.ts';
import { useTray } from '../tray/useTray.ts';
import { plural } from '../ui/format.ts';
import { useUrlState } from '../ui/useUrlState.ts';
import { RuleEditor } from './RuleEditor.tsx';
import { UsedBy, usersBy } from './UsedBy.tsx';
import { PER_SWITCH, rateText } from './words.ts';

export function ProfileDialog(props: DialogProps<'profile'>): ReactElement {
  return (
    <FieldsDialog
      {...props}
      kind="profile"
      what="profile"
      rows={[]}
      note={`Give it rates, then choose it as Policing in the form of a tenant, a vBridge or a vExternal. ${PER_SWITCH}`}
    />
  );
}

function FloodButton(): ReactElement | null {
  const path = `profile:${FLOOD_PROFILE}`;
  const exists = useStagedConfig().get('', path) !== undefined;
  const [, select] = useUrlState('select');
  const { stage } = useTray();
  if (!useCanEdit() || exists) return null;
  const add = (): void => {
    stage({ label: 'Add flood policing', edits: [addEdit(path, {})] });
    select(path);
  };
  return (
    <Button variant="default" onClick={add}>
      Police flooding
    </Button>
  );
}

export function Profiles(): ReactElement {
  const config = useStagedConfig();
  const everyTenant = useOwn('tenants').map(({ name }) => name);
  const usersOf = useMemo(() => usersBy(config, 'policing', 'vtn', 'vbridge', 'vexternal'), [config]);
  const tenantsOf = (name: string): string[] =>
    name === FLOOD_PROFILE ? everyTenant : [...new Set(usersOf(name).map((path) => path.split(/[:,]/)[1] ?? ''))];
  return (
    <ObjectBrowser
      kind="profile"
      what="profile"
      purpose="A policing profile limits the rate of a tenant, a vBridge or a vExternal."
      Dialog={ProfileDialog}
      actions={<FloodButton />}
      columns={{
        Rates: ({ path }) => Array.from(listObjects(config, path, 'rate').values(), rateText).join(' | '),
        'Used by': ({ name }) => (name === FLOOD_PROFILE ? 'all flooding' : plural(usersOf(name).length, 'place')),
      }}
      details={({ name }) => (
        <>
          {name === FLOOD_PROFILE && <Text size="sm">It polices every tenant's flooded frames.</Text>}
          {(name !== FLOOD_PROFILE || usersOf(name).length > 0) && (
            <UsedBy attribute="policing" paths={usersOf(name)} />
          )}
        </>
      )}
      below={({ name, path }) => (
        <RuleEditor
          key={path}
          title={`Rates of ${name}`}
          kind="rate"
          parent={path}
          tenants={tenantsOf(name)}
          note={`${PER_SWITCH} Counters add up all the places that use the profile.`}
        />
      )}
    />
  );
}
