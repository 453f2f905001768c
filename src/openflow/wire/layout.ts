/** Wire layouts as values: each is written down once, and both reads and writes. */
import { widenPort } from '../match.ts';
import { PORT, type Version } from '../model.ts';
import { InexpressibleError, ifFamiliar, refuse } from './faults.ts';
import type { Reader } from './reader.ts';
import type { Writer } from './writer.ts';

export interface Layout<T> {
  read(reader: Reader): T;
  write(writer: Writer, value: T): void;
}

export const u8: Layout<number> = { read: (reader) => reader.u8(), write: (writer, value) => writer.u8(value) };
export const u16: Layout<number> = { read: (reader) => reader.u16(), write: (writer, value) => writer.u16(value) };
export const u32: Layout<number> = { read: (reader) => reader.u32(), write: (writer, value) => writer.u32(value) };
export const u64: Layout<bigint> = { read: (reader) => reader.u64(), write: (writer, value) => writer.u64(value) };

/** All the bytes that are left. */
export const rest: Layout<Uint8Array> = {
  read: (reader) => reader.bytes(),
  write: (writer, value) => writer.bytes(value),
};

export function uint(bytes: number): Layout<bigint> {
  return { read: (reader) => reader.uint(bytes), write: (writer, value) => writer.uint(bytes, value) };
}

export function pad(bytes: number): Layout<undefined> {
  return { read: (reader) => void reader.skip(bytes), write: (writer) => void writer.skip(bytes) };
}

/** Takes no room: it reads as `value`, and what is written is not sent. */
export function implied<const T>(value: T): Layout<T> {
  return { read: () => value, write: () => {} };
}

export function mapped<W, T>(
  wire: Layout<W>,
  from: (wire: W, reader: Reader) => T,
  to: (value: T, writer: Writer) => W,
): Layout<T> {
  return {
    read: (reader) => from(wire.read(reader), reader),
    write: (writer, value) => wire.write(writer, to(value, writer)),
  };
}

/** A number that has one known value. */
export function constant(wire: Layout<number>, value: number): Layout<undefined> {
  return mapped(
    wire,
    (given, reader) => (given === value ? undefined : reader.unfamiliar(`value ${given}`)),
    () => value,
  );
}

/** `undefined` stands for the wire's `absent`. */
export function optional<T>(wire: Layout<T>, absent: T): Layout<T | undefined> {
  return mapped<T, T | undefined>(
    wire,
    (value) => (value === absent ? undefined : value),
    (value) => value ?? absent,
  );
}

/** Names for numbers: a list in wire order, or a record by number. */
export function oneOf<const T>(wire: Layout<number>, names: Readonly<Record<number, T>>): Layout<T> {
  const numbers = new Map(Object.entries(names).map(([number, name]) => [name, Number(number)]));
  return mapped(
    wire,
    (number, reader) => (number in names ? (names[number] as T) : reader.unfamiliar(`code ${number}`)),
    (name, writer) => numbers.get(name) ?? refuse(writer, `has no "${name}" here`),
  );
}

/** `later` from `version` on, and `earlier` before it. */
export function since<T>(version: Version, later: Layout<T>): Layout<T | undefined>;
export function since<A, B>(version: Version, later: Layout<A>, earlier: Layout<B>): Layout<A | B>;
export function since(version: Version, later: Layout<unknown>, earlier: Layout<unknown> = pad(0)): Layout<unknown> {
  return {
    read: (reader) => (reader.version >= version ? later : earlier).read(reader),
    write: (writer, value) => (writer.version >= version ? later : earlier).write(writer, value),
  };
}

type Shape = Record<string, Layout<unknown>>;
type ValueOf<L> = L extends Layout<infer T> ? T : never;
type Whole<U> = (U extends unknown ? (part: U) => void : never) extends (whole: infer I) => void ? I : never;
type Members<S> = { [K in keyof S as K extends `${'_' | '$'}${string}` ? never : K]: ValueOf<S[K]> };
type Inlined<S> = Whole<{ [K in keyof S]: K extends `$${string}` ? ValueOf<S[K]> : never }[keyof S]>;

/** A struct that is inlined is read straight into the outer one. */
const membersOf = new WeakMap<object, { name: string; layout: Layout<unknown>; inlined: boolean }[]>();

/**
 * Members in wire order. A name that starts with `_` is padding; one that starts with `$` is a layout whose own members
 * join this one's. A member that reads as `undefined` is left out.
 */
export function struct<S extends Shape>(shape: S): Layout<Members<S> & Inlined<S>> {
  const members = Object.entries(shape).flatMap(([name, layout]) => {
    const inlined = name.startsWith('$');
    return (inlined && membersOf.get(layout)) || { name, layout, inlined };
  });
  const whole: Layout<Members<S> & Inlined<S>> = {
    read(reader) {
      const record: Record<string, unknown> = {};
      for (const { name, layout, inlined } of members) {
        const value = layout.read(reader);
        if (inlined) Object.assign(record, value);
        else if (value !== undefined) record[name] = value;
      }
      return record as Members<S> & Inlined<S>;
    },
    write(writer, record) {
      for (const { name, layout, inlined } of members) {
        layout.write(writer, inlined ? record : (record as Record<string, unknown>)[name]);
      }
    },
  };
  membersOf.set(whole, members);
  return whole;
}

export const nothing = struct({});

/** Items up to the end of the enclosing structure, or `count` of them. */
export function list<T>(item: Layout<T>, count?: number): Layout<readonly T[]> {
  return {
    read(reader) {
      const items: T[] = [];
      while (count === undefined ? reader.left > 0 : items.length < count) items.push(item.read(reader));
      return items;
    },
    write(writer, items) {
      if (count !== undefined && items.length !== count)
        refuse(writer, `needs ${count} entries here, not ${items.length}`);
      for (const value of items) item.write(writer, value);
    },
  };
}

/** Marks where a `sized` structure keeps its length. */
export const LENGTH = pad(2);

/** A structure that has its own 16-bit length, `at` bytes from its start. */
export function sized<T>(what: string, at: number, body: Layout<T>): Layout<T> {
  return {
    read(reader) {
      const start = reader.skip(at);
      const outer = reader.enter(start, reader.u16(), what);
      reader.offset = start;
      const value = body.read(reader);
      reader.leave(outer);
      return value;
    },
    write(writer, value) {
      const start = writer.length;
      body.write(writer, value);
      writer.setLength(start + at, start);
    },
  };
}

/** Followed by padding to a multiple of 8 bytes. */
export function aligned<T>(body: Layout<T>): Layout<T> {
  return {
    read(reader) {
      const start = reader.offset;
      const value = body.read(reader);
      reader.align(start);
      return value;
    },
    write(writer, value) {
      const start = writer.length;
      body.write(writer, value);
      writer.align(start);
    },
  };
}

/** Reads the next `length` bytes, whose count came earlier in the message. */
export function within<T>(reader: Reader, length: number, what: string, layout: Layout<T>): T {
  const outer = reader.enter(reader.offset, length, what);
  const value = layout.read(reader);
  reader.leave(outer);
  return value;
}

/** Writes a value and puts its size in the 16-bit field at `at`. */
export function measured<T>(writer: Writer, at: number, layout: Layout<T>, value: T): void {
  const start = writer.length;
  layout.write(writer, value);
  writer.setLength(at, start);
}

/**
 * A list of properties (type, length, body, padding), with the layout of each type. Unknown ones are passed
 * over, unless they would be part of a rule (`strict`). One is written if the member that it needs is given.
 */
export function properties<T extends object>(
  known: Record<number, readonly [needs: keyof T, Layout<Partial<T>>]>,
  unknown: 'strict' | 'lenient' = 'lenient',
): Layout<Partial<T>> {
  return {
    read(reader) {
      const record: Partial<T> = {};
      while (reader.left > 0) {
        const start = reader.offset;
        const layout = known[reader.u16()]?.[1];
        const outer = reader.enter(start, reader.u16(), 'a property');
        const members = layout && ifFamiliar(() => layout.read(reader));
        if (!members && unknown === 'strict') reader.unfamiliar('property');
        Object.assign(record, members);
        reader.leave(outer);
        reader.align(start);
      }
      return record;
    },
    write(writer, record) {
      for (const [type, [needs, layout]] of Object.entries(known)) {
        if (record[needs] === undefined || record[needs] === false) continue;
        const start = writer.length;
        writer.u16(Number(type));
        writer.skip(2);
        layout.write(writer, record);
        writer.setLength(start + 2, start);
        writer.align(start);
      }
    },
  };
}

const utf8 = { decoder: new TextDecoder(), encoder: new TextEncoder() };

/** Text in a fixed field, ended by a zero byte unless it fills the field. */
export function text(bytes: number): Layout<string> {
  return {
    read(reader) {
      const field = reader.bytes(bytes);
      return utf8.decoder.decode(field.includes(0) ? field.subarray(0, field.indexOf(0)) : field);
    },
    write(writer, value) {
      const encoded = utf8.encoder.encode(value);
      if (encoded.length > bytes) refuse(writer, `has only ${bytes} bytes for "${value}"`);
      writer.bytes(encoded);
      writer.skip(bytes - encoded.length);
    },
  };
}

function hexadecimal(bytes: number, separator: string, what: string): Layout<string> {
  const form = new RegExp(`^[\\da-f]{2}(${separator}[\\da-f]{2}){${bytes - 1}}$`, 'i');
  return {
    read: (reader) => Array.from(reader.bytes(bytes), (byte) => byte.toString(16).padStart(2, '0')).join(separator),
    write(writer, value) {
      if (!form.test(value)) throw new InexpressibleError(`"${value}" is not ${what}`);
      writer.uint(bytes, BigInt(`0x${value.replaceAll(':', '')}`));
    },
  };
}

export const mac = hexadecimal(6, ':', 'a MAC address');
export const dpid = hexadecimal(8, '', 'a datapath ID of 16 hexadecimal digits');

export function narrowPort(port: number): number {
  if (port >= PORT.MAX) return port - 0xffff0000;
  if (port < 0xff00) return port;
  throw new InexpressibleError(
    `Port ${port} does not fit the 16 bits that OpenFlow 1.0 and Nicira actions have for it`,
  );
}

export const port16 = mapped(u16, widenPort, narrowPort);
export const port = since(2, u32, port16);
