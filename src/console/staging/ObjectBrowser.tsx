import { Text } from '@mantine/core';
import { type ComponentType, type ReactElement, type ReactNode, useMemo } from 'react';
import type { Kind } from '../../config/schema.ts';
import { search } from '../search/search.ts';
import { ChosenIsGone } from '../ui/chosen.tsx';
import { type Column, DataTable } from '../ui/DataTable.tsx';
import { capitalized, compareText } from '../ui/format.ts';
import { NoMatch } from '../ui/NoMatch.tsx';
import { Panel, PanelRow } from '../ui/Page.tsx';
import { SearchInput } from '../ui/SearchInput.tsx';
import { Empty } from '../ui/states.tsx';
import { useUrlState } from '../ui/useUrlState.ts';
import { DialogButton, ObjectButtons, StagedBadge } from './controls.tsx';
import type { DialogProps } from './ObjectDialog.tsx';
import { type StagedObject, stagedObjects } from './stagedConfig.ts';
import { useStagedConfig } from './useStagedConfig.ts';

interface Props<K extends Kind> {
  kind: K;
  /** One of them, in words. */
  what: string;
  /** What they are for, shown while there is none. */
  purpose: string;
  Dialog: ComponentType<DialogProps<K>>;
  /** The columns after the name, as text, which the search looks through. */
  columns: Record<string, (object: StagedObject<K>) => string | undefined>;
  actions?: ReactNode;
  details: (object: StagedObject<K>) => ReactNode;
  /** A panel of the full width for the selected one. */
  below?: (object: StagedObject<K>) => ReactNode;
}

function Name({ object: { name, staged } }: { object: StagedObject<Kind> }): ReactElement {
  return (
    <span title={name}>
      {name} {staged && <StagedBadge staged={staged} />}
    </span>
  );
}

/** The top-level objects of one kind, beside the details of the selected one. */
export function ObjectBrowser<K extends Kind>(props: Props<K>): ReactElement {
  const { kind, what, Dialog } = props;
  const config = useStagedConfig();
  const [query] = useUrlState('q');
  const [selection, select] = useUrlState('select');
  const all = useMemo(
    () => stagedObjects(config, '', kind).sort((a, b) => compareText(a.name, b.name)),
    [config, kind],
  );
  const texts = Object.entries(props.columns);
  const rows = search(all, query, (object) => ({ text: [object.name, ...texts.map(([, text]) => text(object))] }));
  const shown = selection ? all.find(({ path }) => path === selection) : rows[0];
  const columns: Column<StagedObject<K>>[] = [
    {
      title: 'Name',
      width: all.some(({ staged }) => staged) ? 220 : 130,
      cell: (object) => <Name object={object} />,
      sortBy: ({ name }) => name,
    },
    ...texts.map(([title, text], index) => ({
      title,
      grow: index === 0 ? 4 : 2,
      cell: (object: StagedObject<K>) => <span title={text(object)}>{text(object)}</span>,
      sortBy: text,
    })),
  ];
  const title = capitalized(what);
  const actions = (
    <>
      <SearchInput placeholder="Search" />
      {props.actions}
      <DialogButton label={`New ${what}`} icon="add" variant="filled">
        {(close) => <Dialog parent="" onStaged={(name) => select(`${kind}:${name}`)} onClose={close} />}
      </DialogButton>
    </>
  );
  return (
    <>
      <PanelRow stacks>
        <Panel title={`${title}s`} actions={actions} flex={1}>
          <DataTable
            label={`${title}s`}
            rows={rows}
            columns={columns}
            rowKey={({ path }) => path}
            selected={shown?.path}
            onSelect={({ path }) => select(path)}
            empty={all.length > 0 ? <NoMatch what={what} /> : <Empty title={`No ${what} yet`}>{props.purpose}</Empty>}
          />
        </Panel>
        {!shown && selection && all.length > 0 && (
          <Panel w="clamp(360px, 30vw, 520px)" flex="none">
            <ChosenIsGone what={what} />
          </Panel>
        )}
        {shown && (
          <Panel key={shown.path} title={`${title} ${shown.name}`} padded w="clamp(360px, 30vw, 520px)" flex="none">
            {'description' in shown.attributes && <Text size="sm">{shown.attributes.description}</Text>}
            {shown.staged === 'removed' ? <StagedBadge staged="removed" /> : props.details(shown)}
            <ObjectButtons object={shown} what={`${what} ${shown.name}`}>
              {(close) => <Dialog parent="" object={shown} onClose={close} />}
            </ObjectButtons>
          </Panel>
        )}
      </PanelRow>
      {shown && shown.staged !== 'removed' && props.below?.(shown)}
    </>
  );
}
