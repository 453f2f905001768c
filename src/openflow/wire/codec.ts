/** Whole messages to and from bytes. */
import type { Envelope, Message, MultipartReply } from '../messages.ts';
import type { Version } from '../model.ts';
import { ifFamiliar, refuse, WireError } from './faults.ts';
import type { Form } from './forms.ts';
import { messageForms } from './message-forms.ts';
import { writeReplyPart } from './multipart.ts';
import { Reader } from './reader.ts';
import { type Dialect, Writer } from './writer.ts';

export const HEADER_LENGTH = 8;
const HELLO = 0;
const ERROR = 1;
const EXPERIMENTER_MESSAGE = 4;
const MAX_NESTING = 4;

const FORMS = messageForms({
  read: readNested,
  write: (writer, { xid, message }) => writeMessage(writer, xid, message),
});

function readAs(reader: Reader, form: Form<Message> | undefined): Message | undefined {
  const { offset, end } = reader;
  const body = form && (ifFamiliar(() => form.body.read(reader)) as Message | undefined);
  if (form && body) return body.type ? body : ({ type: form.name, ...(body as object) } as Message);
  reader.offset = offset;
  reader.end = end;
  return undefined;
}

function readBody(reader: Reader, wireType: number): Message {
  const { version } = reader;
  // OpenFlow 1.0 lets a vendor's message end after the vendor's ID.
  if (wireType !== EXPERIMENTER_MESSAGE || reader.left < 8) {
    return readAs(reader, FORMS.standard(version, wireType)) ?? { type: 'unknown', wireType, body: reader.bytes() };
  }
  const experimenter = reader.u32();
  const subtype = reader.u32();
  const known = readAs(reader, FORMS.extension(version, experimenter, subtype));
  return known ?? { type: 'experimenter', experimenter, subtype, data: reader.bytes() };
}

function readNested(reader: Reader): { xid: number; message: Message } {
  const start = reader.offset;
  if (reader.u8() !== reader.version) reader.fail('the inner message is of another version');
  if (++reader.depth > MAX_NESTING) reader.fail('messages are nested too deeply');
  const wireType = reader.u8();
  const outer = reader.enter(start, reader.u16(), 'the inner message');
  const xid = reader.u32();
  const message = readBody(reader, wireType);
  reader.leave(outer);
  return { xid, message };
}

/**
 * Reads exactly one message, and throws only `WireError`. A hello or an error may be of any version, since they settle
 * it; `version` is then the peer's own number, which can lie beyond those that Weft speaks.
 */
export function decode(bytes: Uint8Array): Envelope {
  if (bytes.length < HEADER_LENGTH) throw new WireError(0, `${bytes.length} bytes are too few for a header`);
  const [version = 0, wireType = 0] = bytes;
  const spoken = version >= 1 && version <= 6;
  if (!spoken && wireType !== HELLO && wireType !== ERROR) throw new WireError(0, `wire version ${version} is unknown`);
  const reader = new Reader(bytes, spoken ? (version as Version) : 6);
  reader.skip(2);
  const length = reader.u16();
  if (length !== bytes.length) throw new WireError(2, `the header says ${length} bytes, but there are ${bytes.length}`);
  return { version: version as Version, xid: reader.u32(), message: readBody(reader, wireType) };
}

const LACKS: readonly (readonly [RegExp, string])[] = [
  [/^group/, 'has no groups'],
  [/buckets$/, 'cannot insert or remove single buckets; that came with OpenFlow 1.5'],
  [/^meter/, 'has no meters'],
  [/^bundle/, 'has no bundles'],
  [/^table_mod/, 'has no table settings'],
];

function formOf(writer: Writer, message: Message): Form<Message> {
  const { type } = message;
  const form = FORMS.toWrite(writer, type, message);
  return form ?? refuse(writer, LACKS.find(([types]) => types.test(type))?.[1] ?? `has no ${type} message`);
}

/** Gives the message's offset. Its length is still to be set. */
function writeHeader(writer: Writer, xid: number, code: Form<Message>['code']): number {
  const start = writer.length;
  writer.u8(writer.version);
  writer.u8(typeof code === 'number' ? code : EXPERIMENTER_MESSAGE);
  writer.skip(2);
  writer.u32(xid);
  if (typeof code !== 'number') {
    writer.u32(code.vendor);
    writer.u32(code.subtype);
  }
  return start;
}

function writeMessage(writer: Writer, xid: number, message: Message): void {
  const start = writer.length;
  writer.xid = xid;
  if (message.type === 'unknown') {
    writeHeader(writer, xid, message.wireType);
    writer.bytes(message.body);
  } else if (message.type === 'experimenter') {
    writeHeader(writer, xid, { vendor: message.experimenter, subtype: message.subtype });
    writer.bytes(message.data);
  } else {
    const { code, body } = formOf(writer, message);
    writeHeader(writer, xid, code);
    body.write(writer, message);
  }
  writer.setLength(start + 2, start);
}

function writeReply(writer: Writer, xid: number, reply: MultipartReply): void {
  const { code } = formOf(writer, reply);
  let next = 0;
  do {
    const start = writeHeader(writer, xid, code);
    next = writeReplyPart(writer, start, reply, next);
    writer.setLength(start + 2, start);
  } while (next < reply.items.length);
}

/** Many messages in one growing buffer. */
export class MessageBuffer {
  private readonly writer = new Writer();

  /** Bytes so far. */
  get length(): number {
    return this.writer.length;
  }

  /** Appends a message, or throws `InexpressibleError` and leaves the buffer as it was. */
  add(dialect: Dialect, xid: number, message: Message): void {
    const writer = this.writer.speak(dialect);
    const before = writer.length;
    try {
      if (message.type === 'multipart_reply') writeReply(writer, xid, message);
      else writeMessage(writer, xid, message);
    } catch (error) {
      writer.truncate(before);
      throw error;
    }
  }

  /** Gives all the messages, and empties the buffer. */
  take(): Uint8Array {
    return this.writer.take();
  }
}

const scratch = new MessageBuffer();

/** One message; or several, for a multipart reply over 64 KB. Throws `InexpressibleError`. */
export function encode(dialect: Dialect, xid: number, message: Message): Uint8Array {
  scratch.add(dialect, xid, message);
  return scratch.take();
}
