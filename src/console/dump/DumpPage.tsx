import { Button, Code, Stack, Text } from '@mantine/core';
import { type ReactElement, useMemo } from 'react';
import { useSearchParams } from 'react-router';
import { pipelineOf } from '../../openflow/query/index.ts';
import { formatMeter } from '../../openflow/text/index.ts';
import { BadLines } from '../flows/BadLines.tsx';
import { FlowExplorer } from '../flows/FlowExplorer.tsx';
import { PipelinePicture } from '../flows/PipelinePicture.tsx';
import { RuleBlock } from '../flows/RuleCode.tsx';
import { RuleFileInput } from '../flows/RuleFileInput.tsx';
import { dumpSource } from '../flows/source.ts';
import { GroupDiagram } from '../switch/GroupDiagram.tsx';
import { DumpTrace } from '../trace/DumpTrace.tsx';
import { plural } from '../ui/format.ts';
import { Page, Panel } from '../ui/Page.tsx';
import { PageTabs, type Tab } from '../ui/PageTabs.tsx';
import { StateBadge } from '../ui/StateBadge.tsx';
import { Empty } from '../ui/states.tsx';
import { DumpLint } from './DumpLint.tsx';
import { type Dump, readDump } from './read-dump.ts';
import { useKeptDump } from './useKeptDump.ts';

function Groups({ dump: { groups, names } }: { dump: Dump }): ReactElement {
  return (
    <Panel flex={1} padded>
      {[...groups.entries()].map(([place, group]) => (
        <Stack key={place} gap={0} maw={900}>
          <b>Group {group.id}</b>
          <GroupDiagram group={group} names={names} />
        </Stack>
      ))}
    </Panel>
  );
}

function Explorer({ dump, text }: { dump: Dump; text: string }): ReactElement {
  const { flows, groups, meters, names, errors } = dump;
  const source = useMemo(() => dumpSource(flows, names), [flows, names]);
  const pipeline = useMemo(() => pipelineOf(flows, names), [flows, names]);
  const others: Tab[] = [
    { title: 'Groups', count: groups.length, content: <Groups dump={dump} /> },
    { title: 'Meters', count: meters.length, content: <RuleBlock text={meters.map(formatMeter).join('\n')} /> },
    {
      title: 'Problems',
      count: errors.length,
      content: (
        <Panel flex={1} padded>
          <BadLines text={text} errors={errors} />
        </Panel>
      ),
    },
  ];
  const empty = (
    <Empty title="This text has no flows">
      {errors.length > 0 && 'The Problems tab lists the lines that could not be read.'}
    </Empty>
  );
  const tabs: Tab[] = [
    { title: 'Flows', count: flows.length, content: <FlowExplorer source={source} names={names} empty={empty} /> },
    { title: 'Pipeline', content: <PipelinePicture pipeline={pipeline} standIns={names} /> },
    { title: 'Lint', content: <DumpLint dump={dump} id={source.id} /> },
    { title: 'Trace', content: <DumpTrace flows={flows} groups={groups} names={names} /> },
    ...others.filter(({ count }) => count !== 0),
  ];
  return <PageTabs tabs={tabs} />;
}

export function DumpPage(): ReactElement {
  const [, setParams] = useSearchParams();
  const [given, keep] = useKeptDump();
  const dump = useMemo(() => (given.isOpen ? readDump(given.text) : undefined), [given]);
  if (dump) {
    const close = (): void => {
      keep({ ...given, isOpen: false });
      setParams({});
    };
    const summary = (
      <>
        <span>{given.name ?? 'Pasted text'}</span>
        {dump.errors.length > 0 && (
          <StateBadge state="warning">{plural(dump.errors.length, 'line')} left out: see Problems</StateBadge>
        )}
      </>
    );
    return (
      <Page
        title="Dump"
        summary={summary}
        actions={
          <Button variant="default" onClick={close}>
            Edit or open another
          </Button>
        }
      >
        <Explorer dump={dump} text={given.text} />
      </Page>
    );
  }
  return (
    <Page title="Dump">
      <Panel title="Explore a flow table without its switch" padded maw={1200}>
        <Text size="sm" c="dimmed">
          Give the output of <Code>ovs-ofctl dump-flows</Code>, or any file of flows, groups and meters. It stays in
          this browser.
        </Text>
        <RuleFileInput value={given} rows={18} onChange={(file, isOpen) => keep({ ...file, isOpen })} />
        <div>
          <Button disabled={given.text.trim() === ''} onClick={() => keep({ ...given, isOpen: true })}>
            Explore
          </Button>
        </div>
      </Panel>
    </Page>
  );
}
