/** A guest controller that does only what a test tells it. */
import type { Channel, ChannelListener } from '../../openflow/channel.ts';
import type { Message, MessageOf } from '../../openflow/messages.ts';
import type { Version } from '../../openflow/model.ts';
import { formatFlow, parseFlow } from '../../openflow/text/index.ts';
import { decode, encode, errorName, Framer } from '../../openflow/wire/index.ts';
import { pass } from '../rig.testkit.ts';

/** One connection. */
export class TestGuest {
  readonly heard: Message[] = [];
  open = true;
  answersEchoes = true;
  readonly channel: Channel;
  private listener?: ChannelListener;

  constructor(readonly version: Version) {
    const framer = new Framer();
    this.channel = {
      address: 'guest',
      listen: (listener) => {
        this.listener = listener;
        queueMicrotask(() => this.say({ type: 'hello' }));
      },
      send: (bytes) => {
        for (const { message } of framer.push(bytes).map(decode)) {
          if (message.type !== 'echo_request') this.heard.push(message);
          else if (this.answersEchoes) queueMicrotask(() => this.say({ type: 'echo_reply', data: message.data }));
        }
      },
      close: () => {
        this.open = false;
      },
    };
  }

  say(message: Message): void {
    this.sayBytes(encode({ version: this.version }, 7, message));
  }

  sayBytes(bytes: Uint8Array): void {
    if (this.open) this.listener?.received(bytes);
  }

  hangUp(): void {
    this.open = false;
    this.listener?.closed();
  }

  /** What it hears in answer. */
  async ask(...messages: Message[]): Promise<Message[]> {
    const start = this.heard.length;
    for (const message of messages) this.say(message);
    await pass(150);
    return this.heard.slice(start);
  }

  /** The names of the errors that these bring. */
  async tell(...messages: Message[]): Promise<string[]> {
    return (await this.ask(...messages)).flatMap((one) => (one.type === 'error' ? errorName(this.version, one) : []));
  }

  add(...flows: string[]): Promise<string[]> {
    return this.tell(...flows.map((text) => ({ type: 'flow_mod', command: 'add', flow: parseFlow(text) }) as const));
  }

  async list(kind: string, request: object = {}) {
    const replies = await this.ask({ type: 'multipart_request', kind, ...request } as Message);
    return replies.flatMap((reply) => (reply.type === 'multipart_reply' ? [...reply.items] : []));
  }

  async flows(): Promise<string[]> {
    const items = await this.list('flows', { filter: { match: [] } });
    return items.flatMap((item) => ('flow' in item ? formatFlow(item.flow) : [])).sort();
  }

  of<T extends Message['type']>(type: T): MessageOf<T>[] {
    return this.heard.filter((message): message is MessageOf<T> => message.type === type);
  }
}
