/** Replies about ports and their queues. */
import type { PortDescription, QueueDescription } from '../../openflow/messages.ts';
import { PORT, type Version } from '../../openflow/model.ts';
import { EXPERIMENTER_TYPE, OF, QUEUES, showPort } from '../../openflow/text/json/names.ts';
import { readPort } from '../../openflow/text/json/read-values.ts';
import { refuse } from '../v1/router.ts';
import type { Json, JsonObject } from './json.ts';
import { listOf, type Query, type Reply, showAge } from './query.ts';
import { targetOf } from './target.ts';
import type { Piece } from './wire-entries.ts';

/** By type: a property's name, where its members start, and the members as `name:bytes` in wire order. */
type PropertyLayouts = Readonly<Record<number, readonly [name: string, start: number, members: string]>>;

// The layouts are those of OpenFlow 1.4.1, sections 7.2.1 and 7.3.5.
const PORT_PROPERTIES: PropertyLayouts = {
  0: ['ETHERNET', 8, 'curr:4 advertised:4 supported:4 peer:4 curr_speed:4 max_speed:4'],
  1: [
    'OPTICAL',
    8,
    'supported:4 tx_min_freq_lmda:4 tx_max_freq_lmda:4 tx_grid_freq_lmda:4 rx_min_freq_lmda:4 rx_max_freq_lmda:4 ' +
      'rx_grid_freq_lmda:4 tx_pwr_min:2 tx_pwr_max:2',
  ],
};
const PORT_STATS_PROPERTIES: PropertyLayouts = {
  0: ['ETHERNET', 8, 'rx_frame_err:8 rx_over_err:8 rx_crc_err:8 collisions:8'],
  1: [
    'OPTICAL',
    8,
    'flags:4 tx_freq_lmda:4 tx_offset:4 tx_grid_span:4 rx_freq_lmda:4 rx_offset:4 rx_grid_span:4 tx_pwr:2 rx_pwr:2 ' +
      'bias_current:2 temperature:2',
  ],
};
const QUEUE_PROPERTIES: PropertyLayouts = { 1: ['MIN_RATE', 4, 'rate:2'], 2: ['MAX_RATE', 4, 'rate:2'] };

function wordsOf(wire: Piece, from: number): number[] {
  return Array.from({ length: Math.ceil((wire.length - from) / 4) }, (_, index) => wire.u32(from + 4 * index));
}

function showProperty(wire: Piece, layouts: PropertyLayouts): Json {
  const { length } = wire;
  if (wire.u16(0) === EXPERIMENTER_TYPE) {
    return { type: 'EXPERIMENTER', length, experimenter: wire.u32(4), exp_type: wire.u32(8), data: wordsOf(wire, 12) };
  }
  const layout = layouts[wire.u16(0)];
  if (!layout) return { type: 'UNKNOWN', length, data: wordsOf(wire, 0) };
  const shown: Record<string, Json> = { type: layout[0], length };
  let at = layout[1];
  for (const member of layout[2].split(' ')) {
    const [name = '', size] = member.split(':');
    const bytes = wire.bytes(at).subarray(0, Number(size));
    shown[name] = bytes.reduce((value, byte) => (value << 8n) | BigInt(byte), 0n);
    at += Number(size);
  }
  return shown;
}

function showProperties(wire: Piece, from: number, layouts: PropertyLayouts): Json[] {
  return wire.split(from).map((property) => showProperty(property, layouts));
}

/** The model numbers a port's features as OpenFlow 1.1 does, which put four more speeds in the middle. */
export function featureBits(bits: number, version: Version): number {
  return version === OF['1.0'] ? (bits & 0x7f) | ((bits >> 4) & 0xf80) : bits;
}

function portIn({ part, target }: Query): number | undefined {
  const given = part('port');
  const port = given && readPort(given, targetOf(target));
  return port === PORT.ANY ? undefined : port;
}

function queuesIn(query: Query): { port?: number; queue?: number } {
  return { port: portIn(query), queue: query.part('queue_id')?.number(32, QUEUES) };
}

export const portStats: Reply = (query) => {
  const { version } = query;
  return listOf(query, 'port_stats', { port: portIn(query) }, (stats, wire) => ({
    port_no: showPort(stats.port, version),
    rx_packets: stats.rxPackets,
    tx_packets: stats.txPackets,
    rx_bytes: stats.rxBytes,
    tx_bytes: stats.txBytes,
    rx_dropped: stats.rxDropped,
    tx_dropped: stats.txDropped,
    rx_errors: stats.rxErrors,
    tx_errors: stats.txErrors,
    ...showAge(stats, version),
    ...(version >= OF['1.4']
      ? { length: wire.length, properties: showProperties(wire, 80, PORT_STATS_PROPERTIES) }
      : {
          rx_frame_err: stats.rxFrameErrors,
          rx_over_err: stats.rxOverruns,
          rx_crc_err: stats.rxCrcErrors,
          collisions: stats.collisions,
        }),
  }));
};

function showIdentity({ number, mac, name, config, state }: PortDescription, version: Version): JsonObject {
  return { port_no: showPort(number, version), hw_addr: mac, name, config, state };
}

function showAbilities(port: PortDescription, version: Version): JsonObject {
  return {
    curr: featureBits(port.current, version),
    advertised: featureBits(port.advertised, version),
    supported: featureBits(port.supported, version),
    peer: featureBits(port.peer, version),
    ...(version > OF['1.0'] && { curr_speed: port.speedKbps, max_speed: port.maxSpeedKbps }),
  };
}

/** Before OpenFlow 1.5 a switch can only list all its ports. */
export const ports: Reply = async (query) => {
  const { target, version } = query;
  const wanted = portIn(query);
  const isWanted = ({ number }: PortDescription): boolean => wanted === undefined || number === wanted;
  if (version < OF['1.4']) {
    const found = (await target.readPorts()).filter(isWanted);
    return found.map((port) => ({ ...showIdentity(port, version), ...showAbilities(port, version) }));
  }
  return listOf(query, 'ports', {}, (port, wire) =>
    isWanted(port)
      ? { ...showIdentity(port, version), length: wire.length, properties: showProperties(wire, 40, PORT_PROPERTIES) }
      : undefined,
  );
};

export const queueStats: Reply = (query) =>
  listOf(query, 'queue_stats', queuesIn(query), (stats, wire) => ({
    port_no: query.version === OF['1.0'] ? stats.port & 0xffff : stats.port,
    queue_id: stats.queue,
    tx_bytes: stats.bytes,
    tx_packets: stats.packets,
    tx_errors: stats.errors,
    ...showAge(stats, query.version),
    ...(query.version >= OF['1.4'] && { length: wire.length, properties: showProperties(wire, 48, {}) }),
  }));

function showRates({ minRate, maxRate }: QueueDescription): Json[] {
  const rates = Object.entries({ MIN_RATE: minRate, MAX_RATE: maxRate });
  return rates.flatMap(([property, rate]) => (rate === undefined ? [] : [{ property, rate }]));
}

/** OpenFlow 1.0 cannot ask about all ports at once. */
export const queueConfig: Reply = (query) => {
  const { target, version } = query;
  if (version >= OF['1.4']) refuse(422, 'From OpenFlow 1.4, queues are at /stats/queuedesc');
  const wanted = portIn(query);
  const everyPort = version === OF['1.0'] ? [...target.ports.keys()].filter((port) => port < PORT.MAX) : [PORT.ANY];
  return Promise.all((wanted === undefined ? everyPort : [wanted]).map((port) => queuesAt(port, query)));
};

async function queuesAt(port: number, { target, version }: Query): Promise<Json> {
  const reply = await target.readQueues(port);
  const queues = reply.queues.map((queue) => ({
    port: showPort(queue.port, version),
    queue_id: queue.queue,
    properties: showRates(queue),
  }));
  return { port: showPort(reply.port, version), queues };
}

export const queues: Reply = (query) => {
  if (query.version < OF['1.4']) refuse(422, 'Before OpenFlow 1.4, queues are at /stats/queueconfig');
  return listOf(query, 'queues', queuesIn(query), ({ port, queue }, wire) => ({
    port_no: port,
    queue_id: queue,
    len: wire.length,
    properties: showProperties(wire, 16, QUEUE_PROPERTIES),
  }));
};
