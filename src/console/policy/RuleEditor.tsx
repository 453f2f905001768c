import { Group, Text } from '@mantine/core';
import { type ComponentType, type ReactElement, type ReactNode, useMemo, useState } from 'react';
import type { Attributes } from '../../config/schema.ts';
import { useCanEdit } from '../api/session.ts';
import { DialogButton, RowButtons, StagedBadge } from '../staging/controls.tsx';
import { deleteEdit } from '../staging/edits.ts';
import type { DialogProps } from '../staging/ObjectDialog.tsx';
import { useStagedConfig } from '../staging/useStagedConfig.ts';
import { useTray } from '../tray/useTray.ts';
import { type Column, DataTable } from '../ui/DataTable.tsx';
import { formatBytes, formatCount } from '../ui/format.ts';
import { TextLink } from '../ui/links.tsx';
import { Panel } from '../ui/Page.tsx';
import { StateBadge } from '../ui/StateBadge.tsx';
import { Empty } from '../ui/states.tsx';
import { useSwitchNaming } from '../ui/switchNames.ts';
import { urlOf } from '../ui/urls.ts';
import { useUrlState } from '../ui/useUrlState.ts';
import { type Outcome, outcomesOf, usePolicyUses } from './outcomes.ts';
import { Reorderable } from './Reorderable.tsx';
import { renumber } from './renumber.ts';
import { EntryDialog, PathMapDialog, RateDialog } from './ruleDialogs.tsx';
import { mostNumber, moveEdits, type RuleKind, type RuleRow, ruleRows } from './ruleRows.ts';
import { entryText, flowListText, pathMapText, placeText, rateText } from './words.ts';

interface Manner<K extends RuleKind> {
  readonly what: string;
  readonly Dialog: ComponentType<DialogProps<K>>;
  readonly text: (attributes: Attributes<K>) => string;
  /** What happens to a packet that none matches. */
  readonly otherwise: string;
}

const MANNERS: { [K in RuleKind]: Manner<K> } = {
  entry: { what: 'entry', Dialog: EntryDialog, text: entryText, otherwise: 'passes' },
  path_map: { what: 'path map', Dialog: PathMapDialog, text: pathMapText, otherwise: 'takes the fewest hops' },
  rate: { what: 'rate', Dialog: RateDialog, text: rateText, otherwise: 'is not limited' },
};

function Matches({ flowlist }: { flowlist: string | undefined }): ReactNode {
  const config = useStagedConfig();
  if (!flowlist) return 'everything';
  const text = flowListText(config, flowlist);
  return (
    <span title={text}>
      <TextLink to={urlOf.policy(`flowlist:${flowlist}`)} style={{ textDecoration: 'underline' }}>
        {flowlist}
      </TextLink>{' '}
      <Text span inherit c="dimmed" ml={4}>
        {text}
      </Text>
    </span>
  );
}

function State({ row, outcome }: { row: RuleRow<RuleKind>; outcome?: Outcome }): ReactNode {
  const fault = useSwitchNaming()(outcome?.fault ?? '');
  if (row.was) return <StateBadge state="staged">to be moved from {row.was}</StateBadge>;
  if (row.staged) return <StagedBadge staged={row.staged} />;
  if (!outcome) return null;
  if (fault) {
    return (
      <span title={fault}>
        <StateBadge state="fault">not in force:</StateBadge> {fault}
      </span>
    );
  }
  if (!outcome.hiddenBy) return <StateBadge state="active">in force</StateBadge>;
  const beside = outcome.hiddenBy.replace(/\d+$/, '') === row.path.replace(/\d+$/, '');
  return (
    <span title={`${placeText(outcome.hiddenBy)} leaves it nothing to match`}>
      <StateBadge state="warning">
        hidden by {placeText(beside ? outcome.hiddenBy.replace(/.*,/, '') : outcome.hiddenBy)}
      </StateBadge>
    </span>
  );
}

function columnsOf<K extends RuleKind>(kind: K, outcomes: ReadonlyMap<string, Outcome>): Column<RuleRow<K>>[] {
  const counter = (title: string, width: number, text: (outcome: Outcome) => string): Column<RuleRow<K>> => ({
    title,
    width,
    grow: 0,
    numeric: true,
    cell: ({ path, staged }) => {
      const outcome = outcomes.get(path);
      return outcome && !staged && text(outcome);
    },
  });
  const action = ({ attributes }: RuleRow<K>): ReactElement => {
    const description = 'description' in attributes ? attributes.description : undefined;
    const text = MANNERS[kind].text(attributes);
    return (
      <span title={description ? `${text}: ${description}` : text}>
        {text}{' '}
        <Text span inherit c="dimmed" ml={4}>
          {description}
        </Text>
      </span>
    );
  };
  return [
    {
      title: 'Matches',
      width: 170,
      grow: 5,
      cell: (row: RuleRow<RuleKind>) => <Matches flowlist={row.attributes.flowlist} />,
    },
    { title: 'Action', width: 170, grow: 3, cell: action },
    { title: 'State', width: 190, grow: 3, cell: (row) => <State row={row} outcome={outcomes.get(row.path)} /> },
    counter('Packets', 116, ({ packets }) => formatCount(packets)),
    {
      ...counter('Bytes', 76, ({ bytes }) => formatBytes(String(bytes))),
      exported: ({ path, staged }) => (staged ? '' : String(outcomes.get(path)?.bytes ?? '')),
    },
    ...(kind === 'rate' ? [counter('Excess', 96, ({ excess }) => formatCount(excess))] : []),
  ];
}

interface Props<K extends RuleKind> {
  title: string;
  kind: K;
  /** What holds the rules. A filter that does not exist is made with its first entry. */
  parent: string;
  /** Whose counters are added up; with `place`, only those of that attachment. */
  tenants: readonly string[];
  place?: string;
  note?: ReactNode;
  actions?: ReactNode;
}

/** The editor of every ordered list: a filter's entries, path maps, and a profile's rates. */
export function RuleEditor<K extends RuleKind>(props: Props<K>): ReactElement {
  const { title, kind, parent, place } = props;
  const { what, Dialog, otherwise }: Manner<K> = MANNERS[kind];
  const config = useStagedConfig();
  const { stage } = useTray();
  const canEdit = useCanEdit();
  const [editing, setEditing] = useState<RuleRow<K>>();
  const [marked] = useUrlState('row');
  const { uses, problem } = usePolicyUses(props.tenants);
  const rows = useMemo(() => ruleRows(config, parent, kind), [config, parent, kind]);
  const staying = rows.filter(({ staged }) => staged !== 'removed');
  const ids = staying.map(({ name }) => name);
  const where = parent && ` in ${placeText(parent)}`;

  const move = (id: string, onto: string): string => {
    const numbers = renumber(ids.map(Number), ids.indexOf(id), ids.indexOf(onto), mostNumber(kind, parent));
    const side = Number(onto) < Number(id) ? 'before' : 'after';
    stage({ label: `Move ${what} ${id} ${side} ${onto}${where}`, edits: moveEdits(staying, parent, numbers) });
    return String(numbers.get(Number(id)) ?? id);
  };
  const buttons: Column<RuleRow<K>> = {
    title: 'Edit',
    width: 66,
    grow: 0,
    cell: (row) =>
      row.staged !== 'removed' && (
        <RowButtons
          what={`${what} ${row.name}`}
          onEdit={() => setEditing(row)}
          onDelete={() => stage({ label: `Delete ${what} ${row.name}${where}`, edits: [deleteEdit(row.path)] })}
        />
      ),
  };
  const columns = columnsOf(kind, outcomesOf(uses.filter((use) => !place || use.place === place)));
  const actions = (
    <>
      <DialogButton label={`Add ${what}`} icon="add" size="compact-xs">
        {(close) => <Dialog parent={parent} onClose={close} />}
      </DialogButton>
      {props.actions}
    </>
  );
  return (
    <Panel title={title} actions={actions} flex={1} mih={190}>
      <Reorderable ids={ids} onMove={move}>
        {(handle) => (
          <DataTable
            label="Rules"
            rows={rows}
            rowKey={({ path }) => path}
            selected={marked}
            columns={[
              {
                title: 'Number',
                width: 82,
                grow: 0,
                cell: ({ name, staged }) => (
                  <Group gap={4} wrap="nowrap">
                    {canEdit && staged !== 'removed' && handle(name, `Move ${what} ${name}`)}
                    {name}
                  </Group>
                ),
              },
              ...columns,
              ...(canEdit ? [buttons] : []),
            ]}
            empty={<Empty title={`No ${what} yet`} />}
          />
        )}
      </Reorderable>
      <Text size="xs" c="dimmed" px={12} py={6}>
        The lowest number that matches decides; a packet that none matches {otherwise}. {props.note} {problem}{' '}
        {rows.some(({ staged }) => staged) && 'States and counters are those of the rules as last submitted.'}
      </Text>
      {editing && <Dialog parent={parent} object={editing} onClose={() => setEditing(undefined)} />}
    </Panel>
  );
}
