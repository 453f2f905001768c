import { Accordion, Checkbox, CloseButton, Text } from '@mantine/core';
import type { ReactElement } from 'react';
import type { TableRow } from '../../api/v1/contract/rules.ts';
import { ATTRIBUTES } from '../../config/schema.ts';
import { useCanEdit } from '../api/session.ts';
import { useConfigValue } from '../live/useLive.ts';
import { type Column, DataTable } from '../ui/DataTable.tsx';
import { formatCount } from '../ui/format.ts';
import { TextLink } from '../ui/links.tsx';
import { Facts, Panel, PanelRow } from '../ui/Page.tsx';
import { Loaded } from '../ui/states.tsx';
import { useUrlState } from '../ui/useUrlState.ts';
import { countColumn } from './columns.ts';
import { flowsUrl } from './paths.ts';
import { type TabProps, useSwitchPart } from './queries.ts';
import { type Setting, SettingsForm } from './SettingsForm.tsx';

const vacancyOf = ({ vacancy }: TableRow): string => (vacancy ? `${vacancy.down},${vacancy.up}` : '');

const MAIN_COLUMNS: Column<TableRow>[] = [
  { title: 'Table', width: 70, grow: 0, cell: (row) => row.table, sortBy: (row) => row.table },
  { title: 'Name', width: 120, grow: 12, cell: (row) => row.name, sortBy: (row) => row.name },
  {
    ...countColumn('Flows', (row) => row.flows, 90),
    cell: ({ table, flows }) => <TextLink to={flowsUrl(`table=${table}`)}>{formatCount(flows)}</TextLink>,
  },
  countColumn('Capacity', (row) => row.maxEntries),
  countColumn('Lookups', (row) => row.lookups, 130),
  countColumn('Matches', (row) => row.matches, 130),
];

const ALL_COLUMNS: Column<TableRow>[] = [
  ...MAIN_COLUMNS,
  { title: 'On a miss', grow: 0, cell: (row) => row.miss },
  { title: 'Eviction', grow: 0, cell: ({ eviction }) => eviction !== undefined && (eviction ? 'on' : 'off') },
  { title: 'Vacancy', grow: 0, cell: ({ vacancy }) => vacancy && `${vacancy.down}–${vacancy.up}%` },
];

function Features({ dpid, table }: { dpid: string; table: number }): ReactElement {
  const { data, error } = useSwitchPart('GET /switches/{dpid}/tables/{table}/features', { dpid, table });
  if (!data)
    return (
      <Text size="sm" c="dimmed">
        {error ? `No features: ${error.message}` : 'Reading its features…'}
      </Text>
    );
  return (
    <>
      <Facts facts={{ 'Metadata match': data.metadataMatch, 'Metadata write': data.metadataWrite }} />
      <Accordion
        multiple
        variant="contained"
        order={3}
        styles={{ label: { paddingBlock: 5, fontSize: 'var(--mantine-font-size-sm)' } }}
      >
        {Object.entries(data.properties).map(([property, entries]) => (
          <Accordion.Item key={property} value={property}>
            <Accordion.Control>
              {property} ({entries.length})
            </Accordion.Control>
            <Accordion.Panel fz="xs" ff="monospace">
              {entries.join(' ') || 'none'}
            </Accordion.Panel>
          </Accordion.Item>
        ))}
      </Accordion>
    </>
  );
}

function TablePanel({ device, row, onClose }: TabProps & { row: TableRow; onClose: () => void }): ReactElement {
  const path = `switch:${device.dpid},table:${row.table}`;
  const name = String(useConfigValue(`${path},name`) ?? '');
  const ofMiss = { name: 'miss', label: 'On a miss', choices: ATTRIBUTES.table.shape.miss.unwrap().options };
  const ofFullness = (eviction: boolean): Setting[] => [
    {
      name: 'vacancy',
      label: 'Vacancy events',
      hint: 'Low and high percent free, as in 20,80',
      held: vacancyOf(row),
      problem: 'Give two percentages, the lower first, as in 20,80',
      parse: (text) => {
        const [, down, up] = /^(\d+)\s*,\s*(\d+)$/.exec(text) ?? [];
        return { down: Number(down ?? -1), up: Number(up ?? -1) };
      },
    },
    { name: 'eviction', label: 'Evict flows when full', held: eviction },
  ];
  // A switch has the settings that it reports.
  const settings: Setting[] = [
    { name: 'name', label: 'Name', held: name },
    ...(row.miss === undefined ? [] : [{ ...ofMiss, held: row.miss }]),
    ...(row.eviction === undefined ? [] : ofFullness(row.eviction)),
  ];
  const close = <CloseButton size="sm" aria-label="Close the table" onClick={onClose} />;
  return (
    <Panel title={`Table ${row.table}`} actions={close} padded w={380} flex="none">
      {useCanEdit() && (
        <SettingsForm
          path={path}
          subject={`table ${row.table} of ${device.name}`}
          schema={ATTRIBUTES.table}
          settings={settings}
        />
      )}
      <Features dpid={device.dpid} table={row.table} />
    </Panel>
  );
}

export function TablesTab({ device }: TabProps): ReactElement {
  const query = useSwitchPart('GET /switches/{dpid}/tables', { dpid: device.dpid }, true);
  const [chosen, choose] = useUrlState('table');
  const [all, setAll] = useUrlState('all');
  const selected = query.data?.find(({ table }) => String(table) === chosen);
  const inUse = (row: TableRow): boolean =>
    row.table === 0 || row.flows > 0 || Number(row.lookups) > 0 || row === selected;
  const toggle = (
    <Checkbox size="xs" label="Show unused tables" checked={all !== ''} onChange={() => setAll(all ? '' : 'yes')} />
  );
  return (
    <PanelRow stacks>
      <Panel title="Tables" actions={toggle} flex={1}>
        <Loaded query={query} what="tables">
          {(rows) => (
            <DataTable
              label="Tables"
              rows={all ? rows : rows.filter(inUse)}
              columns={selected ? MAIN_COLUMNS : ALL_COLUMNS}
              rowKey={({ table }) => String(table)}
              defaultSort="table"
              selected={chosen}
              onSelect={({ table }) => choose(String(table))}
            />
          )}
        </Loaded>
      </Panel>
      {selected && <TablePanel key={selected.table} device={device} row={selected} onClose={() => choose(undefined)} />}
    </PanelRow>
  );
}
