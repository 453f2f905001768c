import { useQuery } from '@tanstack/react-query';
import { type ReactElement, type ReactNode, useEffect, useMemo } from 'react';
import type { Host } from '../../api/v1/contract/hosts.ts';
import { api } from '../api/client.ts';
import { useCanEdit } from '../api/session.ts';
import { useOnChange } from '../switch/useOnChange.ts';
import { useTray } from '../tray/useTray.ts';
import { Panel } from '../ui/Page.tsx';
import { Empty, Loaded } from '../ui/states.tsx';
import { Database } from './database.ts';
import { applyStaged } from './staged.ts';

/** Between two readings, so that a burst of changes costs one. */
const PAUSE_MS = 150;

/** Statistics raise no event, so they are read on a timer; a large host's less often. */
function statisticsInterval({ bridges }: Host): number {
  return bridges.reduce((sum, { ports }) => sum + ports, 0) > 200 ? 30_000 : 5000;
}

interface Props {
  host: Host;
  children: (database: Database) => ReactNode;
}

function Reading({ host, children }: Props): ReactElement {
  const { name, connected, since, changes } = host;
  const schema = useQuery({
    queryKey: ['host', name, 'schema'],
    queryFn: ({ signal }) => api('GET /hosts/{name}/schema', { name }, signal),
  });
  const rows = useQuery({
    queryKey: ['host', name, 'rows'],
    queryFn: ({ signal }) => api('GET /hosts/{name}/rows', { name }, signal),
    refetchInterval: connected && statisticsInterval(host),
    structuralSharing: false,
  });
  // A server may come back with another schema.
  useOnChange(since, () => connected && Promise.all([schema.refetch(), rows.refetch()]));
  // A reading under way is left to finish: on a busy host, none would if each change cancelled it.
  const { refetch } = rows;
  const behind = !rows.isFetching && !rows.isError && changes > (rows.data?.changes ?? changes);
  useEffect(() => {
    if (!behind) return;
    const timer = setTimeout(refetch, PAUSE_MS);
    return () => clearTimeout(timer);
  }, [behind, refetch]);

  const { items } = useTray();
  const canEdit = useCanEdit();
  const database = useMemo(() => {
    if (!schema.data || !rows.data) return undefined;
    const read = new Database(name, schema.data, rows.data.tables);
    applyStaged(read, canEdit ? items.flatMap(({ edits }) => edits) : []);
    return read;
  }, [name, schema.data, rows.data, items, canEdit]);
  return (
    <Loaded<unknown> query={schema.data ? rows : schema} what="the database">
      {() => database && children(database)}
    </Loaded>
  );
}

/** A host's database as it will be once the tray has landed. */
export function WithDatabase(props: Props): ReactElement {
  if (props.host.schemaVersion) return <Reading {...props} />;
  return (
    <Panel flex={1}>
      <Empty title="Weft has not read this database yet">It appears here as soon as the host is connected.</Empty>
    </Panel>
  );
}
