/** The messages that set up and keep a connection: hello, errors, features, settings and roles. */
import type { AsyncSetting, MessageOf, TlvMapping } from '../messages.ts';
import { refuse } from './faults.ts';
import {
  aligned,
  dpid,
  implied,
  type Layout,
  LENGTH,
  list,
  mapped,
  oneOf,
  pad,
  properties,
  since,
  sized,
  struct,
  u8,
  u16,
  u32,
  u64,
} from './layout.ts';
import { portDescription } from './ports.ts';
import type { Reader } from './reader.ts';

const VERSION_BITMAP = 1;

/** Elements that are unknown or broken are ignored: negotiation must work with any peer. */
function readVersions(reader: Reader): number[] | undefined {
  while (reader.left >= 4) {
    const start = reader.offset;
    const [type, length] = [reader.u16(), reader.u16()];
    if (length < 4 || length - 4 > reader.left) return undefined;
    if (type === VERSION_BITMAP) {
      // A version is one byte, so eight words cover them all.
      const words = list(u32, Math.min(8, (length - 4) >> 2)).read(reader);
      const candidates = Array.from({ length: words.length * 32 }, (_, version) => version);
      return candidates.filter((version) => (words[version >> 5] ?? 0) & (1 << (version & 31)));
    }
    reader.skip(length - 4);
    reader.align(start);
  }
  return undefined;
}

const bitmap = aligned(sized('a hello element', 2, struct({ type: u16, _length: LENGTH, words: list(u32) })));

export const hello: Layout<{ versions?: readonly number[] }> = {
  read(reader) {
    const versions = readVersions(reader);
    return versions ? { versions } : {};
  },
  write(writer, { versions }) {
    if (!versions) return;
    const words = new Uint32Array((Math.max(0, ...versions) >> 5) + 1);
    for (const version of versions) words[version >> 5] = (words[version >> 5] ?? 0) | (1 << (version & 31));
    bitmap.write(writer, { type: VERSION_BITMAP, words: [...words] });
  },
};

export const EXPERIMENTER_ERROR = 0xffff;
/** Before OpenFlow 1.2, Nicira wraps its errors in this type: vendor, then a type and a code of its own. */
const NICIRA_ERROR = 0xb0c2;
/** The most of a failed request that fits beside an error's own fields. */
const MAX_ERROR_DATA = 0xffff - 20;

export const error: Layout<Omit<MessageOf<'error'>, 'type'>> = {
  read(reader) {
    const [errorType, code] = [reader.u16(), reader.u16()];
    if (errorType === EXPERIMENTER_ERROR) return { errorType, code, experimenter: reader.u32(), data: reader.bytes() };
    if (errorType !== NICIRA_ERROR || reader.left < 8) return { errorType, code, data: reader.bytes() };
    return { experimenter: reader.u32(), errorType: reader.u16(), code: reader.u16(), data: reader.bytes() };
  },
  write(writer, { errorType, code, experimenter, data }) {
    if (experimenter !== undefined && errorType !== EXPERIMENTER_ERROR) {
      writer.u32(NICIRA_ERROR * 0x10000);
      writer.u32(experimenter);
    }
    writer.u16(errorType);
    writer.u16(code);
    if (errorType === EXPERIMENTER_ERROR) writer.u32(experimenter ?? 0);
    writer.bytes(data.subarray(0, MAX_ERROR_DATA));
  },
};

export const featuresReply: Layout<Omit<MessageOf<'features_reply'>, 'type'>> = struct({
  dpid,
  buffers: u32,
  tables: u8,
  auxiliaryId: mapped(
    u8,
    (id, reader) => (reader.version >= 4 ? id : 0),
    (id) => id,
  ),
  _: pad(2),
  capabilities: u32,
  actions: since(
    2,
    pad(4),
    mapped<number, number | undefined>(
      u32,
      (bits) => bits,
      (bits) => bits ?? 0,
    ),
  ),
  ports: since(
    4,
    pad(0),
    mapped(
      list(portDescription),
      (ports) => ports as typeof ports | undefined,
      (ports) => ports ?? [],
    ),
  ),
});

const FRAGMENT_MODES = ['normal', 'drop', 'reassemble', 'nx-match'] as const;

export const switchConfig = struct({
  fragments: oneOf(
    mapped(
      u16,
      (flags) => flags & 3,
      (flags) => flags,
    ),
    FRAGMENT_MODES,
  ),
  missSendLength: u16,
});

const role = oneOf(u32, ['nochange', 'equal', 'master', 'slave']);
export const roleChange = struct({ role, _: pad(4), generation: u64 });
export const roleStatus = struct({ role, reason: u8, _: pad(3), generation: u64 });

export const niciraRole = struct({
  role: mapped<'equal' | 'master' | 'slave', MessageOf<'role_request'>['role']>(
    oneOf(u32, ['equal', 'master', 'slave']),
    (given) => given,
    (given, writer) => (given === 'nochange' ? refuse(writer, 'cannot ask for the role without setting it') : given),
  ),
  generation: implied<bigint>(0n),
});

/** OpenFlow 1.3 has a master's and a slave's mask for three kinds of event, in that order. */
const ASYNC_TYPES_13 = [1, 0, 3, 2, 5, 4];

const asyncSettings13: Layout<readonly AsyncSetting[]> = mapped(
  list(u32, ASYNC_TYPES_13.length),
  (masks): readonly AsyncSetting[] => masks.map((_, type) => ({ type, reasons: masks[type ^ 1] ?? 0 })),
  (settings, writer) => {
    if (settings.some(({ type, reasons }) => type > 5 && reasons))
      refuse(writer, 'has no role, table or request events');
    return ASYNC_TYPES_13.map((type) => settings.find((setting) => setting.type === type)?.reasons ?? 0);
  },
);

/** OpenFlow 1.4 gives each setting a property, whose type is the setting's. */
const asyncProperties = properties<Record<number, number>>(
  Object.fromEntries(Array.from({ length: 16 }, (_, type) => [type, [type, struct({ [type]: u32 })] as const])),
);

const asyncSettings14: Layout<readonly AsyncSetting[]> = mapped(
  asyncProperties,
  (masks): readonly AsyncSetting[] =>
    Object.entries(masks).map(([type, reasons = 0]) => ({ type: Number(type), reasons })),
  (settings) => Object.fromEntries(settings.map(({ type, reasons }) => [type, reasons])),
);

export const asyncConfig = struct({ settings: since(5, asyncSettings14, asyncSettings13) });

const mappings: Layout<readonly TlvMapping[]> = list(
  struct({ optionClass: u16, optionType: u8, length: u8, index: u16, _: pad(2) }),
);
export const tlvTableMod = struct({ command: oneOf(u16, ['add', 'delete', 'clear']), _: pad(6), mappings });
export const tlvTableReply = struct({ maxSpace: u32, maxFields: u16, _: pad(10), mappings });
