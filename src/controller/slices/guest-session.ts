/** Poses as one switch to a guest, for the length of one connection. */
import { asDenied, cutPacketOut } from '../../fabric/slices/cut.ts';
import { Denied } from '../../fabric/slices/denied.ts';
import type { Channel } from '../../openflow/channel.ts';
import type { Message, MessageOf, PortDescription } from '../../openflow/messages.ts';
import { FLOW_FLAG, type Group, PORT, type Version } from '../../openflow/model.ts';
import { ERRORS } from '../../openflow/wire/error-table.ts';
import { decode, InexpressibleError, WireError } from '../../openflow/wire/index.ts';
import { ETHERNET_HEADER } from '../../packet/layout.ts';
import { Packet } from '../../pipeline/index.ts';
import type { Clock } from '../../runtime/clock.ts';
import { type Log, logFailure, messageOf } from '../../runtime/log.ts';
import { TokenBuckets } from '../../runtime/token-bucket.ts';
import { ConnectionLost, ifSupported, Refused } from '../switches/connection.ts';
import { type Asking, answer, featuresOf, mayUseQueue, portsOf } from './answers.ts';
import { applyChange, type Undo } from './changes.ts';
import type { GuestRecord } from './guest-record.ts';
import { asMeant, unknownRequest } from './guest-requests.ts';
import { GuestRole } from './guest-role.ts';
import { GuestWire, xidOf } from './guest-wire.ts';
import type { Lease } from './lease.ts';

export interface SessionParts {
  readonly clock: Clock;
  readonly log: Log;
  settings(): Pick<Asking, 'describesSlice' | 'maxAge'>;
  /** It has sent this packet out. */
  sentOut(lease: Lease, packet: Packet): void;
  connected(): void;
  closed(reason: string): void;
}

/** A change that the switch has yet to take. */
interface Pending {
  readonly frame: Uint8Array;
  readonly type: string;
  readonly keys: ReadonlySet<string>;
  readonly undo: Undo;
}

const MESSAGES_PER_TURN = 200;
const LIMITED = /_(mod|delete|out)$|^(multipart|queue_config)_request$/;
const WHOLE_PACKET = 0xffff;

export class GuestSession {
  private readonly wire: GuestWire;
  private pending: Pending[] = [];
  private sending: Promise<void> = Promise.resolve();
  private ports = new Map<number, PortDescription>();
  private allowance?: { readonly rate: number; readonly buckets: TokenBuckets<null> };
  private readonly role: GuestRole;
  private missSendLength = WHOLE_PACKET;
  private busy = false;
  /** When the oldest message in the inbox came. The clock's whole milliseconds are too coarse for it. */
  private arrivedAt?: number;

  constructor(
    channel: Channel,
    private readonly lease: Lease,
    private readonly record: GuestRecord,
    private readonly parts: SessionParts,
  ) {
    this.role = new GuestRole(lease);
    this.wire = new GuestWire(channel, parts.clock, {
      greeted: (version) => {
        try {
          this.begin(version);
        } catch (error) {
          this.fail(error);
        }
      },
      received: () => void this.serve(),
      closed: (reason) => this.end(reason),
    });
  }

  /** Once the two have agreed on one. */
  get version(): Version | undefined {
    return this.wire.open ? this.wire.version : undefined;
  }

  close(reason: string): void {
    this.wire.close(reason);
  }

  /** What a switch says unasked. */
  notify(message: MessageOf<'packet_in' | 'port_status' | 'flow_removed'>): void {
    try {
      if (this.version && this.role.hears(message)) this.send(0, message);
      else this.record.count('dropped', message.type);
    } catch (error) {
      if (!(error instanceof InexpressibleError)) throw error;
      this.record.count('dropped', message.type);
    }
  }

  /** Tells the guest how its ports differ from what it was last told, whether the switch or the flowspace changed. */
  reportPorts(): void {
    const old = this.ports;
    this.ports = new Map(portsOf(this.lease).map((port) => [port.number, port]));
    if (!this.version) return;
    for (const [number, port] of old)
      if (!this.ports.has(number)) this.notify({ type: 'port_status', reason: 'delete', port });
    for (const [number, port] of this.ports) {
      const known = old.get(number);
      if (known !== port && JSON.stringify(known) !== JSON.stringify(port))
        this.notify({ type: 'port_status', reason: known ? 'modify' : 'add', port });
    }
  }

  private begin(version: Version): void {
    const { lease } = this;
    this.ports = new Map(portsOf(lease).map((port) => [port.number, port]));
    lease.onRemoved = (flow, reason) => {
      if (flow.written.flags & FLOW_FLAG.send_flow_rem)
        this.notify({ type: 'flow_removed', reason, stats: lease.flows.statsOf(flow) });
    };
    lease.guestIs(version);
    this.noteChange(new Uint8Array(8), 'hello', undefined);
    this.flush();
    this.parts.connected();
  }

  private end(reason: string): void {
    this.lease.onRemoved = () => {};
    if (this.wire.version) this.lease.guestIs(undefined);
    this.parts.closed(reason);
  }

  /** One message after another, in turns, and never far ahead of the switch: a guest can hold up only itself. */
  private async serve(): Promise<void> {
    this.arrivedAt ??= performance.now();
    if (this.busy) return;
    this.busy = true;
    try {
      for (let frames = this.wire.takeInbox(); frames.length > 0; frames = this.wire.takeInbox()) {
        const arrivedAt = this.arrivedAt ?? performance.now();
        this.arrivedAt = undefined;
        for (const [index, frame] of frames.entries()) {
          if (!this.wire.open) return;
          await this.take(frame);
          this.record.served(this.parts.clock.now(), performance.now() - arrivedAt);
          if (index % MESSAGES_PER_TURN === MESSAGES_PER_TURN - 1)
            await Promise.all([this.flush(), this.parts.clock.breathe()]);
        }
        this.flush();
      }
    } catch (error) {
      this.fail(error);
    } finally {
      this.busy = false;
    }
  }

  private async take(frame: Uint8Array): Promise<void> {
    let type = 'unknown';
    try {
      if (frame[0] !== this.version) throw new Denied('OFPBRC_BAD_VERSION', 'it is of another version');
      const { message, version } = decode(frame);
      type = message.type;
      this.record.count('received', type);
      if (LIMITED.test(type) && !this.isWithinRate())
        throw new Denied('OFPBRC_EPERM', 'the slice is over its rate limit');
      const reply = await this.replyTo(asMeant(message, frame, version), frame, version);
      if (reply) this.send(xidOf(frame), reply);
    } catch (error) {
      this.refuse(frame, type, deniedFor(error));
    }
  }

  private async replyTo(message: Message, frame: Uint8Array, version: Version): Promise<Message | undefined> {
    const { lease } = this;
    switch (message.type) {
      case 'error':
        return undefined;
      case 'features_request':
        return featuresOf(lease, version);
      case 'get_config_request':
        return { type: 'get_config_reply', fragments: 'normal', missSendLength: this.missSendLength };
      case 'set_config':
        if (message.fragments !== 'normal')
          throw new Denied('OFPSCFC_EPERM', "the fragment mode is the whole switch's");
        this.missSendLength = message.missSendLength;
        return undefined;
      case 'role_request':
        return this.role.take(message, version);
      case 'get_async_request':
        return { type: 'get_async_reply', settings: this.role.events };
      case 'set_async':
        this.role.events = message.settings;
        return undefined;
      case 'barrier_request':
        await this.flush();
        await lease.target.barrier();
        return { type: 'barrier_reply' };
      case 'multipart_request':
        await this.flush();
        return answer({ lease, version, ...this.parts.settings() }, message);
      case 'queue_config_request':
        return this.queuesOf(message.port);
      case 'unknown':
        throw unknownRequest(frame, version);
    }
    if (this.role.isSlave) throw new Denied('OFPBRC_IS_SECONDARY', 'the guest has taken the slave role');
    if (message.type === 'packet_out') await this.sendOut(message);
    else await this.change(message, frame, version);
    return undefined;
  }

  private async change(message: Message, frame: Uint8Array, version: Version): Promise<void> {
    const { lease } = this;
    const removes = message.type === 'flow_mod' && message.command.startsWith('delete');
    // A flow that is reported as removed has its last counters with it.
    if (removes && lease.flows.hasWatched) await lease.count(this.parts.settings().maxAge);
    if (message.type === 'group_mod' && message.command !== 'add') await this.makeWayFor(message.group, frame);
    lease.placer.takeChanged();
    this.noteChange(frame, message.type, applyChange(lease, message, version));
    // A group or meter may take the ID of one that has just gone, and must be there before what uses it.
    if (message.type !== 'flow_mod') await this.flush();
  }

  /** Rules that must not use the group as it will be have left the switch before it changes. */
  private async makeWayFor(group: Group, frame: Uint8Array): Promise<void> {
    this.lease.narrowUsersOf(group);
    this.noteChange(frame, 'group_mod', undefined);
    await this.flush();
  }

  private async sendOut({ buffer, inPort, actions, data }: MessageOf<'packet_out'>): Promise<void> {
    const { lease } = this;
    if (buffer !== undefined) throw new Denied('OFPBRC_BUFFER_UNKNOWN', 'no packet is buffered');
    if (data.length < ETHERNET_HEADER) throw new Denied('OFPBRC_BAD_LEN', 'the packet is too short');
    if (actions.some((action) => action.type === 'output' && action.port === PORT.TABLE)) await this.flush();
    else this.flush();
    const packet = Packet.arriving(data, inPort === PORT.ANY ? PORT.CONTROLLER : inPort);
    const allowed = cutPacketOut(lease.estate, packet, actions);
    if (allowed.length === 0) return;
    lease.target.sendPacket({ inPort: packet.inPort, actions: allowed, data });
    this.parts.sentOut(lease, packet);
  }

  private async queuesOf(port: number): Promise<Message> {
    const { lease } = this;
    const { ports } = lease.estate.plot;
    if (port !== PORT.ANY && !ports.includes(port))
      throw new Denied('OFPQOFC_BAD_PORT', `port ${port} is not the slice's`);
    const { target } = lease;
    const queues = await ifSupported(
      target.live.dialect.version > 4
        ? target.list('queues', { port })
        : target.readQueues(port).then((reply) => reply.queues),
    );
    const own = (queues ?? []).filter(
      (one) => (port !== PORT.ANY || ports.includes(one.port)) && mayUseQueue(lease, one.queue),
    );
    return { type: 'queue_config_reply', port, queues: own };
  }

  private noteChange(frame: Uint8Array, type: string, undo: Undo): void {
    this.pending.push({ frame, type, keys: this.lease.placer.takeChanged(), undo });
  }

  /** Resolves once the switch has answered for all changes so far. One that it refuses is taken back, and reported. */
  private flush(): Promise<void> {
    const { pending } = this;
    const { placer } = this.lease;
    if (pending.length === 0) return this.sending;
    this.pending = [];
    const send = async (): Promise<void> => {
      const refusals = new Map(
        (await placer.send([...new Set(pending.flatMap(({ keys }) => [...keys]))])).map(({ key, reason }) => [
          key,
          reason,
        ]),
      );
      if (refusals.size === 0) return;
      const refused = pending.flatMap((change) => {
        const reason = change.undo && [...change.keys].map((key) => refusals.get(key)).find(Boolean);
        return reason ? { ...change, reason } : [];
      });
      for (const { undo } of refused.toReversed()) undo?.();
      await placer.send([...placer.takeChanged()]);
      for (const { frame, type, reason } of refused) this.refuse(frame, type, deniedFor(new Refused(reason)));
    };
    this.sending = Promise.all([this.sending, send().catch((error) => this.fail(error))]).then(() => {});
    return this.sending;
  }

  private isWithinRate(): boolean {
    const { rate_limit: rate } = this.lease.slice;
    if (rate === undefined) return true;
    if (this.allowance?.rate !== rate) this.allowance = { rate, buckets: new TokenBuckets({ rate, burst: rate }) };
    return this.allowance.buckets.take(null, this.parts.clock.now());
  }

  private send(xid: number, message: Message): void {
    this.wire.send(xid, message);
    this.record.count('sent', message.type);
  }

  private refuse(frame: Uint8Array, type: string, { code: exact, message }: Denied): void {
    const code = this.wire.refuse(frame, exact);
    this.record.count('sent', 'error');
    this.record.refused({ at: this.parts.clock.now(), message: type, error: code, reason: message });
  }

  private fail(error: unknown): void {
    logFailure(this.parts.log, "serve a guest's message", error, { slice: this.lease.slice.name });
    this.close(error instanceof ConnectionLost ? 'the switch went away' : messageOf(error));
  }
}

/** Throws what is no fault of the guest's message. */
function deniedFor(cause: unknown): Denied {
  const error = asDenied(cause);
  if (error instanceof Denied) return error;
  if (error instanceof WireError) return new Denied('OFPBRC_BAD_LEN', error.message);
  if (!(error instanceof Refused || error instanceof InexpressibleError)) throw error;
  const [, name = ''] = /\((\w+)\)$/.exec(error.message) ?? [];
  return new Denied(Object.hasOwn(ERRORS, name) ? name : 'OFPBRC_EPERM', `the switch cannot take it: ${error.message}`);
}
