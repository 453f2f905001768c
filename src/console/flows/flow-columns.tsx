import { IconBinary } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import type { FlowQuery, FlowRow } from '../../api/v1/contract/rules.ts';
import { formatBytes, formatCount, formatDuration } from '../ui/format.ts';
import { Rate } from '../ui/values.tsx';
import { OwnerLabel } from './OwnerLabel.tsx';
import { withVlanIds } from './vlan-words.ts';

export interface FlowColumn {
  readonly title: string;
  readonly track: string;
  readonly cell: (row: FlowRow) => ReactNode;
  readonly sort?: FlowQuery['sort'];
  /** Aligned right, and sorted highest first. */
  readonly numeric?: boolean;
  /** The narrowest table that has room for it. Without it, it still shows in the details, or while it is sorted by. */
  readonly from?: number;
}

function code(text: string, mark?: ReactNode): ReactNode {
  return (
    <span className="weft-mono" title={text}>
      {mark}
      {text}
    </span>
  );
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

const COLUMNS: readonly FlowColumn[] = [
  { title: 'Table', track: '64px', sort: 'table', cell: (row) => row.table },
  { title: 'Priority', track: '74px', sort: 'priority', numeric: true, cell: (row) => row.priority },
  { title: 'Match', track: 'minmax(140px, 5fr)', cell: (row) => code(row.match || 'any', row.opaque && UNDECODED) },
  { title: 'Actions', track: 'minmax(140px, 5fr)', cell: (row) => code(withVlanIds(row.actions)) },
  { title: 'Owner', track: 'minmax(164px, 1.6fr)', sort: 'owner', cell: (row) => <OwnerLabel {...row} /> },
  { title: 'Cookie', track: '160px', sort: 'cookie', from: 1400, cell: (row) => code(row.cookie) },
  {
    title: 'Age',
    track: '64px',
    sort: 'age',
    numeric: true,
    from: 1200,
    cell: (row) => formatDuration(row.seconds * 1000),
  },
  { title: 'Packets', track: '108px', sort: 'packets', numeric: true, cell: (row) => formatCount(row.packets) },
  { title: 'Bytes', track: '74px', sort: 'bytes', numeric: true, from: 1200, cell: (row) => formatBytes(row.bytes) },
  { title: 'Rate', track: '88px', sort: 'rate', numeric: true, cell: (row) => <Rate packets={row.packetRate} /> },
];

export function flowColumns(live: boolean, width: number, sortedBy: FlowQuery['sort']): FlowColumn[] {
  return COLUMNS.filter(({ sort, from = 0 }) => (live || sort !== 'owner') && (width >= from || sort === sortedBy));
}
