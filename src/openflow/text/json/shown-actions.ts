/** Actions as replies show them. Up to OpenFlow 1.3 these are words, each of which is read as the object it stands for. */
import { type Action, PORT } from '../../model.ts';
import { readActions } from '../actions/read.ts';
import { shown } from '../error.ts';
import type { Scope as TextScope } from '../names.ts';
import { spanOf } from '../tokens.ts';
import { SIMPLE_ACTIONS } from './action-table.ts';
import { ASK_OVS } from './foreign.ts';
import type { Input } from './input.ts';
import type { Literal } from './literal.ts';
import { MAX_LENGTHS } from './names.ts';
import { experimenterAction, readAction, type Scope } from './read-actions.ts';
import { readData } from './read-values.ts';
import { readNiciraParts, readNiciraWord } from './ryu-nicira.ts';

/** What follows each name and its colon. The groups are named as the object's keys. */
const ARGUMENTS = new Map<string, RegExp>([
  ...SIMPLE_ACTIONS.map(({ name, argument }) => [name, argument ? RegExp(`^(?<${argument.key}>.+)$`) : /^$/] as const),
  ['OUTPUT', /^(?<port>.+)$/],
  ['ENQUEUE', /^(?<port>\w+):(?<queue_id>\w+)$/],
  ['SET_FIELD', /^\{(?<field>\w+): ?(?<value>[^ ]+)\}$/],
  ['WRITE_METADATA', /^(?<metadata>\w+)\/(?<metadata_mask>\w+)$/],
  ['EXPERIMENTER', /^\{experimenter:(?<experimenter>\d+), data:(?<data>[\w+/=]*)\}$/],
]);

function notShown(input: Input): never {
  return input.fail(`the reply does not say all that this action does; ${ASK_OVS}`);
}

function readWord(input: Input, scope: Scope, textScope: TextScope): Action | Action[] {
  const [, name = '', rest = ''] = /^([^:]*):? *(.*)$/s.exec(input.text()) ?? [];
  if (name === 'NX' && /^\{.+\}$/.test(rest)) {
    return input.checking(() => readActions(spanOf(rest.slice(1, -1)), textScope));
  }
  if (name.startsWith('NX_')) return readNiciraWord(input, scope) ?? notShown(input);
  if (name === 'UNKNOWN' || name === 'VENDOR') notShown(input);
  const pattern = ARGUMENTS.get(name) ?? input.unknown('action', name, [...ARGUMENTS.keys()]);
  const found = pattern.exec(rest) ?? input.fail(`${shown(input.text())} is not how ofctl_rest shows ${name}`);
  const members = new Map<string, Literal>([['type', name], ...Object.entries(found.groups ?? {})]);
  if (name === 'EXPERIMENTER') members.set('data_type', 'base64');
  return readAction(input.with(members), scope);
}

export function readShownAction(
  input: Input,
  scope: Scope,
  textScope: TextScope,
  guess: (reason: string) => void,
): Action | Action[] {
  if (typeof input.value === 'string') {
    const action = readWord(input, scope, textScope);
    if (Array.isArray(action) || action.type !== 'output' || action.port !== PORT.CONTROLLER) return action;
    guess('the controller gets the whole packet, since this kind of reply does not show how much it gets');
    return { ...action, maxLength: MAX_LENGTHS.values.NO_BUFFER };
  }
  if (input.has('WRITE_ACTIONS')) {
    const actions = input.only(['WRITE_ACTIONS']).get('WRITE_ACTIONS').list();
    const written = actions.flatMap((action) => readShownAction(action, scope, textScope, guess));
    return written.length > 0 ? { type: 'write_actions', actions: written } : [];
  }
  const type = input.get('type').value;
  if (type === 'UNKNOWN') notShown(input);
  // Unlike a request, a reply gives each action's length, and its bytes always in base64.
  if (type !== 'EXPERIMENTER' || !input.has('len')) return readAction(input, scope);
  if (input.path.at(-2) === 'instructions') notShown(input);
  if (input.has('subtype')) return readNiciraParts(input, scope) ?? notShown(input);
  return input.has('data') ? experimenterAction(input, readData(input, 'base64'), scope) : notShown(input);
}
