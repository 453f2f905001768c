/** The tasks that make a bridge, or something in one. */
import type { Edit } from '../../../config/request.ts';
import { rowStep } from '../../../ovsdb/steps.ts';
import type { Fields } from '../../staging/edits.ts';
import { type Database, type Row, textAt } from '../database.ts';
import { bridgeForm, CONTROLLER, mirrorForm, OPENFLOW } from './bridgeForms.ts';
import { checkController } from './checks.ts';
import { BOND, interfaceForm, interfaceType, TUNNEL, VLANS } from './portForms.ts';
import { type Form, rowOptions, type Setting } from './settings.ts';
import { addRow, headed, isTaken, namedTask, nameSetting, type Task } from './tasks.ts';

/** Bridges, ports and interfaces share one set of names on a host. */
function deviceName(database: Database, more?: Partial<Setting>): Setting {
  const devices = [...database.rows('Port'), ...database.rows('Interface')];
  return nameSetting((name) => isTaken(database, devices, name), more);
}

/** Every port of a dummy datapath has to be a dummy, too. */
function deviceType(database: Database, bridge: Row): Setting {
  return { ...interfaceType(database), initial: textAt(bridge, 'datapath_type') === 'dummy' ? 'dummy' : '' };
}

function addPort(bridge: Row | undefined, name: string, port: Fields, face: Fields, members = [name]): Edit {
  const interfaces = members.map((member) => [rowStep('Interface', member), face]);
  return addRow(`${bridge?.path},${rowStep('Port', name)}`, { ...port, ...Object.fromEntries(interfaces) });
}

/** Several forms as one, for the table of the first. */
function joined(first: Form, ...more: Form[]): Form {
  const forms = [first, ...more];
  return {
    ...first,
    lines: forms.flatMap(({ table, lines }) => lines.map((line) => line.map((setting) => ({ table, ...setting })))),
    check: (values) => Object.assign({}, ...forms.map(({ check }) => check?.(values))),
  };
}

export function newBridge(database: Database): Task {
  const name = deviceName(database);
  const check = (text: string): string | undefined =>
    /[/\\]/.test(text) ? "A bridge's name cannot have a slash" : name.check?.(text);
  // A host's bridges nearly always share a datapath.
  const initial = textAt(database.rows('Bridge')[0], 'datapath_type');
  const [datapath = []] = bridgeForm(database).lines;
  const first = datapath.map((setting) => (setting.at === 'datapath_type' ? { ...setting, initial } : setting));
  return namedTask('Add a bridge', database.path, { ...name, check }, headed({ ...OPENFLOW, note: undefined }, first));
}

function newPort(database: Database, bridge: Row): Task {
  return {
    title: `Add a port to ${database.nameOf(bridge)}`,
    form: headed(VLANS, [deviceName(database), deviceType(database, bridge)]),
    create: ({ text, columns }) => [addPort(bridge, text('name'), columns(), columns('Interface'))],
  };
}

function newBond(database: Database, bridge: Row): Task {
  const members = deviceName(database, {
    at: 'members',
    label: 'Interfaces',
    asked: 'set',
    placeholder: 'Enter after each',
  });
  const count: Form = {
    table: 'Port',
    lines: [[deviceName(database), deviceType(database, bridge)], [members]],
    check: (values) => ([values.members].flat().length < 2 ? { members: 'A bond needs two interfaces or more' } : {}),
  };
  return {
    title: `Add a bond to ${database.nameOf(bridge)}`,
    form: joined(count, BOND, VLANS),
    create: ({ text, columns, values }) => [
      addPort(bridge, text('name'), columns(), columns('Interface'), [values.members].flat().map(String)),
    ],
  };
}

function newPatch(database: Database, bridge: Row): Task {
  const others = rowOptions(database, database.rows('Bridge')).filter(({ value }) => value !== bridge.uuid);
  const patch = (on: Row | undefined, name: string, peer: string): Edit =>
    addPort(on, name, {}, { type: 'patch', options: { peer } });
  return {
    title: `Add a patch cable from ${database.nameOf(bridge)}`,
    form: {
      table: 'Port',
      lines: [
        [{ at: 'far', label: 'To bridge', asked: 'optional', needed: true, options: others }],
        [deviceName(database, { label: 'Port here' }), deviceName(database, { at: 'peer', label: 'Port there' })],
      ],
      check: ({ name, peer, far }) => ({
        peer: String(name).trim() === String(peer).trim() ? 'Each end needs a name of its own' : undefined,
        far:
          (textAt(database.row(String(far)), 'datapath_type') || 'system') ===
          (textAt(bridge, 'datapath_type') || 'system')
            ? undefined
            : 'A patch cable joins only bridges of one datapath type',
      }),
      note: 'Both ends are made at once.',
    },
    create: ({ text }) => [
      patch(bridge, text('name'), text('peer')),
      patch(database.row(text('far')), text('peer'), text('name')),
    ],
  };
}

function newTunnel(database: Database, bridge: Row): Task {
  return {
    title: `Add a tunnel to ${database.nameOf(bridge)}`,
    form: headed(TUNNEL, [deviceName(database)]),
    create: ({ text, columns }) => [addPort(bridge, text('name'), {}, columns())],
  };
}

export function newMirror(database: Database, bridge: Row): Task {
  const name = nameSetting((text) => isTaken(database, database.referred(bridge, 'mirrors'), text));
  return namedTask(`Add a mirror to ${database.nameOf(bridge)}`, bridge.path, name, mirrorForm(database, bridge));
}

export const BRIDGE_PARTS: Record<string, (database: Database, bridge: Row) => Task> = {
  Port: newPort,
  Bond: newBond,
  'Patch cable': newPatch,
  Tunnel: newTunnel,
  Mirror: newMirror,
};

export function newMember(database: Database, port: Row): Task {
  const initial = textAt(database.referred(port, 'interfaces')[0], 'type');
  const { table, lines } = interfaceForm(database);
  const form = {
    table,
    lines: lines.map((line) => line.map((each) => (each.at === 'type' ? { ...each, initial } : each))),
  };
  return namedTask(`Add an interface to ${database.nameOf(port)}`, port.path, deviceName(database), form);
}

export function newController(database: Database, bridge: Row, keeping: Setting[]): Task {
  const others = database.referred(bridge, 'controller');
  const check = (text: string): string | undefined => checkController(text) ?? isTaken(database, others, text);
  const target = nameSetting(check, { label: 'Target', placeholder: 'tcp:192.0.2.1:6653' });
  return namedTask(`Add a controller to ${database.nameOf(bridge)}`, bridge.path, target, {
    ...CONTROLLER,
    lines: [...CONTROLLER.lines, keeping],
    note: "A bridge's first controller erases its flows, groups and meters.",
  });
}
