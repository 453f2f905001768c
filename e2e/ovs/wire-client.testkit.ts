/** The least that speaks OpenFlow to a bridge: the codec on a socket, with no controller around it. */
import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import type { Envelope, Message, Multipart, MultipartKind, MultipartRequest } from '../../src/openflow/messages.ts';
import {
  type Dialect,
  decode,
  explainError,
  Framer,
  InexpressibleError,
  MessageBuffer,
} from '../../src/openflow/wire/index.ts';
import type { Lab } from '../support/lab.ts';

export class WireClient {
  private received: Envelope[] = [];

  private constructor(
    private readonly socket: Socket,
    readonly dialect: Dialect,
  ) {
    const framer = new Framer();
    socket.on('data', (chunk: Buffer) => this.received.push(...framer.push(chunk).map(decode)));
  }

  static async open(lab: Lab, bridge: string, dialect: Dialect): Promise<WireClient> {
    const client = new WireClient(connect(lab.target(bridge).slice('unix:'.length)), dialect);
    const tableIds: Message[] = dialect.nicira ? [{ type: 'flow_mod_table_id', enable: true }] : [];
    await client.exchange([{ type: 'hello', versions: [dialect.version] }, ...tableIds]);
    return client;
  }

  /** Sends each message with its index as transaction ID. Gives what came before the closing barrier's reply. */
  async exchange(
    messages: readonly Message[],
    onRefusal?: (index: number, reason: string) => void,
  ): Promise<Envelope[]> {
    const buffer = new MessageBuffer();
    for (const [index, message] of [...messages, { type: 'barrier_request' } as const].entries()) {
      try {
        buffer.add(this.dialect, index, message);
      } catch (error) {
        if (!onRefusal || !(error instanceof InexpressibleError)) throw error;
        onRefusal(index, error.message);
      }
    }
    this.socket.write(buffer.take());
    const done = (): number => this.received.findIndex(({ message }) => message.type === 'barrier_reply');
    while (done() < 0) await once(this.socket, 'data');
    return this.received.splice(0, done() + 1).slice(0, -1);
  }

  /** Gives the reason, the codec's or the switch's, for each message that was refused. */
  async refusals(messages: readonly Message[]): Promise<Map<number, string>> {
    const reasons = new Map<number, string>();
    for (const { version, xid, message } of await this.exchange(messages, (index, reason) =>
      reasons.set(index, reason),
    )) {
      if (message.type === 'error') reasons.set(xid, explainError(version, message));
    }
    return reasons;
  }

  async list<K extends MultipartKind>(kind: K, request: Multipart[K]['request']): Promise<Multipart[K]['item'][]> {
    const replies = await this.exchange([{ type: 'multipart_request', kind, ...request } as MultipartRequest]);
    return replies.flatMap(({ version, message }): readonly Multipart[K]['item'][] => {
      if (message.type === 'error') throw new Error(explainError(version, message));
      return message.type === 'multipart_reply' ? (message.items as Multipart[K]['item'][]) : [];
    });
  }

  close(): void {
    this.socket.destroy();
  }
}
