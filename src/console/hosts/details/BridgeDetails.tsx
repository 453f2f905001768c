import type { ReactElement } from 'react';
import type { Host } from '../../../api/v1/contract/hosts.ts';
import { formatBytes, formatCount } from '../../ui/format.ts';
import type { Database } from '../database.ts';
import {
  bridgeForm,
  CONTROLLER,
  EXPORTERS,
  FLOW_TABLE,
  mirrorForm,
  OPENFLOW,
  SPANNING_TREE,
} from '../forms/bridgeForms.ts';
import { newController, newMirror } from '../forms/newRows.ts';
import { KEEP_FLOWS } from '../forms/settings.ts';
import { TaskButton } from '../forms/TaskButton.tsx';
import type { BridgeView } from '../ports.ts';
import { RowPanel } from './RowPanel.tsx';
import { HeldSettings, isEditable, NumberedSettings, Section, Settings, type State } from './Section.tsx';

const TREE_STATE: State = {
  'STP bridge ID': 'status,stp_bridge_id',
  'STP root': 'status,stp_designated_root',
  'STP cost to the root': 'status,stp_root_path_cost',
  'RSTP bridge ID': 'rstp_status,rstp_bridge_id',
  'RSTP root': 'rstp_status,rstp_root_id',
  'RSTP cost to the root': 'rstp_status,rstp_root_path_cost',
};

const CONTROLLER_STATE: State = {
  Connected: ['is_connected', (text) => (text === 'true' ? 'yes' : 'no')],
  Role: 'role',
  'Last error': 'status,last_error',
};

const LAST_CONTROLLER = 'A bridge that loses its last controller loses its flows, groups and meters.';

const MIRROR_STATE: State = {
  'Packets copied': ['statistics,tx_packets', formatCount],
  'Bytes copied': ['statistics,tx_bytes', formatBytes],
};

export function BridgeDetails({
  host,
  database,
  bridge,
}: {
  host: Host;
  database: Database;
  bridge: BridgeView;
}): ReactElement {
  const { row, name } = bridge;
  const about = { database, of: name };
  // Only a host on Weft's own machine can have its flows put back.
  const keeping = host.runDirectory !== undefined && row.staged !== 'added' ? [KEEP_FLOWS] : [];
  const controllers = database.referred(row, 'controller').filter(({ staged }) => staged !== 'removed');
  const openflow = { ...OPENFLOW, lines: [...OPENFLOW.lines, controllers.length === 0 ? keeping : []] };
  const lists = [
    {
      noun: 'Controller',
      column: 'controller',
      form: CONTROLLER,
      state: CONTROLLER_STATE,
      add: () => newController(database, row, keeping),
      removalForm:
        controllers.length > 1 ? undefined : { table: 'Controller', lines: [keeping], note: LAST_CONTROLLER },
    },
    {
      noun: 'Mirror',
      column: 'mirrors',
      form: mirrorForm(database, row),
      state: MIRROR_STATE,
      add: () => newMirror(database, row),
    },
  ];
  return (
    <RowPanel title={`Bridge ${name}`} row={row} removal={{ label: `Delete bridge ${name}`, paths: [row.path] }}>
      <Settings
        {...about}
        row={row}
        title="Datapath"
        form={bridgeForm(database)}
        state={{ 'Datapath ID': 'datapath_id' }}
      />
      <Settings {...about} row={row} title="OpenFlow" form={openflow} />
      {lists.map(({ noun, column, add, ...shown }) => (
        <Section
          key={noun}
          title={`${noun}s`}
          actions={
            isEditable(row) && (
              <TaskButton database={database} label={`Add a ${noun.toLowerCase()} to ${name}`} look="add" task={add} />
            )
          }
        >
          {database.sorted(database.referred(row, column)).map((held) => (
            <Settings
              key={held.uuid}
              {...about}
              {...shown}
              row={held}
              title={`${noun} ${database.nameOf(held)}`}
              removeAt={held.path}
            />
          ))}
        </Section>
      ))}
      <NumberedSettings {...about} holder={row} column="flow_tables" title="Flow table" form={FLOW_TABLE} />
      <Settings {...about} row={row} title="Spanning tree" form={SPANNING_TREE} state={TREE_STATE} />
      {Object.entries(EXPORTERS).map(([column, form]) => (
        <HeldSettings key={column} {...about} holder={row} column={column} title={form.table} form={form} />
      ))}
    </RowPanel>
  );
}
