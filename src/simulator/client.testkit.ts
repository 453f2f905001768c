/** The least controller that can talk to a switch, simulated or real. */
import type { Channel } from '../openflow/channel.ts';
import type { Envelope, FlowCommand, Message, MessageOf } from '../openflow/messages.ts';
import { parseFlow, parseGroup, parseMeter } from '../openflow/text/index.ts';
import { decode, encode, Framer } from '../openflow/wire/index.ts';

export class Client {
  closed = false;
  private readonly inbox: Envelope[] = [];
  private readonly framer = new Framer();
  private xid = 0;
  private onBarrier = (): void => {};

  constructor(readonly channel: Channel) {
    channel.listen({
      received: (bytes) => {
        for (const frame of this.framer.push(bytes)) this.take(decode(frame));
      },
      closed: () => {
        this.closed = true;
        this.onBarrier();
      },
    });
    this.send({ type: 'hello' });
  }

  /** Sends the messages, and gives all that came in up to a barrier after them. */
  async exchange(...messages: (Message | Uint8Array)[]): Promise<Envelope[]> {
    await new Promise<void>((resolve) => {
      this.onBarrier = resolve;
      for (const message of [...messages, { type: 'barrier_request' } as const]) this.send(message);
    });
    return this.inbox.splice(0);
  }

  async ask(...messages: (Message | Uint8Array)[]): Promise<Message[]> {
    return (await this.exchange(...messages)).map((envelope) => envelope.message);
  }

  private send(message: Message | Uint8Array): void {
    this.channel.send(
      message instanceof Uint8Array ? message : encode({ version: 4, nicira: true }, ++this.xid, message),
    );
  }

  private take(envelope: Envelope): void {
    if (envelope.message.type === 'barrier_reply') this.onBarrier();
    else if (envelope.message.type !== 'hello') this.inbox.push(envelope);
  }
}

export function flowMod(text: string, command: FlowCommand = 'add'): MessageOf<'flow_mod'> {
  return { type: 'flow_mod', command, flow: parseFlow(text.includes('actions=') ? text : `${text},actions=drop`) };
}

export function groupMod(text: string, command: 'add' | 'modify' = 'add'): MessageOf<'group_mod'> {
  return { type: 'group_mod', command, group: parseGroup(text) };
}

export function meterMod(text: string, command: 'add' | 'modify' = 'add'): MessageOf<'meter_mod'> {
  return { type: 'meter_mod', command, meter: parseMeter(text) };
}

export function inBundle(...messages: Message[]): Message[] {
  const bundle = { bundle: 1, flags: 3 };
  return [
    { type: 'bundle_control', control: 'open_request', ...bundle },
    ...messages.map((message) => ({ type: 'bundle_add', message, ...bundle }) as const),
    { type: 'bundle_control', control: 'commit_request', ...bundle },
  ];
}
