/** Layouts of the Nicira actions that are more than a row of numbers. Each starts after the subtype. */
import { FIELDS } from '../fields.ts';
import type { Action, LearnSpec, NatRange, NshTlv, Subfield } from '../model.ts';
import { InexpressibleError } from './faults.ts';
import {
  constant,
  implied,
  type Layout,
  list,
  mapped,
  oneOf,
  optional,
  pad,
  port16,
  properties,
  rest,
  struct,
  u8,
  u16,
  u32,
  u64,
} from './layout.ts';
import { bitRange, nxmHeader, shortHeader } from './oxm.ts';
import type { Reader } from './reader.ts';
import type { Writer } from './writer.ts';

export type Body<T extends Action['type']> = Omit<Action & { type: T }, 'type'>;

export const NO_TABLE = 0xff;
export const packedSubfield: Layout<Subfield> = struct({ $range: bitRange, field: shortHeader });

/** Named bits, from the lowest. Any other bit makes the action unfamiliar. */
function flags<const N extends string>(...names: N[]): Layout<Record<N, boolean>> {
  return mapped(
    u16,
    (bits, reader) => {
      if (bits >> names.length) reader.unfamiliar('flags');
      return Object.fromEntries(names.map((name, index) => [name, Boolean(bits & (1 << index))])) as Record<N, boolean>;
    },
    (record) => names.reduce((bits, name, index) => bits | (record[name] ? 1 << index : 0), 0),
  );
}

/** Reads zero bytes as `undefined`, anything else with `layout`. */
function unlessZero<T>(bytes: number, layout: Layout<T>): Layout<T | undefined> {
  return {
    read(reader) {
      if (reader.uint(bytes) === 0n) return undefined;
      reader.offset -= bytes;
      return layout.read(reader);
    },
    write: (writer, value) => (value === undefined ? void writer.skip(bytes) : layout.write(writer, value)),
  };
}

const sourceField = unlessZero(4, shortHeader);

/** A field's header and a range of its bits, or else a header of zero and a number. Both are as long. */
function numberOrSubfield(bytes: 2 | 4): Layout<number | Subfield> {
  const number = bytes === 2 ? u16 : u32;
  const range = struct({ $range: bitRange, _: pad(bytes - 2) });
  return {
    read(reader) {
      const field = sourceField.read(reader);
      return field ? { field, ...range.read(reader) } : number.read(reader);
    },
    write(writer, value) {
      sourceField.write(writer, typeof value === 'number' ? undefined : value.field);
      if (typeof value === 'number') number.write(writer, value);
      else range.write(writer, value);
    },
  };
}

export function conntrack(actions: Layout<readonly Action[]>): Layout<Body<'ct'>> {
  return struct({
    $flags: flags('commit', 'force'),
    zone: numberOrSubfield(2),
    table: optional(u8, NO_TABLE),
    _: pad(3),
    alg: u16,
    actions,
  });
}

const NAT_DIRECTIONS = [undefined, 'src', 'dst'] as const;
const NAT_PORTS = [undefined, 'hash', 'random'] as const;

function readNatRange(reader: Reader, present: number): NatRange {
  if (present > 63 || (present & 3 && present & 12)) reader.unfamiliar('NAT range');
  const [family, bytes, addresses] = present & 12 ? ([6, 16, present >> 2] as const) : ([4, 4, present] as const);
  return {
    family,
    ...(addresses & 1 ? { addressMin: reader.uint(bytes) } : {}),
    ...(addresses & 2 ? { addressMax: reader.uint(bytes) } : {}),
    ...(present & 16 ? { portMin: reader.u16() } : {}),
    ...(present & 32 ? { portMax: reader.u16() } : {}),
  };
}

function writeNatRange(writer: Writer, { family, addressMin, addressMax, portMin, portMax }: NatRange): void {
  const given = (low: unknown, high: unknown): number => (low === undefined ? 0 : 1) | (high === undefined ? 0 : 2);
  writer.u16((given(addressMin, addressMax) << (family === 6 ? 2 : 0)) | (given(portMin, portMax) << 4));
  for (const address of [addressMin, addressMax])
    if (address !== undefined) writer.uint(family === 6 ? 16 : 4, address);
  for (const port of [portMin, portMax]) if (port !== undefined) writer.u16(port);
}

export const nat: Layout<Body<'nat'>> = {
  read(reader) {
    reader.skip(2);
    const bits = reader.u16();
    if ((bits & 3) === 3 || bits >> 3 > 2) reader.unfamiliar('NAT flags');
    const [direction, ports, present] = [NAT_DIRECTIONS[bits & 3], NAT_PORTS[bits >> 3], reader.u16()];
    return {
      ...(direction && { direction }),
      ...(present ? { range: readNatRange(reader, present) } : {}),
      persistent: Boolean(bits & 4),
      ...(ports && { ports }),
    };
  },
  write(writer, { direction, range, persistent, ports }) {
    writer.skip(2);
    writer.u16(NAT_DIRECTIONS.indexOf(direction) | (persistent ? 4 : 0) | (NAT_PORTS.indexOf(ports) << 3));
    writeNatRange(writer, range ?? { family: 4 });
  },
};

const LEARN_KINDS = ['match', 'load', 'output'] as const;
const IMMEDIATE = 0x2000;
const learnField = struct({ field: nxmHeader, offset: u16 });
const immediateBytes = (bits: number): number => 2 * Math.ceil(bits / 16);

function readSpec(reader: Reader, header: number): LearnSpec {
  const bits = header & 0x3ff;
  const kind = LEARN_KINDS[(header >> 11) & 3];
  if (!kind || header & 0xc400 || (kind === 'output' && header & IMMEDIATE)) reader.unfamiliar('learn clause');
  const subfield = (): Subfield => ({ ...learnField.read(reader), bits });
  if (kind === 'output') return { kind, from: subfield() };
  return { kind, from: header & IMMEDIATE ? reader.uint(immediateBytes(bits)) : subfield(), to: subfield() };
}

const specs: Layout<readonly LearnSpec[]> = {
  read(reader) {
    const clauses: LearnSpec[] = [];
    for (let header = 0; reader.left >= 2; clauses.push(readSpec(reader, header))) {
      header = reader.u16();
      if (header === 0) break;
    }
    return clauses;
  },
  write(writer, clauses) {
    for (const spec of clauses) {
      const { bits } = spec.kind === 'output' ? spec.from : spec.to;
      writer.u16(bits | (LEARN_KINDS.indexOf(spec.kind) << 11) | (typeof spec.from === 'bigint' ? IMMEDIATE : 0));
      if (typeof spec.from === 'bigint') writer.uint(immediateBytes(bits), spec.from);
      else learnField.write(writer, spec.from);
      if (spec.kind !== 'output') learnField.write(writer, spec.to);
    }
  },
};

const learnHead = struct({
  idleTimeout: u16,
  hardTimeout: u16,
  priority: u16,
  cookie: u64,
  $flags: flags('sendFlowRemoved', 'deleteLearned', 'hasResult'),
  table: u8,
  _: pad(1),
  finIdleTimeout: u16,
  finHardTimeout: u16,
});
const learnLimit = struct({ limit: u32, offset: u16, _: pad(2) });

/** The second form adds a limit, and a bit that tells whether learning worked. */
export function learn(second: boolean): Layout<Body<'learn'>> {
  return {
    read(reader) {
      const { hasResult, ...head } = learnHead.read(reader);
      if (hasResult && !second) reader.unfamiliar('learn flags');
      const { limit, offset } = second ? learnLimit.read(reader) : { limit: 0, offset: 0 };
      const result = hasResult ? { result: { field: nxmHeader.read(reader), offset, bits: 1 } } : {};
      return { ...head, limit, ...result, specs: specs.read(reader) };
    },
    write(writer, action) {
      const { result, limit } = action;
      learnHead.write(writer, { ...action, hasResult: result !== undefined });
      if (second) learnLimit.write(writer, { limit, offset: result?.offset ?? 0 });
      if (result) nxmHeader.write(writer, result.field);
      specs.write(writer, action.specs);
    },
  };
}

const bundleHead = struct({
  algorithm: u16,
  fields: u16,
  basis: u16,
  _memberType: mapped(
    shortHeader,
    (field, reader) => (field === FIELDS.in_port_nxm ? undefined : reader.unfamiliar('member type')),
    () => FIELDS.in_port_nxm,
  ),
  count: u16,
  to: unlessZero(6, packedSubfield),
  _: pad(4),
});

export const bundle: Layout<Body<'bundle'>> = {
  read(reader) {
    const { count, ...head } = bundleHead.read(reader);
    return { ...head, members: list(port16, count).read(reader) };
  },
  write(writer, action) {
    bundleHead.write(writer, { to: undefined, ...action, count: action.members.length });
    list(port16).write(writer, action.members);
  },
};

export const controllerIds: Layout<readonly number[] | undefined> = {
  read(reader) {
    const count = reader.u16();
    reader.skip(4);
    return list(u16, count).read(reader);
  },
  write(writer, ids = []) {
    writer.u16(ids.length);
    writer.skip(4);
    list(u16).write(writer, ids);
  },
};

const CONTROLLER_DEFAULTS = { maxLength: 0xffff, reason: 1, id: 0 };

export const controllerProperties: Layout<Body<'controller'>> = mapped(
  struct({
    _: pad(6),
    $properties: properties<Body<'controller'>>(
      {
        0: ['maxLength', struct({ maxLength: u16 })],
        1: ['id', struct({ id: u16 })],
        2: ['reason', struct({ reason: u8 })],
        3: ['userdata', struct({ userdata: rest })],
        4: ['pause', struct({ pause: implied(true) })],
        5: ['meter', struct({ meter: u32 })],
      },
      'strict',
    ),
  }),
  (given) => ({ ...CONTROLLER_DEFAULTS, ...given }),
  (action) => action,
);

type ObservationId = Layout<number | Subfield>;

const sampleHead = (id: ObservationId) => ({
  probability: u16,
  collectorSet: u32,
  observationDomain: id,
  observationPoint: id,
});
const sampleTail = {
  samplingPort: optional(port16, 0xffffffff),
  direction: oneOf(u8, [undefined, 'ingress', 'egress']),
  _: pad(5),
};
/** An action with a subfield is never written in the forms that have this. */
const fixedId: ObservationId = mapped(u32, (id): number | Subfield => id, Number);

export const sample = struct(sampleHead(fixedId));
export const sampleWithPort = struct({ ...sampleHead(fixedId), ...sampleTail });
export const sampleWithFields = struct({ ...sampleHead(numberOrSubfield(4)), ...sampleTail });

const NSH_PROPERTIES = 4;
const MD_TYPE = 1;
const TLV = 2;
const encapHead = struct({ _size: constant(u16, 0), packetType: u32 });
const encapProperty = struct({ _class: constant(u16, NSH_PROPERTIES), type: u8, length: u8 });
const tlvHead = struct({ tlvClass: u16, tlvType: u8, length: u8 });

export const encap: Layout<Body<'encap'>> = {
  read(reader) {
    const head = encapHead.read(reader);
    const tlvs: NshTlv[] = [];
    let mdType: number | undefined;
    while (reader.left > 0) {
      const start = reader.offset;
      const { type } = encapProperty.read(reader);
      if (type === MD_TYPE) mdType = reader.u8();
      else if (type === TLV) {
        const { length, ...tlv } = tlvHead.read(reader);
        tlvs.push({ ...tlv, value: reader.bytes(length) });
      } else reader.unfamiliar('encap property');
      reader.align(start);
    }
    return { ...head, ...(mdType === undefined ? {} : { mdType }), ...(tlvs.length > 0 && { tlvs }) };
  },
  write(writer, { packetType, mdType, tlvs = [] }) {
    const start = writer.length + 6;
    encapHead.write(writer, { packetType });
    if (mdType !== undefined) {
      encapProperty.write(writer, { type: MD_TYPE, length: 5 });
      writer.u8(mdType);
      writer.align(start);
    }
    for (const tlv of tlvs) {
      if (tlv.value.length > 240) throw new InexpressibleError('A service header option holds at most 240 bytes');
      encapProperty.write(writer, { type: TLV, length: 8 + 8 * Math.ceil(tlv.value.length / 8) });
      tlvHead.write(writer, { ...tlv, length: tlv.value.length });
      writer.bytes(tlv.value);
      writer.align(start);
    }
  },
};
