/** Meters: changes, descriptions, statistics and features. */
import type { MessageOf, MeterFeatures, MeterStats } from '../messages.ts';
import type { Band, Meter } from '../model.ts';
import { age, counters } from './flow-reports.ts';
import { type Layout, LENGTH, list, mapped, oneOf, pad, since, sized, struct, u8, u16, u32 } from './layout.ts';

const BAND = { drop: 1, dscp_remark: 2 } as const;
const FLAG = { kbps: 1, pktps: 2, burst: 4, stats: 8 } as const;

const bandHead = struct({ type: u16, _length: LENGTH, rate: u32, burst: u32 });

const band: Layout<Band> = sized('a band', 2, {
  read(reader): Band {
    const start = reader.offset;
    const { type, rate, burst } = bandHead.read(reader);
    if (type === BAND.drop) return { type: 'drop', rate, burst };
    if (type === BAND.dscp_remark) return { type: 'dscp_remark', rate, burst, precedence: reader.u8() };
    reader.offset = start;
    return { type: 'unknown', rate, burst, bytes: reader.bytes() };
  },
  write(writer, value) {
    if (value.type === 'unknown') return writer.bytes(value.bytes);
    bandHead.write(writer, { ...value, type: BAND[value.type] });
    writer.u8(value.type === 'dscp_remark' ? value.precedence : 0);
    writer.skip(3);
  },
});

const meter: Layout<Meter> = mapped(
  struct({ flags: u16, id: u32, bands: list(band) }),
  ({ flags, id, bands }): Meter => ({
    id,
    unit: flags & FLAG.pktps ? 'pktps' : 'kbps',
    burst: Boolean(flags & FLAG.burst),
    stats: Boolean(flags & FLAG.stats),
    bands,
  }),
  ({ id, unit, burst, stats, bands }) => ({
    flags: FLAG[unit] | (burst ? FLAG.burst : 0) | (stats ? FLAG.stats : 0),
    id,
    bands,
  }),
);

type MeterChange = MessageOf<'meter_mod' | 'meter_delete'>;
const command = oneOf(u16, ['add', 'modify', 'delete']);

export const meterChange: Layout<MeterChange> = {
  read(reader) {
    const [verb, given] = [command.read(reader), meter.read(reader)];
    return verb === 'delete'
      ? { type: 'meter_delete', meter: given.id }
      : { type: 'meter_mod', command: verb, meter: given };
  },
  write(writer, change) {
    command.write(writer, change.type === 'meter_mod' ? change.command : 'delete');
    if (change.type === 'meter_mod') return meter.write(writer, change.meter);
    writer.skip(2);
    writer.u32(change.meter);
  },
};

export const meterDescription: Layout<Meter> = sized('a meter', 0, struct({ _length: LENGTH, $meter: meter }));

export const meterStats: Layout<MeterStats> = sized(
  'the statistics of a meter',
  4,
  struct({ meter: u32, _length: LENGTH, _: pad(6), flows: u32, $counters: counters, $age: age, bands: list(counters) }),
);

/** OpenFlow 1.5 adds 8 bytes, which Open vSwitch neither sends nor expects. */
const trailer: Layout<undefined> = { read: (reader) => void reader.skip(reader.left), write: () => {} };

export const meterFeatures: Layout<MeterFeatures> = struct({
  maxMeters: u32,
  bandTypes: u32,
  capabilities: u32,
  maxBands: u8,
  maxColors: u8,
  _: pad(2),
  _features: since(6, trailer),
});
