import type { ReactElement } from 'react';
import type { QueueRow } from '../../api/v1/contract/rules.ts';
import { type Column, DataTable } from '../ui/DataTable.tsx';
import { PortLink } from '../ui/links.tsx';
import { Panel } from '../ui/Page.tsx';
import { Empty, Loaded } from '../ui/states.tsx';
import { countColumn, trafficColumns } from './columns.ts';
import { type TabProps, useNames, useSwitchPart } from './queries.ts';

export function QueuesTab({ device: { dpid } }: TabProps): ReactElement {
  const query = useSwitchPart('GET /switches/{dpid}/queues', { dpid }, true);
  const names = useNames(dpid);
  const columns: Column<QueueRow>[] = [
    {
      title: 'Port',
      sortBy: ({ port }) => port,
      cell: ({ port }) => <PortLink dpid={dpid} port={port} portName={names?.ports?.get(port)} />,
    },
    { title: 'Queue', sortBy: ({ queue }) => queue, cell: ({ queue }) => queue },
    ...trafficColumns<QueueRow>(),
    countColumn('Errors', ({ errors }) => errors),
  ];
  const empty = (
    <Empty title="This switch has no queues">
      OpenFlow cannot make queues. Set up QoS on the switch, then send traffic to a queue with <code>set_queue</code>.
    </Empty>
  );
  return (
    <Panel flex={1}>
      <Loaded query={query} what="queues">
        {(rows) => (
          <DataTable
            label="Queues"
            rows={rows}
            columns={columns}
            rowKey={({ port, queue }) => `${port} ${queue}`}
            empty={empty}
          />
        )}
      </Loaded>
    </Panel>
  );
}
