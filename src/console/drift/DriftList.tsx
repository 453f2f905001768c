import { Button, Code, Text } from '@mantine/core';
import type { ReactElement, ReactNode } from 'react';
import type { Drift, DriftReport } from '../../api/v1/contract/drift.ts';
import { useCanEdit } from '../api/session.ts';
import { OwnerLabel } from '../flows/OwnerLabel.tsx';
import { useOnlyObserves } from '../live/own.ts';
import { ruleUrl } from '../switch/paths.ts';
import { useTray } from '../tray/useTray.ts';
import { ChosenIsGone, chosenRow } from '../ui/chosen.tsx';
import { type Column, DataTable } from '../ui/DataTable.tsx';
import { formatCount, plural } from '../ui/format.ts';
import { SwitchLink, TextLink } from '../ui/links.tsx';
import { Facts, Panel } from '../ui/Page.tsx';
import { StateBadge } from '../ui/StateBadge.tsx';
import { Empty } from '../ui/states.tsx';
import { urlOf } from '../ui/urls.ts';
import { useUrlState } from '../ui/useUrlState.ts';
import { Ago } from '../ui/values.tsx';
import type { Errand } from './queries.ts';

const TONES = { open: 'warning', repaired: 'good', resolved: 'neutral' } as const;

function subjectOf({ kind, key, count = 0 }: Drift): ReactNode {
  if (kind === 'emptied') return `The switch came back empty, and got ${plural(count, 'rule')} back`;
  return kind === 'more' ? `${formatCount(count)} more at the same time` : <span className="weft-mono">{key}</span>;
}

const COLUMNS: Column<Drift>[] = [
  {
    title: 'State',
    width: 105,
    grow: 0,
    cell: ({ state, refusal }) =>
      refusal ? <StateBadge state="refused" /> : <StateBadge state={state} tone={TONES[state]} />,
    sortBy: ({ state }) => state,
  },
  { title: 'Switch', width: 110, cell: ({ dpid }) => <SwitchLink dpid={dpid} />, sortBy: ({ dpid }) => dpid },
  { title: 'Rule or setting', width: 280, grow: 5, cell: subjectOf },
  { title: 'Was', width: 90, grow: 0, cell: ({ change }) => change, sortBy: ({ change = '' }) => change },
  { title: 'Owner', width: 130, cell: ({ owner, purpose }) => owner && <OwnerLabel owner={owner} purpose={purpose} /> },
  {
    title: 'Found',
    width: 100,
    grow: 0,
    cell: ({ foundAt }) => <Ago at={foundAt} />,
    sortBy: ({ foundAt }) => foundAt,
  },
];

function version(text: string | undefined): ReactNode {
  if (text === undefined) return 'nothing';
  return text === 'null' ? "the switch's default" : <Code style={{ overflowWrap: 'anywhere' }}>{text}</Code>;
}

interface Props {
  run: (errand: Errand) => void;
}

function Details({ drift, run }: Props & { drift: Drift & { key: string } }): ReactElement {
  const { dpid, key, kind, state, keep, wanted, found, refusal, endedAt } = drift;
  const [{ stage, items }, canEdit] = [useTray(), useCanEdit()];
  const staged = items.some(({ edits }) => edits.length === 1 && JSON.stringify(edits[0]) === JSON.stringify(keep));
  const actions = (
    <>
      {kind !== 'setting' && <TextLink to={ruleUrl(key, urlOf.switch(dpid))}>Show on the switch</TextLink>}
      {staged && <StateBadge state="staged" />}
      {canEdit && keep && !staged && (
        <Button
          variant="default"
          size="compact-xs"
          onClick={() => stage({ label: `Keep the switch's version of ${key}`, edits: [keep] })}
        >
          Keep the switch's version
        </Button>
      )}
      {canEdit && state === 'open' && (
        <Button size="compact-xs" onClick={() => run({ repair: dpid, keys: [key] })}>
          Repair now
        </Button>
      )}
    </>
  );
  const ending = state === 'repaired' ? 'Repaired' : 'Ended without a repair';
  return (
    <Panel title="Wanted and found" actions={actions} padded flex="none" mah="40%">
      <Facts
        facts={{
          Wanted: version(wanted),
          Found: version(found),
          'The switch refuses': refusal,
          [ending]: endedAt === undefined ? undefined : <Ago at={endedAt} />,
        }}
      />
    </Panel>
  );
}

/** What is open comes first. */
export function DriftList({ report, run }: Props & { report: DriftReport }): ReactElement {
  const onlyObserves = useOnlyObserves();
  const [chosen, choose] = useUrlState('select');
  const rows = [...report.open, ...report.ended];
  const row = chosenRow(rows, chosen, ({ id }) => String(id));
  const more = report.switches.reduce((sum, { open }) => sum + open, 0) - report.open.length;
  return (
    <>
      <Panel flex={1}>
        <DataTable
          label="Drift"
          rows={rows}
          columns={COLUMNS}
          rowKey={({ id }) => String(id)}
          selected={row && String(row.id)}
          onSelect={({ id }) => choose(String(id))}
          empty={
            <Empty title="No drift so far">
              Weft compares each switch with config and with its own rules about every 10 seconds. What someone else has
              changed or removed appears here.
              {onlyObserves &&
                ' The rules that another controller keeps on an observed bridge are not compared with anything.'}
            </Empty>
          }
        />
        {more > 0 && (
          <Text size="sm" c="dimmed" p={8}>
            {formatCount(more)} more are open, and not listed.
          </Text>
        )}
      </Panel>
      {chosen && !row && (
        <Panel flex="none">
          <ChosenIsGone what="drift" />
        </Panel>
      )}
      {row?.key !== undefined && <Details drift={{ ...row, key: row.key }} run={run} />}
    </>
  );
}
