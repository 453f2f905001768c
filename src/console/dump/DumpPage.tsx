import { Button, Code, Stack, Text } from '@mantine/core';
import { type ReactElement, useMemo } from 'react';
import { useSearchParams } from 'react-router';
import { pipelineOf } from '../../openflow/query/index.ts';
import { formatMeter, PasteError } from '../../openflow/text/index.ts';
import { BadLines } from '../flows/BadLines.tsx';
import { FlowExplorer } from '../flows/FlowExplorer.tsx';
import { PipelinePicture } from '../flows/PipelinePicture.tsx';
import { ReaderNotes } from '../flows/ReaderNotes.tsx';
import { RuleBlock } from '../flows/RuleCode.tsx';
import { RuleFileInput } from '../flows/RuleFileInput.tsx';
import { dumpSource } from '../flows/source.ts';
import { Refusal } from '../jobs/notices.tsx';
import { GroupDiagram } from '../switch/GroupDiagram.tsx';
import { DumpTrace } from '../trace/DumpTrace.tsx';
import { plural } from '../ui/format.ts';
import { Page, Panel } from '../ui/Page.tsx';
import { PageTabs, type Tab } from '../ui/PageTabs.tsx';
import { StateBadge } from '../ui/StateBadge.tsx';
import { Empty } from '../ui/states.tsx';
import { DumpChoosers } from './DumpChoosers.tsx';
import { DumpLint } from './DumpLint.tsx';
import { type Dump, readDump } from './read-dump.ts';
import { useDumpChoice } from './useDumpChoice.ts';
import { type KeptDump, useKeptDump } from './useKeptDump.ts';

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
    <Empty
      title={dump.entries.some(({ kind }) => kind === 'flow') ? 'This text leaves no flows' : 'This text has no flows'}
    >
      {errors[0] && `${errors[0].message}. The Problems tab lists the lines that could not be read.`}
    </Empty>
  );
  const trace = dump.needsFirstTable ? (
    <Empty title="In which table do packets start?">The text does not tell. Choose the table above.</Empty>
  ) : (
    <DumpTrace flows={flows} groups={groups} names={names} />
  );
  const tabs: Tab[] = [
    { title: 'Flows', count: flows.length, content: <FlowExplorer source={source} names={names} empty={empty} /> },
    { title: 'Pipeline', content: <PipelinePicture pipeline={pipeline} standIns={names} /> },
    { title: 'Lint', content: <DumpLint dump={dump} id={source.id} /> },
    { title: 'Trace', content: trace },
    ...others.filter(({ count }) => count !== 0),
  ];
  return <PageTabs tabs={tabs} />;
}

function OpenDump({ given: { text, name }, onClose }: { given: KeptDump; onClose: () => void }): ReactElement {
  const [choice, choose] = useDumpChoice();
  const dump = useMemo(() => readDump(text, choice), [text, choice]);
  const { switches, errors } = dump;
  const refusal = errors.find((error) => error instanceof PasteError);
  const summary = (
    <>
      <span>{name ?? 'Pasted text'}</span>
      {errors.length > 0 && !refusal && (
        <StateBadge state="warning">{plural(errors.length, 'line')} left out: see Problems</StateBadge>
      )}
    </>
  );
  const close = (
    <Button variant="default" onClick={onClose}>
      Edit or open another
    </Button>
  );
  return (
    <Page title="Dump" summary={summary} actions={close}>
      <DumpChoosers dump={dump} choose={choose} />
      {refusal && <Refusal title="There is nothing to explore">{refusal.message}</Refusal>}
      <ReaderNotes notes={dump.notes} />
      {dump.needsChoice && (
        <Panel flex={1}>
          <Empty title={`This text has ${switches.length} switches`}>Choose the one to explore.</Empty>
        </Panel>
      )}
      {!dump.needsChoice && !refusal && <Explorer key={JSON.stringify(choice)} dump={dump} text={text} />}
    </Page>
  );
}

export function DumpPage(): ReactElement {
  const [, setParams] = useSearchParams();
  const [given, keep] = useKeptDump();
  const close = (): void => {
    keep({ ...given, isOpen: false });
    setParams({});
  };
  if (given.isOpen) return <OpenDump given={given} onClose={close} />;
  return (
    <Page title="Dump">
      <Panel title="Explore a flow table without its switch" padded maw={1200}>
        <Text size="sm" c="dimmed">
          Give the output of <Code>ovs-ofctl dump-flows</Code>, a file of flows, groups and meters, or a log or script
          that has them. It stays in this browser, and a script is read and never run.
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
