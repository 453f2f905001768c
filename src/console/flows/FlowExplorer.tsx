import { Box, Button, Divider, Group, Menu, Text } from '@mantine/core';
import { useThrottledValue } from '@mantine/hooks';
import { IconDownload } from '@tabler/icons-react';
import { keepPreviousData, skipToken, useQuery } from '@tanstack/react-query';
import { type ReactElement, type ReactNode, useCallback, useMemo, useState } from 'react';
import { FLOW_SORTS, type FlowQuery, type FlowRow } from '../../api/v1/contract/rules.ts';
import { compileFilter, type ExportFormat } from '../../openflow/query/index.ts';
import type { Names } from '../../openflow/text/index.ts';
import { useReadApart } from '../tray/seen.ts';
import { formatCount, plural } from '../ui/format.ts';
import { Panel } from '../ui/Page.tsx';
import { Empty, Failure, Loading } from '../ui/states.tsx';
import { useSetUrlState, useUrlState } from '../ui/useUrlState.ts';
import { CopyButton } from './CopyButton.tsx';
import { ErrorAtColumn } from './ErrorAtColumn.tsx';
import { attempt } from './editor/attempt.ts';
import { FilterInput } from './FilterInput.tsx';
import { FlowDetails } from './FlowDetails.tsx';
import { FlowTable, type FlowWindow } from './FlowTable.tsx';
import type { FlowSource } from './source.ts';
import { useSelection } from './useSelection.ts';

/** The window starts a step above the view and ends at least a step below it, so that scrolling meets no gap. */
const STEP = 100;
const WINDOW = 3 * STEP;

const FORMATS: readonly [ExportFormat, string][] = [
  ['text', 'Text, for ovs-ofctl'],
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
  actionsFor?: (rows: readonly FlowRow[], done: () => void) => ReactNode;
  isStaged?: (row: FlowRow) => boolean;
  /** What to do when there are no flows at all. */
  empty: ReactNode;
}

/** While the filter in the URL is half typed or wrong, the last good one stays in force. */
function useFlowQuery(names: Names): [FlowQuery, problem: ReactNode] {
  const [[typed], [sorted]] = [useUrlState('filter'), useUrlState('sort')];
  const { error } = useMemo(() => attempt(() => compileFilter(typed, names)), [typed, names]);
  const [filter, setFilter] = useState(error ? '' : typed);
  if (!error && filter !== typed) setFilter(typed);
  const sort = FLOW_SORTS.find((each) => each === sorted.replace(/^-/, '')) ?? 'table';
  const problem = error && <ErrorAtColumn text={typed} error={error} />;
  return [{ filter, sort, order: sorted.startsWith('-') ? 'desc' : 'asc' }, problem];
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
        <Menu.Label>{query.filter ? 'The flows that pass the filter' : 'All flows'}</Menu.Label>
        {FORMATS.map(([format, label]) => (
          <Menu.Item key={format} onClick={() => source.download(query, format)}>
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
  isStaged = () => false,
  empty,
}: Props): ReactElement {
  const [query, problem] = useFlowQuery(names);
  const setUrl = useSetUrlState();
  const [openedKey, open] = useUrlState('flow');
  const [wanted, setWanted] = useState(0);
  // Dragging the scroll bar would otherwise have the server sort the table for every frame.
  const offset = useThrottledValue(wanted, 150);
  const onScroll = useCallback((first: number) => setWanted(Math.max(0, Math.floor(first / STEP) - 1) * STEP), []);
  const read = useReadApart('flows', source.id);
  const {
    data: window,
    error,
    refetch,
  } = useQuery({
    queryKey: ['flows', source.id, readAt, query, offset],
    queryFn: async ({ signal }): Promise<FlowWindow> => ({
      ...(await read(() => source.page(query, { offset, limit: WINDOW }, signal))),
      offset,
    }),
    placeholderData: keepPreviousData,
    gcTime: 0,
  });
  const opened = useOpenedFlow(source, openedKey, window);
  const selection = useSelection(source, query, window?.flows);
  const selected = useMemo(() => [...selection.rows.values()], [selection.rows]);

  const noRows = (): ReactNode => {
    if (error) return <Failure error={error} onRetry={() => void refetch()} />;
    if (!window) return <Loading what="flows" />;
    if (window.total === 0) return empty;
    return window.matching === 0 && <Empty title="No flow passes this filter" />;
  };
  return (
    <>
      <Panel flex={1}>
        <Group gap="xs" p={8}>
          <FilterInput invalid={Boolean(problem)} />
          <Text role="status" aria-label="Flows shown" size="sm" c="dimmed" miw={90} ta="right">
            {window && `${query.filter ? `${formatCount(window.matching)} of ` : ''}${plural(window.total, 'flow')}`}
          </Text>
          {tools}
          <ExportMenu source={source} query={query} />
        </Group>
        {problem && (
          <Box role="alert" px={12} pb={8}>
            {problem}
          </Box>
        )}
        <Divider />
        <FlowTable
          window={window}
          live={source.live}
          query={query}
          selection={selection}
          opened={openedKey}
          isStaged={isStaged}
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
            {actionsFor?.(selected, selection.clear)}
            <CopyButton text={() => selected.map(({ text }) => `${text}\n`).join('')} />
            <Button variant="default" size="compact-xs" onClick={selection.clear}>
              Clear
            </Button>
          </Group>
        )}
      </Panel>
      {opened && (
        <FlowDetails
          row={opened}
          names={names}
          live={source.live}
          actions={actionsFor?.([opened], () => open(undefined))}
          onClose={() => open(undefined)}
        />
      )}
    </>
  );
}

/** A flow that a link names, or that has scrolled away, is not in the window. Its key is a filter that finds it. */
function useOpenedFlow(source: FlowSource, key: string, window: FlowWindow | undefined): FlowRow | undefined {
  const near = window?.flows.find((row) => row.key === key);
  const search: FlowQuery = { filter: key, sort: 'table', order: 'asc' };
  const read = useReadApart(near ? 'flows' : `flow ${key}`, source.id);
  const { data } = useQuery({
    queryKey: ['flow', source.id, window?.readAt, key],
    queryFn:
      key && window && !near
        ? ({ signal }) => read(() => source.page(search, { offset: 0, limit: WINDOW }, signal))
        : skipToken,
    placeholderData: keepPreviousData,
    gcTime: 0,
  });
  return near ?? data?.flows.find((row) => row.key === key);
}
