/** A hand on the simulated network. It covers little, so that the page shows what each fault does. */
import { Button, Group, List, NativeSelect, Stack, Switch, Text } from '@mantine/core';
import { type ReactElement, useState } from 'react';
import { useSession } from '../api/session.ts';
import { Loaded } from '../ui/states.tsx';
import { Faults } from './Faults.tsx';
import { FloatingCard } from './FloatingCard.tsx';
import { Section } from './parts.tsx';
import { MoveSection, PingSection } from './Stations.tsx';
import { useDemo, useDemoAction } from './useDemo.ts';

/** Those that a browser runs with ease. The address takes any other. */
const SITE_NETWORKS = ['leaf-spine', 'small', 'campus', 'cluster', 'fat-tree:4', 'fat-tree:8'];

function TrafficSection({ running }: { running: boolean }): ReactElement {
  const action = useDemoAction('POST /demo/traffic');
  return (
    <Section title="Traffic" error={action.error}>
      <Switch
        label="Hosts send traffic"
        checked={running}
        onChange={() => action.mutate({ body: { running: !running } })}
      />
    </Section>
  );
}

function ResetSection(): ReactElement {
  const reset = useDemoAction('POST /demo/reset');
  const [asking, setAsking] = useState(false);
  const confirm = (): void => reset.mutate({}, { onSettled: () => setAsking(false) });
  return (
    <Section title="Reset" error={reset.error}>
      <Text size="xs" c="dimmed">
        Mends every fault, brings the hosts home, and replaces all config with the demo's own.
      </Text>
      <Group gap="xs">
        <Button variant="default" onClick={() => setAsking(!asking)}>
          {asking ? 'Cancel' : 'Reset the demo…'}
        </Button>
        {asking && (
          <Button color="red" loading={reset.isPending} onClick={confirm}>
            Reset network and config
          </Button>
        )}
        <Text size="sm" role="status">
          {reset.isSuccess && !asking && 'The demo was reset.'}
        </Text>
      </Group>
    </Section>
  );
}

function NotesSection({ notes }: { notes: readonly string[] }): ReactElement {
  return (
    <Section title="Differences from the file">
      <List size="xs" spacing={2} style={{ overflowWrap: 'anywhere' }}>
        {notes.map((note) => (
          <List.Item key={note}>{note}</List.Item>
        ))}
      </List>
    </Section>
  );
}

/** Only on the static site, where Weft starts anew with the page. */
function NetworkSection(): ReactElement {
  const current = new URL(location.href).searchParams.get('network') || SITE_NETWORKS[0];
  return (
    <Section title="Network">
      <NativeSelect
        aria-label="Network"
        description="Another network, or a reload, starts the demo anew."
        data={[...new Set([...SITE_NETWORKS, current ?? ''])]}
        value={current}
        onChange={({ currentTarget }) => location.assign(`?network=${currentTarget.value}#/topology`)}
      />
    </Section>
  );
}

export function DemoPanel({ onClose, onTour }: { onClose: () => void; onTour: () => void }): ReactElement {
  const query = useDemo();
  const isAdmin = useSession().user?.role === 'admin';
  return (
    <FloatingCard title="Demo panel" place="panel" onClose={onClose}>
      <Loaded query={query} what="the simulated network">
        {(demo) => (
          <Stack gap="md">
            {import.meta.env.MODE === 'demo' && <NetworkSection />}
            <Faults demo={demo} />
            <MoveSection demo={demo} />
            <PingSection demo={demo} />
            <TrafficSection running={demo.traffic} />
            {demo.notes.length > 0 && <NotesSection notes={demo.notes} />}
            {isAdmin && <ResetSection />}
            <Button variant="default" onClick={onTour}>
              Start the guided tour
            </Button>
          </Stack>
        )}
      </Loaded>
    </FloatingCard>
  );
}
