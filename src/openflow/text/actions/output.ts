/** Actions that send a packet somewhere. */
import { type Action, ALL_TABLES, PORT } from '../../model.ts';
import { fail, type Span } from '../error.ts';
import { formatPort, formatTable, knownPort, type Names, readPort, readTable, type Scope } from '../names.ts';
import { decimal, formatBytes, NamedNumbers, parseBytes, parseNumber, uint16, uint32 } from '../numbers.ts';
import { formatSubfield, looksLikeSubfield, readSubfield } from '../subfields.ts';
import { defined, keyOf, Options, partsOf, slice, type Token, trimmed } from '../tokens.ts';
import { type ActionOf, call, fieldOption, option, readNumberOrSubfield } from './syntax.ts';

const WHOLE_PACKET = 0xffff;
const REASON_ACTION = 1;
/** Open vSwitch's own reason for a table miss, whose name is empty. */
const REASON_MISS = 6;

export const REASONS = new NamedNumbers('reason', 8, {
  no_match: 0,
  action: REASON_ACTION,
  invalid_ttl: 2,
  action_set: 3,
  group: 4,
  packet_out: 5,
});
export const CONTROLLER_KEYS = ['reason', 'max_len', 'id', 'userdata', 'pause', 'meter_id'] as const;
export const SAMPLE_KEYS = [
  'probability',
  'collector_set_id',
  'obs_domain_id',
  'obs_point_id',
  'sampling_port',
  'ingress',
  'egress',
] as const;

export function outputTo(port: number, maxLength = WHOLE_PACKET): Action {
  return maxLength === WHOLE_PACKET ? { type: 'output', port } : { type: 'output', port, maxLength };
}

export function readOutput(token: Token, scope: Scope): Action {
  if (token.text[0] !== '"' && token.text.includes('=')) return readLimitedOutput(token, scope);
  const target = trimmed(token);
  const port = knownPort(target, scope);
  if (port !== undefined) return outputTo(port);
  if (!looksLikeSubfield(target.text)) return outputTo(readPort(target, scope));
  return { type: 'output_field', from: readSubfield(target), maxLength: WHOLE_PACKET };
}

/** `port=` truncates the packet. `field=` is our own, for a limit that ovs-ofctl cannot write. */
function readLimitedOutput(token: Token, scope: Scope): Action {
  const options = Options.of(token, ['port', 'max_len', 'field']);
  const limit = options.get('max_len');
  const [target, other] = (['port', 'field'] as const).flatMap((key) => options.get(key) ?? []);
  if (!limit || !target || other) fail(keyOf(token), 'write it as output(port=PORT,max_len=BYTES)');
  if (target.key === 'field') return { type: 'output_field', from: readSubfield(target), maxLength: uint16(limit) };
  return { type: 'output_truncated', port: readPort(target, scope), maxLength: uint32(limit) };
}

export function formatOutput({ port, maxLength }: ActionOf<'output'>, names?: Names): string {
  if (port === PORT.CONTROLLER) return `CONTROLLER:${maxLength ?? WHOLE_PACKET}`;
  const name = formatPort(port, names);

  return port >= PORT.IN_PORT && port !== PORT.ANY ? name : `output:${name}`;
}

export function formatOutputField({ from, maxLength }: ActionOf<'output_field'>): string {
  const field = formatSubfield(from);
  return maxLength === WHOLE_PACKET ? `output:${field}` : `output(field=${field},max_len=${maxLength})`;
}

/** With nothing but a length this is a plain output, which every switch has. */
export function readController(token: Token): Action {
  if (decimal(token.text) >= 0 || token.text.startsWith('0x')) return outputTo(PORT.CONTROLLER, uint16(token));
  const options = Options.of(token, CONTROLLER_KEYS);
  const maxLength = options.read('max_len', uint16) ?? WHOLE_PACKET;
  if (!CONTROLLER_KEYS.some((key) => key !== 'max_len' && options.get(key))) {
    return outputTo(PORT.CONTROLLER, maxLength);
  }
  return defined({
    type: 'controller',
    maxLength,
    reason:
      options.read('reason', (reason) => (reason.text === '' ? REASON_MISS : REASONS.parse(reason))) ?? REASON_ACTION,
    id: options.read('id', uint16) ?? 0,
    userdata: options.read('userdata', parseBytes),
    pause: options.flag('pause') || undefined,
    meter: options.read('meter_id', uint32),
  });
}

function isPlainController({ reason, id, userdata, pause, meter }: ActionOf<'controller'>): boolean {
  return reason === REASON_ACTION && id === 0 && !userdata && !pause && meter === undefined;
}

export function formatController(action: ActionOf<'controller'>): string {
  const { reason, userdata } = action;
  return call('controller', [
    (reason !== REASON_ACTION || isPlainController(action)) &&
      `reason=${reason === REASON_MISS ? '' : REASONS.format(reason)}`,
    option('max_len', action.maxLength, WHOLE_PACKET),
    option('id', action.id, 0),
    userdata && `userdata=${formatBytes(userdata, '.')}`,
    action.pause && 'pause',
    option('meter_id', action.meter),
  ]);
}

export function readEnqueue(token: Token, scope: Scope): Action {
  const last = Math.max(...[':', 'q', ','].map((separator) => token.text.lastIndexOf(separator)));
  if (last < 0) fail(keyOf(token), 'write it as enqueue(PORT,QUEUE)');
  const port = readPort(trimmed(slice(token, 0, last)), scope);
  return { type: 'enqueue', port, queue: parseNumber(trimmed(slice(token, last + 1)), 32, 'a queue') };
}

function given(part: Span | undefined): part is Span {
  return part !== undefined && part.text !== '';
}

/** The arrival port and table 255 are how the wire says "the same as now". */
export function readResubmit(token: Token, scope: Scope): Action {
  const [portPart, tablePart, flag, extra] = partsOf(token);
  if (extra || (given(flag) && flag.text !== 'ct')) fail(token, 'write it as resubmit([PORT],[TABLE][,ct])');
  const action: { type: 'resubmit'; port?: number; table?: number; ct?: boolean } = { type: 'resubmit' };
  const port = given(portPart) ? readPort(portPart, scope) : PORT.IN_PORT;
  const table = given(tablePart) ? readTable(tablePart, scope) : ALL_TABLES;
  if (port !== PORT.IN_PORT) action.port = port;
  if (table !== ALL_TABLES) action.table = table;
  if (given(flag)) action.ct = true;
  return action;
}

export function formatResubmit({ port, table, ct }: ActionOf<'resubmit'>, names?: Names): string {
  const from = port === undefined ? '' : formatPort(port, names);
  if (from && table === undefined && !ct) return `resubmit:${from}`;
  return `resubmit(${from},${table === undefined ? '' : formatTable(table, names)}${ct ? ',ct' : ''})`;
}

export function readSample(token: Token, scope: Scope): Action {
  const options = Options.of(token, SAMPLE_KEYS);
  const port = options.read('sampling_port', (given) => readPort(given, scope));
  return defined({
    type: 'sample',
    probability: options.read('probability', uint16) ?? 0,
    collectorSet: options.read('collector_set_id', uint32) ?? 0,
    observationDomain: options.read('obs_domain_id', (id) => readNumberOrSubfield(id, uint32)) ?? 0,
    observationPoint: options.read('obs_point_id', (id) => readNumberOrSubfield(id, uint32)) ?? 0,
    samplingPort: port === PORT.ANY ? undefined : port,
    direction: options.oneOf('ingress', 'egress'),
  });
}

export function formatSample(action: ActionOf<'sample'>, names?: Names): string {
  return call('sample', [
    option('probability', action.probability),
    option('collector_set_id', action.collectorSet),
    fieldOption('obs_domain_id', action.observationDomain),
    fieldOption('obs_point_id', action.observationPoint),
    action.samplingPort !== undefined && `sampling_port=${formatPort(action.samplingPort, names)}`,
    action.direction,
  ]);
}
