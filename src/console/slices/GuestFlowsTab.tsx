import { Code, Group, Pagination, Text } from '@mantine/core';
import { type ReactElement, useEffect } from 'react';
import type { GuestFlowRow } from '../../api/v1/contract/slices.ts';
import { ChosenIsGone, chosenRow } from '../ui/chosen.tsx';
import { type Column, DataTable } from '../ui/DataTable.tsx';
import { formatBytes, formatCount, plural } from '../ui/format.ts';
import { SwitchLink, TextLink } from '../ui/links.tsx';
import { Empty, Loaded } from '../ui/states.tsx';
import { urlOf, withQuery } from '../ui/urls.ts';
import { useUrlState } from '../ui/useUrlState.ts';
import { Ago } from '../ui/values.tsx';
import { Aside, WithAside } from './Aside.tsx';
import { REFRESH_MS, useSlicePart } from './useSlicePart.ts';

const PAGE_SIZE = 200;
const WRAPPED = { whiteSpace: 'pre-wrap', overflowWrap: 'anywhere', flex: 'none' } as const;
const figure = { width: 76, grow: 0, numeric: true };

const keyOf = ({ dpid, serial }: GuestFlowRow): string => `${dpid}-${serial}`;

const COLUMNS: Column<GuestFlowRow>[] = [
  { title: 'Switch', width: 110, grow: 0, cell: ({ dpid }) => <SwitchLink dpid={dpid} /> },
  {
    title: 'As written',
    width: 200,
    cell: ({ written }) => (
      <span className="weft-mono" title={written}>
        {written}
      </span>
    ),
  },
  { title: 'Rules', ...figure, width: 56, cell: ({ rules }) => formatCount(rules.length) },
  { title: 'Packets', ...figure, width: 96, cell: ({ packets }) => formatCount(packets) },
  { title: 'Bytes', ...figure, cell: ({ bytes }) => formatBytes(bytes), exported: ({ bytes }) => bytes },
  { title: 'Added', ...figure, width: 90, cell: ({ addedAt }) => <Ago at={addedAt} /> },
];

function BothForms({ flow: { dpid, written, rules } }: { flow: GuestFlowRow }): ReactElement {
  return (
    <Aside title="As written" width="36%">
      <Code block style={WRAPPED}>
        {written}
      </Code>
      <Text size="sm" fw={600}>
        As rewritten: {plural(rules.length, 'rule')} on the switch
      </Text>
      {rules.map(({ key, text }) => (
        <Text key={key} size="xs" ff="monospace" style={WRAPPED}>
          <TextLink to={withQuery(urlOf.switch(dpid), { tab: 'flows', flow: key })}>{text}</TextLink>
        </Text>
      ))}
    </Aside>
  );
}

export function GuestFlowsTab({ slice }: { slice: string }): ReactElement {
  const [asked, setPage] = useUrlState('page', '1');
  const page = /^[1-9]\d{0,5}$/.test(asked) ? Number(asked) : 1;
  const query = useSlicePart('GET /slices/{name}/flows', {
    name: slice,
    query: { offset: (page - 1) * PAGE_SIZE, limit: PAGE_SIZE, maxAge: REFRESH_MS / 2 },
  });
  const [chosen, choose] = useUrlState('flow');
  const shown = chosenRow(query.data?.flows ?? [], chosen, keyOf);
  const pages = query.data ? Math.max(1, Math.ceil(query.data.total / PAGE_SIZE)) : page;
  useEffect(() => {
    if (page > pages) setPage(String(pages));
  }, [page, pages, setPage]);
  return (
    <Loaded query={query} what="the guest's flows">
      {({ flows, total }) => (
        <>
          <WithAside>
            <DataTable
              label="Guest's flows"
              rows={flows}
              columns={COLUMNS}
              rowKey={keyOf}
              sortParam="order"
              selected={shown && keyOf(shown)}
              onSelect={(flow) => choose(keyOf(flow))}
              empty={
                <Empty title="The guest has no flows">
                  Those that it adds are cut to its flowspace, and shown here in both forms.
                </Empty>
              }
            />
            {shown ? <BothForms flow={shown} /> : chosen && flows.length > 0 && <ChosenIsGone what="flow" />}
          </WithAside>
          {pages > 1 && (
            <Group p={6} fz="sm">
              <Pagination
                size="xs"
                withControls={false}
                total={pages}
                value={page}
                onChange={(next) => setPage(String(next))}
              />
              {plural(total, 'flow')}
            </Group>
          )}
        </>
      )}
    </Loaded>
  );
}
