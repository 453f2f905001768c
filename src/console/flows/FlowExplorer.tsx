import { Box, Button, Divider, Group, Menu, Text } from '@mantine/core';
import { useThrottledValue } from '@mantine/hooks';
import { IconDownload } from '@tabler/icons-react';
import { keepPreviousData, useQuery } from '@tanstack/react-query';
import { type ReactElement, type ReactNode, useCallback, useMemo, useState } from 'react';
import { FLOW_SORTS, type FlowQuery } from '../../api/v1/contract/rules.ts';
import { compileFilter, type ExportFormat } from '../../openflow/query/index.ts';
import type { Names } from '../../openflow/text/index.ts';
import { ChosenIsGone } from '../ui/chosen.tsx';
import { formatCount, plural } from '../ui/format.ts';
import { Panel } from '../ui/Page.tsx';
import { Empty, Failure, Loading } from '../ui/states.tsx';
import { useSetUrlState, useUrlState } from '../ui/useUrlState.ts';
import { CopyButton } from './CopyButton.tsx';
import { ErrorAtColumn } from './ErrorAtColumn.tsx';
import { attempt } from './editor/attempt.ts';
import { FilterInput } from './FilterInput.tsx';
import { FlowDetails } from './FlowDetails.tsx';
import { FlowTable } from './FlowTable.tsx';
import { OwnerFilter, useOwner } from './OwnerFilter.tsx';
import type { FlowSource, FlowWindow, SeenFlow } from './source.ts';
import type { StagedRules } from './staged-rules.ts';
import { useFlow } from './useFlow.ts';
import { useSeen } from './useSeen.ts';
import { useSelection } from './useSelection.ts';

/** The window starts a step above the view and ends at least a step below it, so that scrolling meets no gap. */
const STEP = 100;
const WINDOW = 3 * STEP;

const NOTHING_STAGED: StagedRules = () => undefined;

const FORMATS: readonly [ExportFormat, label: string, byName?: true][] = [
  ['text', 'Text, for ovs-ofctl'],
  ['text', "The same, with this switch's names", true],
  ['json', 'JSON'],
  ['csv', 'CSV'],
];

interface Props {
  source: FlowSource;
  names: Names;
  /** A new value has the rows fetched again. */
  readAt?: number;
  /** Buttons beside the filter. */
  tools?: ReactNode;
  /** Buttons for the selected flows, or for the opened one. */
  actionsFor?: (rows: readonly SeenFlow[], done: () => void) => ReactNode;
  stagedOf?: StagedRules;
  /** What to do when there are no flows at all. */
  empty: ReactNode;
}

/** While the filter in the URL is half typed or wrong, the last good one stays in force. */
function useFlowQuery(names: Names, live: boolean): [FlowQuery, problem: ReactNode] {
  const [[typed], [sorted]] = [useUrlState('filter'), useUrlState('sort')];
  const { error } = useMemo(() => attempt(() => compileFilter(typed, names)), [typed, names]);
  const [filter, setFilter] = useState(error ? '' : typed);
  if (!error && filter !== typed) setFilter(typed);
  const [owner] = useOwner();
  const sort = FLOW_SORTS.find((each) => each === sorted.replace(/^-/, '')) ?? 'table';
  const problem = error && <ErrorAtColumn text={typed} error={error} />;
  return [{ filter, owner: live ? owner : undefined, sort, order: sorted.startsWith('-') ? 'desc' : 'asc' }, problem];
}

function ExportMenu({ source, query }: { source: FlowSource; query: FlowQuery }): ReactElement {
  return (
    <Menu position="bottom-end" shadow="md">
      <Menu.Target>
        <Button variant="default" leftSection={<IconDownload size={14} aria-hidden />}>
          Export
        </Button>
      </Menu.Target>
      <Menu.Dropdown>
        <Menu.Label>{query.filter || query.owner ? 'The flows that pass the filter' : 'All flows'}</Menu.Label>
        {FORMATS.filter(([, , byName]) => source.live || !byName).map(([format, label, byName]) => (
          <Menu.Item key={label} onClick={() => source.download(query, format, byName)}>
            {label}
          </Menu.Item>
        ))}
      </Menu.Dropdown>
    </Menu>
  );
}

export function FlowExplorer({
  source,
  names,
  readAt,
  tools,
  actionsFor,
  stagedOf = NOTHING_STAGED,
  empty,
}: Props): ReactElement {
  const [query, problem] = useFlowQuery(names, source.live);
  const setUrl = useSetUrlState();
  const [openedKey, open] = useUrlState('flow');
  const [wanted, setWanted] = useState(0);
  // Dragging the scroll bar would otherwise have the server sort the table for every frame.
  const offset = useThrottledValue(wanted, 150);
  const onScroll = useCallback((first: number) => setWanted(Math.max(0, Math.floor(first / STEP) - 1) * STEP), []);
  const seen = useSeen();
  const {
    data: window,
    error,
    refetch,
  } = useQuery({
    queryKey: ['flows', source.id, readAt, query, offset],
    queryFn: async ({ signal }): Promise<FlowWindow> => ({
      ...(await seen(() => source.page(query, { offset, limit: WINDOW }, signal))),
      query,
      offset,
    }),
    placeholderData: keepPreviousData,
    gcTime: 0,
  });
  const near = window?.flows.find(({ key }) => key === openedKey);
  const far = useFlow(source, window && !near ? openedKey : undefined, window?.readAt);
  const opened = near ?? far.row;
  const selection = useSelection(source, query, window);
  const selected = useMemo(() => [...selection.rows.values()], [selection.rows]);

  const noRows = (): ReactNode => {
    if (error) return <Failure error={error} onRetry={() => void refetch()} />;
    if (!window) return <Loading what="flows" />;
    if (window.total === 0) return empty;
    return (
      window.matching === 0 && (
        <Empty title={query.filter ? 'No flow passes this filter' : 'This owner has no flows here'} />
      )
    );
  };
  return (
    <>
      <Panel flex={1} mih={{ base: 420, sm: 0 }}>
        <Group gap="xs" p={8}>
          <FilterInput invalid={Boolean(problem)} />
          {source.live && <OwnerFilter counts={window?.owners} />}
          <Text role="status" aria-label="Flows shown" size="sm" c="dimmed" miw={90} ta="right">
            {window &&
              `${query.filter || query.owner ? `${formatCount(window.matching)} of ` : ''}${plural(window.total, 'flow')}`}
          </Text>
          <Group gap="xs">
            {tools}
            <ExportMenu source={source} query={query} />
          </Group>
        </Group>
        {problem && (
          <Box role="alert" px={12} pb={8}>
            {problem}
          </Box>
        )}
        <Divider />
        <FlowTable
          window={window}
          source={source}
          query={query}
          selection={selection}
          opened={openedKey}
          stagedOf={stagedOf}
          filterIsBad={Boolean(problem)}
          onSort={(sort, order) => setUrl({ sort: order === 'desc' ? `-${sort}` : sort })}
          onScroll={onScroll}
          onOpen={({ key }) => open(key)}
          onExport={() => source.download(query, 'csv')}
        >
          {noRows()}
        </FlowTable>
        {selection.error && <Failure title="The flows could not be selected" error={selection.error} />}
        {selected.length > 0 && (
          <Group role="toolbar" aria-label="Selected flows" gap="xs" px={12} py={6} bg="var(--weft-selected)" fz="sm">
            <b>{formatCount(selected.length)} selected</b>
            {problem ? <span>Mend the filter to act on them.</span> : actionsFor?.(selected, selection.clear)}
            <CopyButton text={() => selected.map(({ text }) => `${text}\n`).join('')} />
            <Button variant="default" size="compact-xs" onClick={selection.clear}>
              Clear
            </Button>
          </Group>
        )}
      </Panel>
      {far.isGone && (
        <Panel flex="none">
          <ChosenIsGone what="flow" />
        </Panel>
      )}
      {opened && (
        <FlowDetails
          row={opened}
          staged={stagedOf(opened)}
          names={names}
          live={source.live}
          actions={actionsFor?.([opened], () => open(undefined))}
          onClose={() => open(undefined)}
        />
      )}
    </>
  );
}
