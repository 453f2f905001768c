import { Button, Text } from '@mantine/core';
import { IconRefresh } from '@tabler/icons-react';
import type { ReactElement } from 'react';
import { isAttached } from '../../api/v1/contract/blind-spots.ts';
import { useCanEdit, useSession } from '../api/session.ts';
import { useOnlyObserves } from '../live/own.ts';
import { useLive } from '../live/useLive.ts';
import { FilterSelect, switchOptions } from '../ui/FilterSelect.tsx';
import { formatCount } from '../ui/format.ts';
import { Page } from '../ui/Page.tsx';
import { PageTabs } from '../ui/PageTabs.tsx';
import { StateBadge } from '../ui/StateBadge.tsx';
import { Failure, Loaded } from '../ui/states.tsx';
import { useUrlState } from '../ui/useUrlState.ts';
import { DriftList } from './DriftList.tsx';
import { DriftSwitches } from './DriftSwitches.tsx';
import { MODE_NAMES, ModeSelect } from './ModeSelect.tsx';
import { useDrift, useErrand } from './queries.ts';

export function DriftPage(): ReactElement {
  const [dpid] = useUrlState('switch');
  const [query, errand, switches] = [useDrift(dpid), useErrand(), useLive('switches')];
  const [canEdit, { readOnly }] = [useCanEdit(), useSession()];
  const onlyObserves = useOnlyObserves();
  const { data } = query;
  const open = data?.switches.reduce((sum, one) => sum + one.open, 0) ?? 0;
  const summary = data && (
    <span role="status" aria-label="Open drift">
      {open > 0 ? (
        <StateBadge state="warning">{formatCount(open)} open</StateBadge>
      ) : (
        <StateBadge state="up" tone={onlyObserves ? 'neutral' : undefined}>
          none open
        </StateBadge>
      )}
    </span>
  );
  const actions = (
    <>
      {data && (
        <Text size="sm" c="dimmed">
          On drift: {!canEdit && MODE_NAMES[readOnly ? 'report' : data.mode]}
        </Text>
      )}
      {data && canEdit && <ModeSelect path="settings:network,drift" subject="the network" held={data.mode} />}
      <FilterSelect label="Switch" all="All switches" options={switchOptions(switches.filter(isAttached))} />
      {canEdit && (
        <Button
          variant="default"
          leftSection={<IconRefresh size={14} aria-hidden />}
          loading={errand.isPending}
          onClick={() => errand.mutate({ check: dpid })}
        >
          Check now
        </Button>
      )}
    </>
  );
  return (
    <Page title="Drift" summary={summary} actions={actions}>
      {errand.error && <Failure title="That could not be done" error={errand.error} />}
      <Loaded query={query} what="drift">
        {(report) => (
          <PageTabs
            tabs={[
              { title: 'Changes', content: <DriftList report={report} run={errand.mutate} /> },
              {
                title: 'Switches',
                count: report.switches.length,
                content: <DriftSwitches report={report} run={errand.mutate} />,
              },
            ]}
          />
        )}
      </Loaded>
    </Page>
  );
}
