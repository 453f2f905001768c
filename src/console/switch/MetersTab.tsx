import { Table } from '@mantine/core';
import type { ReactElement } from 'react';
import type { MeterRow } from '../../api/v1/contract/rules.ts';
import { parseHeldMeter } from '../../openflow/text/index.ts';
import type { Column } from '../ui/DataTable.tsx';
import { formatBitRate, formatCount, formatPacketRate } from '../ui/format.ts';
import { countColumn } from './columns.ts';
import { type TabProps, useSwitchPart } from './queries.ts';
import { RuleListTab } from './RuleListTab.tsx';

const rateOf = ({ unit }: MeterRow, rate: number): string =>
  unit === 'kbps' ? formatBitRate(rate * 1000) : formatPacketRate(rate);

const COLUMNS: Column<MeterRow>[] = [
  {
    title: 'Bands',
    width: 130,
    cell: (row) => row.bands.map(({ type, rate }) => `${type} over ${rateOf(row, rate)}`).join(', '),
  },
  countColumn('Flows', ({ flows }) => flows, 66),
];

function Bands({ row }: { row: MeterRow }): ReactElement {
  const given = parseHeldMeter(row.text).bands;
  const body = row.bands.map(({ type, rate, burst, packets }, index) => [
    type,
    rateOf(row, rate),
    given[index]?.burst ? `${formatCount(burst)} ${row.unit === 'kbps' ? 'kb' : 'packets'}` : "the switch's default",
    formatCount(packets),
  ]);
  return (
    <Table
      aria-label="Bands"
      fz="sm"
      verticalSpacing={4}
      data={{ head: ['Band', 'Over', 'Burst', 'Packets over'], body }}
    />
  );
}

export function MetersTab({ device }: TabProps): ReactElement {
  const query = useSwitchPart('GET /switches/{dpid}/meters', { dpid: device.dpid }, true);
  return (
    <RuleListTab
      query={query}
      device={device}
      noun="meter"
      columns={COLUMNS}
      purpose="A meter drops or marks what its flows carry beyond a rate."
      details={(row) => <Bands row={row} />}
    />
  );
}
