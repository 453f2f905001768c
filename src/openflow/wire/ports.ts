/** Ports and their queues. */
import {
  type MessageOf,
  PORT_COUNTERS,
  type PortDescription,
  type PortStats,
  type QueueDescription,
  type QueueStats,
} from '../messages.ts';
import { refuse } from './faults.ts';
import { age } from './flow-reports.ts';
import { ageSince13 } from './groups.ts';
import {
  type Layout,
  LENGTH,
  list,
  mac,
  mapped,
  pad,
  port,
  port16,
  properties,
  since,
  sized,
  struct,
  text,
  u16,
  u32,
  u64,
} from './layout.ts';

/** OpenFlow 1.1 put four more speeds before the bits for medium and pausing. */
const features10 = mapped(
  u32,
  (bits) => (bits & 0x7f) | ((bits & 0xf80) << 4),
  (bits) => (bits & 0x7f) | ((bits >> 4) & 0xf80),
);
const features = since(2, u32, features10);
const SPEEDS_KBPS = [1e4, 1e4, 1e5, 1e5, 1e6, 1e6, 1e7];
const fastest = (bits: number): number => SPEEDS_KBPS.findLast((_, index) => bits & (1 << index)) ?? 0;

const identity = { name: text(16), config: u32, state: u32 };
const abilities = { current: features, advertised: features, supported: features, peer: features };
const ethernet = struct({ ...abilities, speedKbps: u32, maxSpeedKbps: u32 });
const NOT_ETHERNET = { current: 0, advertised: 0, supported: 0, peer: 0, speedKbps: 0, maxSpeedKbps: 0 };

/** Members that come from optional properties, with their values when those are missing. */
function withDefaults<T extends object>(defaults: T, layout: Layout<Partial<T>>): Layout<T> {
  return mapped(
    layout,
    (given) => ({ ...defaults, ...given }),
    (value) => value,
  );
}

const port10: Layout<PortDescription> = mapped(
  struct({ number: port16, mac, ...identity, ...abilities }),
  (given): PortDescription => ({ ...given, speedKbps: fastest(given.current), maxSpeedKbps: fastest(given.supported) }),
  (description) => description,
);
const port11 = struct({ number: u32, _1: pad(4), mac, _2: pad(2), ...identity, $ethernet: ethernet });
const port14 = sized(
  'a port',
  4,
  struct({
    number: u32,
    _length: LENGTH,
    _1: pad(2),
    mac,
    _2: pad(2),
    ...identity,
    $properties: withDefaults(NOT_ETHERNET, properties({ 0: ['current', struct({ _: pad(4), $ethernet: ethernet })] })),
  }),
);

export const portDescription: Layout<PortDescription> = since(5, port14, since(2, port11, port10));

/** The settings that only OpenFlow 1.0 has: no_stp, no_receive_stp and no_flood. */
const CLASSIC_CONFIG = 2 | 8 | 16;
const configMask = mapped(
  u32,
  (bits) => bits,
  (bits, writer) =>
    writer.version > 1 && bits & CLASSIC_CONFIG
      ? refuse(writer, 'has no no_stp, no_receive_stp or no_flood setting for ports')
      : bits,
);

export const portMod: Layout<Omit<MessageOf<'port_mod'>, 'type'>> = struct({
  port,
  _1: since(2, pad(4)),
  mac,
  _2: since(2, pad(2)),
  config: u32,
  mask: configMask,
  $advertise: since(
    5,
    withDefaults({ advertise: 0 }, properties({ 0: ['advertise', struct({ advertise: u32 })] })),
    struct({ advertise: features, _: pad(4) }),
  ),
});

type Counter = (typeof PORT_COUNTERS)[number];

function portCounters<C extends Counter>(names: readonly C[]): Layout<Record<C, bigint>> {
  return struct(Object.fromEntries(names.map((name) => [name, u64]))) as Layout<Record<C, bigint>>;
}

const ETHERNET_COUNTERS = PORT_COUNTERS.slice(8);
const NOT_COUNTED = Object.fromEntries(ETHERNET_COUNTERS.map((name) => [name, 2n ** 64n - 1n])) as Record<
  Counter,
  bigint
>;

export const portStats: Layout<PortStats> = since(
  5,
  sized(
    'the statistics of a port',
    0,
    struct({
      _length: LENGTH,
      _: pad(2),
      port,
      $age: age,
      $counters: portCounters(PORT_COUNTERS.slice(0, 8)),
      $properties: withDefaults(
        NOT_COUNTED,
        properties({ 0: ['collisions', struct({ _: pad(4), $counters: portCounters(ETHERNET_COUNTERS) })] }),
      ),
    }),
  ),
  struct({ port, _: since(2, pad(4), pad(6)), $counters: portCounters(PORT_COUNTERS), $age: ageSince13 }),
);

const queueCounters = { queue: u32, bytes: u64, packets: u64, errors: u64, $age: ageSince13 };

export const queueStats: Layout<QueueStats> = since(
  5,
  sized('the statistics of a queue', 0, struct({ _length: LENGTH, _: pad(6), port, ...queueCounters })),
  struct({ port, _: since(2, pad(0), pad(2)), ...queueCounters }),
);

/** Before OpenFlow 1.4, a queue's property has a longer header and more padding. */
const rate = { _1: since(5, pad(0), pad(4)), _2: since(5, pad(2), pad(6)) };
const rates = properties<QueueDescription>({
  1: ['minRate', struct({ _1: rate._1, minRate: u16, _2: rate._2 })],
  2: ['maxRate', struct({ _1: rate._1, maxRate: u16, _2: rate._2 })],
});

export const queueDescription: Layout<QueueDescription> = sized(
  'a queue',
  8,
  struct({ port, queue: u32, _length: LENGTH, _: pad(6), $properties: rates }),
);

const configuredQueue = since(
  3,
  sized('a queue', 8, struct({ queue: u32, port, _length: LENGTH, _: pad(6), $properties: rates })),
  sized('a queue', 4, struct({ queue: u32, _length: LENGTH, _: pad(2), $properties: rates })),
);

export const queueConfigReply: Layout<Omit<MessageOf<'queue_config_reply'>, 'type'>> = mapped(
  struct({ port, _: since(2, pad(4), pad(6)), queues: list(configuredQueue) }),
  (reply) => ({
    ...reply,
    queues: reply.queues.map(
      (queue): QueueDescription => ({ port: reply.port, ...queue }),
    ) as readonly QueueDescription[],
  }),
  (reply) => reply,
);
