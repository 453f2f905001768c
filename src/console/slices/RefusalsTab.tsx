import type { ReactElement } from 'react';
import type { GuestRefusal } from '../../api/v1/contract/slices.ts';
import { type Column, DataTable } from '../ui/DataTable.tsx';
import { SwitchLink } from '../ui/links.tsx';
import { Empty, Loaded } from '../ui/states.tsx';
import { Ago } from '../ui/values.tsx';
import { useSlicePart } from './useSlicePart.ts';

type Row = GuestRefusal & { readonly index: number };

const COLUMNS: Column<Row>[] = [
  { title: 'When', width: 96, grow: 0, cell: ({ at }) => <Ago at={at} /> },
  { title: 'Switch', width: 120, grow: 0, cell: ({ dpid }) => <SwitchLink dpid={dpid} /> },
  { title: 'It sent', width: 130, grow: 0, cell: ({ message }) => message },
  { title: 'Why it was refused', width: 240, cell: ({ reason }) => <span title={reason}>{reason}</span> },
  { title: 'It was told', width: 220, grow: 0, cell: ({ error }) => <span className="weft-mono">{error}</span> },
];

export function RefusalsTab({ slice }: { slice: string }): ReactElement {
  return (
    <Loaded query={useSlicePart('GET /slices/{name}/refusals', { name: slice })} what="refusals">
      {(refusals) => (
        <DataTable
          label="Refusals"
          rows={refusals.map((refusal, index) => ({ ...refusal, index }))}
          columns={COLUMNS}
          rowKey={({ index }) => String(index)}
          sortParam="order"
          empty={
            <Empty title="Nothing has been refused">
              What the guest asks for outside its flowspace or its limits is listed here.
            </Empty>
          }
        />
      )}
    </Loaded>
  );
}
