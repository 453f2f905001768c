import { CloseButton } from '@mantine/core';
import type { ReactElement, ReactNode } from 'react';
import { isUuid } from '../../../ovsdb/values.ts';
import { HistoryButton } from '../../history/HistoryButton.tsx';
import { StagedBadge } from '../../staging/controls.tsx';
import { Panel } from '../../ui/Page.tsx';
import { useUrlState } from '../../ui/useUrlState.ts';
import type { Row } from '../database.ts';
import { RemoveButton } from '../forms/TaskButton.tsx';
import classes from './Details.module.css';
import { isEditable } from './Section.tsx';

interface Props {
  title: string;
  row: Row;
  /** How to delete it, if it can go. */
  removal?: { label: string; paths: readonly string[] };
  children: ReactNode;
}

/** The selected row, beside the picture or the table. */
export function RowPanel({ title, row, removal, children }: Props): ReactElement {
  const [, select] = useUrlState('select');
  const actions = (
    <>
      {row.staged && <StagedBadge staged={row.staged} />}
      {isUuid(row.uuid) && <HistoryButton path={row.path} size="compact-xs" />}
      {removal && isEditable(row) && <RemoveButton {...removal} />}
      <CloseButton size="sm" aria-label="Close the details" onClick={() => select(undefined)} />
    </>
  );
  return (
    <Panel title={title} actions={actions} w="clamp(360px, 28vw, 500px)" flex="none">
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: a region that scrolls must be reachable from the keyboard */}
      <section className={classes.body} aria-label="Settings and state" tabIndex={0}>
        {children}
      </section>
    </Panel>
  );
}
