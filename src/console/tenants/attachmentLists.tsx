/** Ways to a tenant's lists of rules, besides their tags on the graph. */

import { Button, Group, Modal, Select, Text } from '@mantine/core';
import { IconPlus } from '@tabler/icons-react';
import { type ReactElement, type ReactNode, useState } from 'react';
import type { PolicyUse } from '../../api/v1/contract/policy.ts';
import { useCanEdit } from '../api/session.ts';
import { outcomeOf, usePolicyUses } from '../policy/outcomes.ts';
import { StagedBadge } from '../staging/controls.tsx';
import { SelectLink } from '../topology/details/parts.tsx';
import { type Column, DataTable } from '../ui/DataTable.tsx';
import { formatCount, plural } from '../ui/format.ts';
import { ItemList } from '../ui/ItemList.tsx';
import { TextLink } from '../ui/links.tsx';
import { StateBadge } from '../ui/StateBadge.tsx';
import { Empty } from '../ui/states.tsx';
import { urlOf } from '../ui/urls.ts';
import { useUrlState } from '../ui/useUrlState.ts';
import { type Attachment, inUse, stageOf } from './attachments.ts';

interface Props {
  attachments: readonly Attachment[];
}

export function AttachmentList({ attachments }: Props): ReactElement {
  return (
    <ItemList
      title="Filters and policing"
      items={attachments.filter(inUse)}
      most={100}
      itemKey={({ id }) => id}
      what={({ id, title }) => <SelectLink select={id}>{title}</SelectLink>}
      how={({ rules }) => plural(rules, 'rule')}
    />
  );
}

/** Asks where, and opens the editor there. The places of the selected part come first. */
export function AddFilterButton({ attachments }: Props): ReactElement | null {
  const [opened, setOpened] = useState(false);
  const [selection, select] = useUrlState('select');
  if (!useCanEdit()) return null;
  const rank = ({ owners, short }: Attachment): number =>
    (owners.at(-1) === selection ? 0 : 8) + (short.startsWith('safe') ? 3 : owners.length);
  const places = attachments.filter(({ kind }) => kind !== 'rate').sort((a, b) => rank(a) - rank(b));
  return (
    <>
      <Button variant="default" leftSection={<IconPlus size={14} aria-hidden />} onClick={() => setOpened(true)}>
        Add filter
      </Button>
      {opened && (
        <Modal
          opened
          onClose={() => setOpened(false)}
          title="Filter or steer traffic"
          size={520}
          styles={{ title: { fontWeight: 600 } }}
        >
          <Select
            label="Where"
            description="“In” is what enters the node, and “out” what leaves it. A tenant's own filters only pass and mark."
            placeholder="Type a node's name"
            data-autofocus
            searchable
            limit={200}
            nothingFoundMessage="Nothing here. A new vLink has its interfaces once it is submitted."
            data={places.map(({ id, title }) => ({ value: id, label: title }))}
            onChange={(id) => {
              setOpened(false);
              select(id);
            }}
          />
        </Modal>
      )}
    </>
  );
}

interface Row {
  readonly id: string;
  readonly title: ReactNode;
  readonly stage: number;
  readonly rules: number;
  readonly staged?: boolean;
  readonly uses: readonly PolicyUse[];
}

function RowState({ staged, uses }: Row): ReactNode {
  if (staged) return <StagedBadge staged="changed" />;
  const idle = uses.filter(({ fault }) => fault).length;
  const hidden = uses.filter(({ fault, hiddenBy }) => hiddenBy && !fault).length;
  return (
    <Group gap="xs" wrap="nowrap">
      {idle > 0 && <StateBadge state="fault">{idle} not in force</StateBadge>}
      {hidden > 0 && <StateBadge state="warning">{hidden} hidden</StateBadge>}
      {uses.length > 0 && idle + hidden === 0 && <StateBadge state="active">in force</StateBadge>}
    </Group>
  );
}

const COLUMNS: Column<Row>[] = [
  { title: 'In the order of evaluation', width: 250, grow: 3, cell: ({ title }) => title },
  { title: 'Rules', width: 56, grow: 0, numeric: true, cell: ({ rules }) => formatCount(rules) },
  { title: 'State', width: 130, grow: 2, cell: (row) => <RowState {...row} /> },
  { title: 'Packets', width: 116, grow: 0, numeric: true, cell: ({ uses }) => formatCount(outcomeOf(uses).packets) },
];

/** What acts on the tenant and is edited on another page. */
function sharedRows(uses: readonly PolicyUse[]): Row[] {
  const shared = (id: string, to: string, stage: number, pattern: RegExp): Row[] => {
    const own = uses.filter(({ path }) => pattern.test(path));
    return own.length > 0
      ? [{ id, title: <TextLink to={to}>{id}</TextLink>, stage, rules: own.length, uses: own }]
      : [];
  };
  return [
    ...shared('Services', '/services', stageOf('services'), /^service:|,enforce_services$/),
    ...shared('Global path maps', urlOf.policy('path_map:'), stageOf('global path maps'), /^path_map:/),
  ];
}

export function AttachmentTable({ vtn, attachments }: Props & { vtn: string }): ReactElement {
  const { uses, problem } = usePolicyUses([vtn]);
  const own = attachments.filter(inUse).map(
    (attachment): Row => ({
      ...attachment,
      title: <SelectLink select={attachment.id}>{attachment.title}</SelectLink>,
      uses: uses.filter(
        ({ place, path }) => place === attachment.place && path.startsWith(`${attachment.parent},${attachment.kind}:`),
      ),
    }),
  );
  return (
    <>
      <DataTable
        label="Policy"
        rows={[...own, ...sharedRows(uses)].sort((a, b) => a.stage - b.stage)}
        columns={COLUMNS}
        rowKey={({ id }) => id}
        empty={<Empty title="Nothing is filtered or policed">“Add filter” asks where to begin.</Empty>}
      />
      {problem && (
        <Text size="xs" c="yellow" px={12} py={6}>
          {problem}
        </Text>
      )}
    </>
  );
}
