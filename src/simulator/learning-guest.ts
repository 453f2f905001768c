/** A guest controller for the demo's slice: a learning switch, on OpenFlow 1.3. */
import type { Channel } from '../openflow/channel.ts';
import { matchOf } from '../openflow/match.ts';
import type { Message, MessageOf } from '../openflow/messages.ts';
import { parseFlow } from '../openflow/text/index.ts';
import { decode, encode, Framer } from '../openflow/wire/index.ts';

const DIALECT = { version: 4 } as const;
const TABLE_MISS = parseFlow('priority=0,actions=controller');
const FLOOD = parseFlow('actions=flood').actions;
const ETHERNET_HEADER = 14;
const GROUP_BIT = 1n << 40n;

function macAt(frame: Uint8Array, offset: number): bigint {
  return frame.subarray(offset, offset + 6).reduce((mac, byte) => (mac << 8n) | BigInt(byte), 0n);
}

function forward(ports: Map<bigint, number>, { inPort, data }: MessageOf<'packet_in'>): Message[] {
  if (data.length < ETHERNET_HEADER) return [];
  const [destination, source] = [macAt(data, 0), macAt(data, 6)];
  if (!(source & GROUP_BIT)) ports.set(source, inPort);
  const port = ports.get(destination);
  if (port === undefined) return [{ type: 'packet_out', inPort, actions: FLOOD, data }];
  const flow = {
    ...parseFlow(`priority=10,idle_timeout=60,actions=output:${port}`),
    match: matchOf({ eth_src: source, eth_dst: destination }),
  };
  return [
    { type: 'flow_mod', command: 'add', flow },
    { type: 'packet_out', inPort, actions: flow.actions, data },
  ];
}

/** Runs the switch at the other end of `channel`, until that closes. */
export function runLearningGuest(channel: Channel): void {
  const framer = new Framer();
  const ports = new Map<bigint, number>();
  const answersTo = (message: Message): Message[] => {
    if (message.type === 'hello') return [{ type: 'features_request' }];
    if (message.type === 'features_reply') return [{ type: 'flow_mod', command: 'add', flow: TABLE_MISS }];
    if (message.type === 'echo_request') return [{ type: 'echo_reply', data: message.data }];
    return message.type === 'packet_in' ? forward(ports, message) : [];
  };
  channel.send(encode(DIALECT, 0, { type: 'hello' }));
  channel.listen({
    received(bytes: Uint8Array): void {
      for (const { xid, message } of framer.push(bytes).map(decode))
        for (const answer of answersTo(message)) channel.send(encode(DIALECT, xid, answer));
    },
    closed: () => ports.clear(),
  });
}
