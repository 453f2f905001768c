/** One OpenFlow connection: version negotiation, keep-alive, and requests matched with their replies. */
import type { Channel } from '../../openflow/channel.ts';
import type { Message, MessageOf, Multipart, MultipartKind } from '../../openflow/messages.ts';
import type { Version } from '../../openflow/model.ts';
import {
  countFlows,
  countPorts,
  type Dialect,
  decode,
  encode,
  errorMessage,
  explainError,
  Framer,
  InexpressibleError,
  MessageBuffer,
  WireError,
  withoutItems,
} from '../../openflow/wire/index.ts';
import type { Cancel, Clock } from '../../runtime/clock.ts';
import { attempt, Interrupted, isWorthRepeating, type Log, logFailure, messageOf } from '../../runtime/log.ts';
import { forEachInTurns, pacer } from '../../runtime/turns.ts';
import { isCaptureName } from './capture-ports.ts';
import { MessageLog } from './message-log.ts';

const VERSIONS: readonly Version[] = [1, 2, 3, 4, 5, 6];
const NOTHING = new Uint8Array();

/** Counted in ticks of the timer, so that a pause of our own is not held against the switch. */
const ECHO_AFTER_SECONDS = 3;
const SILENT_SECONDS = 10;
const UNANSWERED_SECONDS = 30;

/** A switch cannot make one reply grow without end. */
const MAX_REPLY_ITEMS = 2_000_000;
const MAX_REPLY_BYTES = 1 << 28;
const BYTES_PER_SEND = 1 << 16;

/** From here on, XIDs are for messages that nobody waits for, such as a packet-out. An error under one concerns no write. */
const FIRST_UNAWAITED_XID = 0x80000000;

/** A request that has had no answer for this long is followed by a barrier, to learn whether it was passed over. */
const OPTIONAL_ANSWER_MS = 1000;

/** How to count the items of a reply, for the log, without decoding them. */
const COUNTERS: { readonly [K in MultipartKind]?: (part: Uint8Array) => number } = {
  flows: countFlows,
  port_stats: countPorts,
};

/** The connection is gone, so what became of a request is not known. */
export class ConnectionLost extends Interrupted {
  override readonly name = 'ConnectionLost';
}

/** The switch answered with an error. */
export class Refused extends Error {
  override readonly name: string = 'Refused';
}

/** Messages may or may not have been taken: the switch sent an error that names none of them, but may concern any. */
export class Unconfirmed extends Refused {
  override readonly name = 'Unconfirmed';
}

/** The peer's bytes break the protocol. */
class Violation extends Error {}

interface Waiter {
  readonly items: unknown[];
  /** Since it was asked, or since the last part of its reply. */
  seconds: number;
  resolve(reply: Message): void;
  reject(error: Error): void;
}

/** Messages that have no reply of their own: only an error comes back, under the message's XID. */
interface Batch {
  readonly first: number;
  readonly count: number;
  readonly errors: Map<number, string>;
  /** The first error meanwhile that matched no request. */
  doubt?: string;
}

export class Connection {
  dialect: Dialect;
  readonly log = new MessageLog();
  /** Resolves once a version is agreed. */
  readonly agreed: Promise<unknown>;
  /** Resolves with the reason. */
  readonly closed: Promise<string>;
  /** Set if Weft holds the master role as the leader of a pair. */
  generation?: bigint;
  /** Counts its port-status messages. */
  portEvents = 0;
  /** Takes what the switch sends of its own accord. */
  onEvent: (message: Message) => void = () => {};

  private readonly framer = new Framer();
  private readonly waiters = new Map<number, Waiter>();
  private readonly undecoded = new Map<
    number,
    { readonly kind: MultipartKind; readonly parts: Uint8Array[]; bytes: number }
  >();
  private readonly batches = new Set<Batch>();
  private readonly stopTimer: Cancel;
  private announceClosed: (reason: string) => void = () => {};
  private closeReason?: string;
  private greeted = false;
  private allowsOldest = false;
  private receivedBytes = 0;
  private nextXid = 1;
  private unawaited = 0;
  private silentSeconds = 0;

  constructor(
    private readonly channel: Channel,
    private readonly clock: Clock,
    private readonly logger: Log,
    private readonly versions: readonly Version[] = VERSIONS,
  ) {
    this.dialect = { version: versions.at(-1) ?? 6 };
    this.closed = new Promise((resolve) => {
      this.announceClosed = resolve;
    });
    this.agreed = this.replyTo(0, []);
    this.stopTimer = clock.every(1000, () => this.tick());
    channel.listen({ received: (bytes) => this.receive(bytes), closed: () => this.close('the connection closed') });
    this.send({ type: 'hello', versions });
  }

  get address(): string {
    return this.channel.address;
  }

  /** Whether `dialOldest` can be expected to work. */
  get reachesOldest(): boolean {
    return this.allowsOldest && this.channel.dialAgain !== undefined;
  }

  /** A second connection to the same switch, which offers only OpenFlow 1.0. */
  async dialOldest(): Promise<Connection> {
    const channel = await this.channel.dialAgain?.().catch((error) => {
      throw new ConnectionLost(messageOf(error));
    });
    if (!channel) throw new ConnectionLost('Weft does not dial this switch');
    const connection = new Connection(channel, this.clock, this.logger, [1]);
    await connection.agreed;
    return connection;
  }

  get open(): boolean {
    return this.closeReason === undefined;
  }

  send(message: Message, xid = FIRST_UNAWAITED_XID + (this.unawaited++ % FIRST_UNAWAITED_XID)): void {
    if (!this.open) return;
    const bytes = encode(this.dialect, xid, message);
    this.log.add(this.clock.now(), 'sent', bytes);
    this.channel.send(bytes);
  }

  async request<T extends Message['type']>(
    message: Message,
    replyType: T,
    items: unknown[] = [],
  ): Promise<MessageOf<T>> {
    const xid = this.reserve(1);
    this.send(message, xid);
    const reply = await this.replyTo(xid, items);
    if (reply.type === replyType) return reply as MessageOf<T>;
    this.close(`the switch answered ${message.type} with ${reply.type}`);
    throw new ConnectionLost(this.closeReason);
  }

  /**
   * The answer, or `undefined` from a switch that refuses the one request that `ask` makes, or passes over it in
   * silence. A switch that is only slow answers before the barrier (OpenFlow 1.5.1, section 6.2).
   */
  ifAnswered<T>(ask: () => Promise<T>): Promise<T | undefined> {
    const answer = ifSupported(ask());
    const xid = this.nextXid - 1;
    const giveUp = async (): Promise<void> => {
      await ifSupported(this.barrier());
      this.refuse(xid, 'the switch did not answer');
    };
    const cancel = this.clock.after(OPTIONAL_ANSWER_MS, () => attempt(this.logger, 'end a wait', giveUp));
    return answer.finally(cancel);
  }

  async barrier(): Promise<void> {
    await this.request({ type: 'barrier_request' }, 'barrier_reply');
  }

  /** A multipart request, with the items of all parts of its reply. */
  async list<K extends MultipartKind>(kind: K, request: Multipart[K]['request']): Promise<Multipart[K]['item'][]> {
    const items: Multipart[K]['item'][] = [];
    const reply = await this.request(
      { type: 'multipart_request', kind, ...request } as Message,
      'multipart_reply',
      items,
    );
    if (reply.kind === kind) return items;
    this.close(`the switch answered a request for ${kind} with ${reply.kind}`);
    throw new ConnectionLost(this.closeReason);
  }

  /** The parts of a multipart reply as they came, for the caller to decode at its own pace. Only the last is logged. */
  async listUndecoded<K extends MultipartKind>(kind: K, request: Multipart[K]['request']): Promise<Uint8Array[]> {
    const xid = this.reserve(1);
    const parts: Uint8Array[] = [];
    this.send({ type: 'multipart_request', kind, ...request } as Message, xid);
    this.undecoded.set(xid, { kind, parts, bytes: 0 });
    const reply = await this.replyTo(xid, []).finally(() => this.undecoded.delete(xid));
    if (reply.type === 'multipart_reply' && reply.kind === kind) return parts;
    this.close(`the switch answered a request for ${kind} with something else`);
    throw new ConnectionLost(this.closeReason);
  }

  /** `at` is when they came. They are decoded in turn, since a thousand switches may answer at once. */
  async readPortCounters(): Promise<{ at: number; ports: Multipart['port_stats']['item'][] }> {
    const parts = await this.listUndecoded('port_stats', {});
    const reading = { at: this.clock.now(), ports: [] as Multipart['port_stats']['item'][] };
    await pacer(this.clock, 0)();
    this.take(() => {
      for (const { message } of parts.map(decode))
        if (message.type === 'multipart_reply' && message.kind === 'port_stats') reading.ports.push(...message.items);
    });
    if (!this.open) throw new ConnectionLost(this.closeReason);
    return reading;
  }

  /**
   * Sends messages and a barrier, and gives the reasons for those that were refused, by index.
   * `then` runs once all were taken; errors that name a message while it runs count too, as in a bundle's commit.
   * Throws `Unconfirmed` if an error that matches no request comes before the barrier's reply.
   */
  async confirm(messages: readonly Message[], then?: () => Promise<unknown>): Promise<Map<number, string>> {
    const batch: Batch = { first: this.reserve(messages.length), count: messages.length, errors: new Map() };
    this.batches.add(batch);
    try {
      await this.sendAll(messages, batch);
      await this.barrier();
      if (batch.doubt) throw new Unconfirmed(batch.doubt);
      if (batch.errors.size === 0) await then?.();
    } catch (error) {
      if (batch.doubt && error instanceof Refused) throw new Unconfirmed(batch.doubt);
      if (!(error instanceof Refused) || batch.errors.size === 0) throw error;
    } finally {
      this.batches.delete(batch);
    }
    return batch.errors;
  }

  /** Whether the peer is still there. One that is not loses the connection within a few seconds. */
  async isAlive(): Promise<boolean> {
    this.silentSeconds = Math.max(this.silentSeconds, SILENT_SECONDS - 3);
    await this.request({ type: 'echo_request', data: NOTHING }, 'echo_reply').catch(() => {});
    return this.open;
  }

  close(reason: string): void {
    if (!this.open) return;
    this.closeReason = reason;
    this.stopTimer();
    this.channel.close();
    this.announceClosed(reason);
    for (const waiter of this.waiters.values()) waiter.reject(new ConnectionLost(reason));
    this.waiters.clear();
  }

  /** What the version cannot express counts as refused. */
  private async sendAll(messages: readonly Message[], { first, errors }: Batch): Promise<void> {
    const buffer = new MessageBuffer();
    const flush = (): void => {
      const bytes = buffer.take();
      this.log.add(this.clock.now(), 'sent', bytes);
      this.channel.send(bytes);
    };
    await forEachInTurns(this.clock, messages, (message, index) => {
      if (!this.open) throw new ConnectionLost(this.closeReason);
      try {
        buffer.add(this.dialect, first + index, message);
      } catch (error) {
        if (!(error instanceof InexpressibleError)) throw error;
        errors.set(index, error.message);
      }
      if (buffer.length >= BYTES_PER_SEND || index === messages.length - 1) flush();
    });
  }

  /** Consecutive XIDs, never 0: that is for what a switch sends unasked. */
  private reserve(count: number): number {
    if (this.nextXid + count > FIRST_UNAWAITED_XID) this.nextXid = 1;
    this.nextXid += count;
    return this.nextXid - count;
  }

  private replyTo(xid: number, items: unknown[]): Promise<Message> {
    if (!this.open) return Promise.reject(new ConnectionLost(this.closeReason));
    return new Promise((resolve, reject) => this.waiters.set(xid, { items, seconds: 0, resolve, reject }));
  }

  private tick(): void {
    this.silentSeconds++;
    const overdue = [...this.waiters.values()].filter((waiter) => ++waiter.seconds > UNANSWERED_SECONDS);
    if (this.silentSeconds > SILENT_SECONDS) this.close('the switch stopped answering');
    else if (overdue.length > 0) this.close('the switch left a request unanswered');
    else if (this.greeted && this.silentSeconds % ECHO_AFTER_SECONDS === 0)
      this.send({ type: 'echo_request', data: NOTHING });
  }

  private receive(bytes: Uint8Array): void {
    this.silentSeconds = 0;
    this.take(() => {
      // The second byte is the first message's type. Without this, any other protocol would wait out a time-out.
      if (this.receivedBytes < 2 && bytes[1 - this.receivedBytes])
        throw new Violation('it does not begin with a hello');
      this.receivedBytes += bytes.length;
      for (const frame of this.framer.push(bytes)) {
        this.take(() => {
          if (this.open && !this.setAside(frame)) this.dispatch(frame);
        });
      }
    });
  }

  /** Bytes that are not OpenFlow end the connection. A failure of Weft's own costs only the message at hand. */
  private take(read: () => void): void {
    try {
      read();
    } catch (error) {
      if (error instanceof WireError || error instanceof Violation)
        this.close(`the peer does not speak OpenFlow: ${error.message}`);
      else logFailure(this.logger, 'handle a message from a switch', error, { address: this.address });
    }
  }

  /** Keeps a part that `listUndecoded` waits for, and says whether it was one. The last ends the wait (OpenFlow 1.5.1, section 7.3.5). */
  private setAside(frame: Uint8Array): boolean {
    if (this.undecoded.size === 0 || frame[1] !== (this.dialect.version === 1 ? 17 : 19)) return false;
    const xid = new DataView(frame.buffer, frame.byteOffset).getUint32(4);
    const [reply, waiter] = [this.undecoded.get(xid), this.waiters.get(xid)];
    if (!reply || !waiter) return false;
    reply.parts.push(new Uint8Array(frame));
    reply.bytes += frame.length;
    if (reply.bytes > MAX_REPLY_BYTES || reply.parts.length > MAX_REPLY_ITEMS)
      throw new Violation('its reply does not end');
    waiter.seconds = 0;
    if ((frame[11] ?? 0) & 1) return true;
    const count = COUNTERS[reply.kind];
    if (count) this.dispatch(withoutItems(frame), count(frame));
    else this.dispatch(frame);
    return true;
  }

  private dispatch(frame: Uint8Array, itemsSetAside = 0): void {
    const envelope = decode(frame);
    const { version: wireVersion, xid, message } = envelope;
    if (message.type !== 'multipart_reply') this.log.add(this.clock.now(), 'received', frame);
    else this.log.add(this.clock.now(), 'received', withoutItems(frame), itemsSetAside + message.items.length);
    if (message.type === 'hello') this.greet(wireVersion, message);
    else if (message.type === 'error') this.fail(xid, explainError(envelope.version, message));
    else if (wireVersion !== this.dialect.version) throw new Violation('it changed its version');
    else if (message.type === 'echo_request') this.send({ type: 'echo_reply', data: message.data }, xid);
    else if (message.type.endsWith('_reply') || message.type === 'bundle_control') this.answer(xid, message);
    else this.announce(message);
  }

  private announce(message: Message): void {
    if (message.type === 'port_status') {
      if (isCaptureName(message.port.name)) return;
      this.portEvents++;
    }
    this.onEvent(message);
  }

  /** OpenFlow 1.5.1, section 6.3.3. */
  private greet(highest: number, hello: MessageOf<'hello'>): void {
    if (this.greeted) return;
    const version = this.versions.findLast((ours) => hello.versions?.includes(ours) ?? ours <= highest);
    if (!version) {
      this.send(errorMessage(this.dialect.version, 'OFPHFC_INCOMPATIBLE', NOTHING));
      this.close('the switch speaks none of OpenFlow 1.0 to 1.5');
      return;
    }
    this.dialect = { version };
    this.greeted = true;
    this.allowsOldest = hello.versions?.includes(1) ?? true;
    this.answer(0, hello);
  }

  private answer(xid: number, reply: Message): void {
    const waiter = this.waiters.get(xid);
    if (!waiter) return;
    waiter.seconds = 0;
    if (reply.type === 'multipart_reply') {
      if (waiter.items.push(...reply.items) > MAX_REPLY_ITEMS) throw new Violation('its reply does not end');
      if (reply.more) return;
    }
    this.waiters.delete(xid);
    waiter.resolve(reply);
  }

  /** Says whether a request was waiting. */
  private refuse(xid: number, reason: string): boolean {
    this.waiters.get(xid)?.reject(new Refused(reason));
    return this.waiters.delete(xid);
  }

  /**
   * An error may come under the XID of a request that was answered long ago: Open vSwitch drops an idle bundle with one
   * under that of its opening, and then takes the adds that follow into a new bundle.
   */
  private fail(xid: number, reason: string): void {
    if (this.refuse(xid, reason)) return;
    for (const { first, count, errors } of this.batches) {
      if (xid < first || xid >= first + count) continue;
      if (!errors.has(xid - first)) errors.set(xid - first, reason);
      return;
    }
    const isHarmless = xid >= FIRST_UNAWAITED_XID && xid < FIRST_UNAWAITED_XID + this.unawaited;
    if (!isHarmless) for (const batch of this.batches) batch.doubt ??= reason;
    if (isWorthRepeating(this.logger, `${this.address} ${isHarmless}`))
      this.logger.warn({ address: this.address, xid, reason }, 'a switch sent an error that no request waits for');
  }
}

/** The answer, or `undefined` from a switch that does not have the feature. */
export async function ifSupported<T>(answer: Promise<T>): Promise<T | undefined> {
  try {
    return await answer;
  } catch (error) {
    if (error instanceof Refused || error instanceof InexpressibleError) return undefined;
    throw error;
  }
}
