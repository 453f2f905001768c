/** OpenFlow messages in words, for the message log. */
import type { LogEntry } from '../../../controller/switches/message-log.ts';
import { formatIpv4, formatIpv6, formatMac } from '../../../openflow/addresses.ts';
import type { Message } from '../../../openflow/messages.ts';
import type { Version } from '../../../openflow/model.ts';
import {
  formatActions,
  formatFlow,
  formatFlowFilter,
  formatGroup,
  formatMeter,
  formatPort,
} from '../../../openflow/text/index.ts';
import { explainError } from '../../../openflow/wire/index.ts';
import { parseFrame } from '../../../packet/index.ts';
import type { LoggedMessage } from '../contract/rules.ts';

const MAX_TEXT = 1000;

export function messageView({ sequence, at, direction, envelope, items }: LogEntry): LoggedMessage {
  const { version, xid, message } = envelope;
  const text = items === undefined ? describe(version, message) : `${items} ${items === 1 ? 'entry' : 'entries'}`;
  const type = 'kind' in message ? `${message.kind}_${message.type.replace('multipart_', '')}` : message.type;
  return { sequence, at, direction, type, xid, text: text.length > MAX_TEXT ? `${text.slice(0, MAX_TEXT)}…` : text };
}

function describe(version: Version, message: Message): string {
  switch (message.type) {
    case 'error':
      return explainError(version, message);
    case 'flow_mod':
      return `${message.command} ${formatFlow(message.flow)}`;
    case 'flow_removed':
      return formatFlow(message.stats.flow);
    case 'group_mod':
      return `${message.command} ${formatGroup(message.group)}`;
    case 'meter_mod':
      return `${message.command} ${formatMeter(message.meter)}`;
    case 'bundle_add':
      return `${message.message.type} ${describe(version, message.message)}`;
    case 'packet_in':
      return `table=${message.table} in_port=${formatPort(message.inPort)} ${describeFrame(message.data)}`;
    case 'packet_out':
      return `actions=${formatActions(message.actions)} ${describeFrame(message.data)}`;
    default:
      return 'filter' in message ? formatFlowFilter(message.filter) : describeFields(message);
  }
}

function describeFields(message: Message): string {
  const plain = (_: string, value: unknown): unknown => {
    if (value instanceof Uint8Array) return `${value.length} bytes`;
    return typeof value === 'bigint' ? String(value) : value;
  };
  return Object.entries(message)
    .filter(([name, value]) => name !== 'type' && name !== 'kind' && value !== undefined)
    .map(([name, value]) => `${name}=${JSON.stringify(value, plain).replaceAll('"', '')}`)
    .join(' ');
}

function describeFrame(bytes: Uint8Array): string {
  const frame = parseFrame(bytes);
  if (!frame) return `${bytes.length} bytes`;
  const { source, destination, ethertype, ip } = frame;
  const format = ip?.version === 6 ? formatIpv6 : formatIpv4;
  const network = ip
    ? `${format(ip.source)} > ${format(ip.destination)}`
    : `type 0x${ethertype.toString(16).padStart(4, '0')}`;
  return `${formatMac(source)} > ${formatMac(destination)}, ${network}, ${bytes.length} bytes`;
}
