import { IconBinary } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import type { FlowQuery, FlowRow } from '../../api/v1/contract/rules.ts';
import { formatBytes, formatCount, formatDuration } from '../ui/format.ts';
import { Rate } from '../ui/values.tsx';
import { OwnerLabel } from './OwnerLabel.tsx';
import { withVlanIds } from './vlan-words.ts';

export interface FlowColumn {
  readonly title: string;
  /** The least, in pixels. */
  readonly width: number;
  /** Its share of the room that is left. */
  readonly grow?: number;
  readonly cell: (row: FlowRow) => ReactNode;
  readonly sort?: FlowQuery['sort'];
  /** Aligned right, and sorted highest first. */
  readonly numeric?: boolean;
  /** The narrowest table that has room for it. In a narrower one it shows once chosen, or while it is sorted by. */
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
  { title: 'Table', width: 64, sort: 'table', cell: (row) => row.table },
  { title: 'Priority', width: 74, sort: 'priority', numeric: true, cell: (row) => row.priority },
  { title: 'Match', width: 120, grow: 5, cell: (row) => code(row.match || 'any', row.opaque && UNDECODED) },
  { title: 'Actions', width: 120, grow: 5, cell: (row) => code(withVlanIds(row.actions)) },
  {
    title: 'Owner',
    width: 164,
    grow: 1.6,
    sort: 'owner',
    cell: (row) => <OwnerLabel owner={row.owner} purpose={row.purpose} />,
  },
  { title: 'Cookie', width: 160, sort: 'cookie', from: 1400, cell: (row) => code(row.cookie) },
  {
    title: 'Age',
    width: 64,
    sort: 'age',
    numeric: true,
    from: 1200,
    cell: (row) => formatDuration(row.seconds * 1000),
  },
  { title: 'Packets', width: 108, sort: 'packets', numeric: true, cell: (row) => formatCount(row.packets) },
  { title: 'Bytes', width: 74, sort: 'bytes', numeric: true, from: 1200, cell: (row) => formatBytes(row.bytes) },
  { title: 'Rate', width: 88, sort: 'rate', numeric: true, cell: (row) => <Rate packets={row.packetRate} /> },
];

export function flowColumns(live: boolean): FlowColumn[] {
  return COLUMNS.filter(({ sort }) => live || sort !== 'owner');
}
