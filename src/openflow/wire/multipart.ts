/** Multipart requests and replies, called statistics before OpenFlow 1.3. */
import type { Multipart, MultipartKind, MultipartReply, MultipartRequest } from '../messages.ts';
import { ALL_QUEUES, GROUP, METER, PORT } from '../model.ts';
import { refuse } from './faults.ts';
import { aggregate, flowEntry, flowFilter, flowMonitor, flowUpdate, niciraFlowFilter } from './flow-reports.ts';
import { type Code, type Form, Forms, nicira, type Versions, withNicira } from './forms.ts';
import { groupDescription, groupFeatures, groupStats } from './groups.ts';
import { type Layout, list, mapped, nothing, optional, pad, port, since, struct, text, u32 } from './layout.ts';
import { meterDescription, meterFeatures, meterStats } from './meters.ts';
import { portDescription, portStats, queueDescription, queueStats } from './ports.ts';
import type { Reader } from './reader.ts';
import { tableDescription, tableFeatures, tableStats } from './tables.ts';
import { MAX_LENGTH, type Writer } from './writer.ts';

const EXPERIMENTER_KIND = 0xffff;
const MORE = 1;

function kind<K extends MultipartKind>(
  name: K,
  versions: Versions,
  code: Code,
  request: Layout<Multipart[K]['request']>,
  item: Layout<Multipart[K]['item']>,
): { request: Form<unknown>; item: Form<unknown> } {
  const when = typeof code === 'number' ? undefined : withNicira;
  return { request: { name, versions, code, body: request, when }, item: { name, versions, code, body: item, when } };
}

function unlessEmpty<T>(item: Layout<T>): Layout<readonly T[] | undefined> {
  return mapped<readonly T[], readonly T[] | undefined>(
    list(item),
    (all) => (all.length > 0 ? all : undefined),
    (all) => all ?? [],
  );
}

const description = struct({
  manufacturer: text(256),
  hardware: text(256),
  software: text(256),
  serial: text(32),
  datapath: text(256),
});
const filter = struct({ filter: flowFilter });
const niciraFilter = struct({ filter: niciraFlowFilter });
const anyPort = optional(port, PORT.ANY);
const onePort = struct({ port: anyPort, _: since(2, pad(4), pad(6)) });
const oneQueue = struct({
  port: since(2, anyPort, optional(port, PORT.ALL)),
  _: since(2, pad(0), pad(2)),
  queue: optional(u32, ALL_QUEUES),
});
const oneGroup = struct({ group: optional(u32, GROUP.ALL), _: pad(4) });
const oneMeter = struct({ meter: optional(u32, METER.ALL), _: pad(4) });

const KINDS = [
  kind('description', '1.0+', 0, nothing, description),
  kind('flows', '1.0', nicira(0), niciraFilter, flowEntry('nicira')),
  kind('flows', '1.0', 1, filter, flowEntry('fixed')),
  kind('flows', '1.1-1.4', 1, filter, flowEntry('standard')),
  kind('flows', '1.5', 1, filter, flowEntry('described')),
  kind('aggregate', '1.0', nicira(1), niciraFilter, aggregate),
  kind('aggregate', '1.0+', 2, filter, aggregate),
  kind('table_stats', '1.0+', 3, nothing, tableStats),
  kind('port_stats', '1.0+', 4, onePort, portStats),
  kind('queue_stats', '1.0+', 5, oneQueue, queueStats),
  kind('group_stats', '1.1+', 6, oneGroup, groupStats),
  // Before OpenFlow 1.5 these two cannot ask for one entry: the reply lists all, and the caller picks.
  kind('groups', '1.1+', 7, since(6, oneGroup, nothing), groupDescription),
  kind('ports', '1.0+', 13, since(6, onePort, nothing), portDescription),
  kind('group_features', '1.2+', 8, nothing, groupFeatures),
  kind('meter_stats', '1.3+', 9, oneMeter, meterStats),
  kind('meters', '1.3+', 10, oneMeter, meterDescription),
  kind('meter_features', '1.3+', 11, nothing, meterFeatures),
  kind('table_features', '1.3+', 12, struct({ tables: unlessEmpty(tableFeatures) }), tableFeatures),
  kind('table_descriptions', '1.4+', 14, nothing, tableDescription),
  kind('queues', '1.4+', 15, oneQueue, queueDescription),
  kind('flow_monitor', '1.4+', 16, struct({ monitors: unlessEmpty(flowMonitor) }), flowUpdate),
];

const REQUESTS = new Forms(KINDS.map(({ request }) => request));
const ITEMS = new Forms(KINDS.map(({ item }) => item));

function readHead(reader: Reader, forms: Forms<unknown>): { form: Form<unknown>; more: boolean } {
  const { version } = reader;
  const type = reader.u16();
  const more = Boolean(reader.u16() & MORE);
  if (version > 1) reader.skip(4);
  const experimental = type === EXPERIMENTER_KIND && reader.left >= 12;
  const form = experimental ? forms.extension(version, reader.u32(), reader.u32()) : forms.standard(version, type);
  if (experimental) reader.skip(4);
  return { form: form ?? reader.unfamiliar('multipart type'), more };
}

function formOf(writer: Writer, forms: Forms<unknown>, name: MultipartKind): Form<unknown> {
  const lacking = /^group/.test(name) && writer.version === 1 ? 'groups' : /^meter/.test(name) ? 'meters' : undefined;
  return forms.toWrite(writer, name, undefined) ?? refuse(writer, `has no ${lacking ?? name.replace('_', ' ')}`);
}

function writeHead(writer: Writer, code: Code, more: boolean): void {
  writer.u16(typeof code === 'number' ? code : EXPERIMENTER_KIND);
  writer.u16(more ? MORE : 0);
  if (writer.version > 1) writer.skip(4);
  if (typeof code !== 'number') for (const word of [code.vendor, code.subtype, 0]) writer.u32(word);
}

export const multipartRequest: Layout<MultipartRequest> = {
  read(reader) {
    const { form, more } = readHead(reader, REQUESTS);
    return {
      type: 'multipart_request',
      kind: form.name,
      ...(more && { more }),
      ...form.body.read(reader),
    } as MultipartRequest;
  },
  write(writer, request) {
    const { code, body } = formOf(writer, REQUESTS, request.kind);
    writeHead(writer, code, 'more' in request && request.more === true);
    body.write(writer, request);
  },
};

/** Writes the items from `first` on that fit one message, which began at `start`. Gives the index of the next. */
export function writeReplyPart(writer: Writer, start: number, reply: MultipartReply, first: number): number {
  const { code, body } = formOf(writer, ITEMS, reply.kind);
  const flagsAt = writer.length + 2;
  writeHead(writer, code, reply.more);
  for (let index = first; index < reply.items.length; index++) {
    const before = writer.length;
    body.write(writer, reply.items[index] as object);
    if (writer.length - start > MAX_LENGTH && index > first) {
      writer.truncate(before);
      writer.setU16(flagsAt, MORE);
      return index;
    }
  }
  return reply.items.length;
}

export const multipartReply: Layout<MultipartReply> = {
  read(reader) {
    const { form, more } = readHead(reader, ITEMS);
    return { type: 'multipart_reply', kind: form.name, more, items: list(form.body).read(reader) } as MultipartReply;
  },
  write(writer, reply) {
    const next = writeReplyPart(writer, writer.length, reply, 0);
    if (next < reply.items.length) refuse(writer, 'cannot nest a reply of several parts in another message');
  },
};
