import { Text } from '@mantine/core';
import { IconBinary } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import type { FlowQuery, FlowRow } from '../../api/v1/contract/rules.ts';
import { formatBytes, formatCount, formatDuration } from '../ui/format.ts';
import { Rate } from '../ui/values.tsx';
import { OwnerLabel } from './OwnerLabel.tsx';
import { RuleCode } from './RuleCode.tsx';
import type { FlowSource } from './source.ts';
import { withVlanIds } from './vlan-words.ts';

export interface FlowColumn {
  readonly title: string;
  /** The least, in pixels. */
  readonly width: number;
  /** Its share of the room that is left. */
  readonly grow?: number;
  /** It takes as many lines as it needs. In a narrow table it goes below the others. */
  readonly wraps?: boolean;
  readonly cell: (row: FlowRow) => ReactNode;
  readonly sort?: FlowQuery['sort'];
  /** Aligned right, and sorted highest first. */
  readonly numeric?: boolean;
  /** The narrowest table that has room for it. In a narrower one it shows once chosen, or while it is sorted by. */
  readonly from?: number;
}

const UNDECODED = (
  <IconBinary
    size={15}
    role="img"
    title="Has parts that Weft keeps as bytes"
    aria-label="Has undecoded parts"
    color="var(--mantine-color-yellow-text)"
    style={{ verticalAlign: -3, marginRight: 4 }}
  />
);

function matchCell({ match, opaque }: FlowRow): ReactNode {
  return (
    <>
      {opaque && UNDECODED}
      {match ? <RuleCode text={match} /> : <span className="weft-mono">any</span>}
    </>
  );
}

const COLUMNS: readonly FlowColumn[] = [
  { title: 'Priority', width: 74, sort: 'priority', numeric: true, cell: (row) => row.priority },
  { title: 'Match', width: 150, grow: 5, wraps: true, cell: matchCell },
  {
    title: 'Actions',
    width: 150,
    grow: 5,
    wraps: true,
    cell: (row) => <RuleCode text={withVlanIds(row.actions)} actions />,
  },
  {
    title: 'Owner',
    width: 150,
    grow: 1.6,
    sort: 'owner',
    cell: (row) => <OwnerLabel owner={row.owner} purpose={row.purpose} />,
  },
  {
    title: 'Cookie',
    width: 170,
    sort: 'cookie',
    from: 1550,
    cell: (row) => <span className="weft-mono">{row.cookie}</span>,
  },
  {
    title: 'Age',
    width: 64,
    sort: 'age',
    numeric: true,
    from: 1350,
    cell: (row) => formatDuration(row.seconds * 1000),
  },
  { title: 'Packets', width: 108, sort: 'packets', numeric: true, from: 860, cell: (row) => formatCount(row.packets) },
  { title: 'Bytes', width: 74, sort: 'bytes', numeric: true, from: 1350, cell: (row) => formatBytes(row.bytes) },
  {
    title: 'Rate',
    width: 88,
    sort: 'rate',
    numeric: true,
    from: 750,
    cell: (row) => <Rate packets={row.packetRate} />,
  },
];

function tableColumn(names: ReadonlyMap<number, string> = new Map()): FlowColumn {
  const longest = Math.max(0, ...Array.from(names.values(), ({ length }) => length));
  const width = Math.min(Math.max(64, 20 + 7.5 * longest), 200);
  return { title: 'Table', width, sort: 'table', cell: ({ table }) => names.get(table) ?? table };
}

function logicalCell({ logical, owner, purpose }: FlowRow): ReactNode {
  if (!logical) return <OwnerLabel owner={owner} purpose={purpose} />;
  const about = [logical.origin, logical.datapath].filter(Boolean).join(', ');
  return (
    <span title={[logical.stage, about, logical.match].filter(Boolean).join('\n')} style={{ display: 'grid' }}>
      <Text inherit truncate>
        {logical.stage}
      </Text>
      <Text inherit truncate c="dimmed">
        {about}
      </Text>
    </span>
  );
}

/** On OVN's bridge nearly every flow is foreign, so its logical flow says more than its owner. */
const LOGICAL: FlowColumn = { title: 'In OVN', width: 190, grow: 2, cell: logicalCell };

export function flowColumns({ live, standIns }: FlowSource, isOvn: boolean): FlowColumn[] {
  const columns = COLUMNS.filter(({ sort }) => live || sort !== 'owner');
  return [tableColumn(standIns?.tables), ...columns.map((one) => (isOvn && one.sort === 'owner' ? LOGICAL : one))];
}
