/** The switch's side of an OpenFlow connection to a guest: the greeting, keep-alive, and a bounded inbox. */
import type { Channel } from '../../openflow/channel.ts';
import type { Message } from '../../openflow/messages.ts';
import type { Version } from '../../openflow/model.ts';
import { decode, encode, errorMessage, Framer } from '../../openflow/wire/index.ts';
import type { Cancel, Clock } from '../../runtime/clock.ts';
import { messageOf } from '../../runtime/log.ts';

const VERSIONS: readonly Version[] = [1, 4];
const NOTHING = new Uint8Array();
const [HELLO, ECHO_REQUEST, ECHO_REPLY] = [0, 2, 3];
const QUOTED_BYTES = 64;

/** For errors that only a vendor has a number for: a guest is promised no extensions. */
const STAND_INS: readonly (readonly [RegExp, string])[] = [
  [/BAC_|BIC_/, 'OFPBAC_BAD_ARGUMENT'],
  [/BMC_|FMFC_/, 'OFPFMFC_EPERM'],
];

/** An echo is answered only after all that was sent before it, so this also bounds what waits for a slow guest. */
const ECHO = { everySeconds: 2, patienceSeconds: 6 } as const;
const MOST_WAITING_BYTES = 32 * 1024 * 1024;

export interface WireListener {
  greeted(version: Version): void;
  /** There is something in the inbox. */
  received(): void;
  closed(reason: string): void;
}

export class GuestWire {
  version?: Version;
  open = true;
  private readonly framer = new Framer();
  private readonly stopTimer: Cancel;
  private inbox: Uint8Array[] = [];
  private waitingBytes = 0;
  private unansweredSeconds = 0;

  constructor(
    private readonly channel: Channel,
    clock: Clock,
    private readonly listener: WireListener,
  ) {
    this.stopTimer = clock.every(1000, () => this.tick());
    channel.listen({
      received: (bytes) => this.receive(bytes),
      closed: () => this.close('the guest closed the connection'),
    });
    this.send(0, { type: 'hello', versions: VERSIONS });
  }

  /** Throws `InexpressibleError`. */
  send(xid: number, message: Message): void {
    if (this.open) this.channel.send(encode({ version: this.version ?? 4 }, xid, message));
  }

  /** Answers a message with the error of this name, or the nearest in the guest's version. Gives the name that it sent. */
  refuse(frame: Uint8Array, name: string): string {
    const version = this.version ?? 4;
    const quoted = frame.subarray(0, QUOTED_BYTES);
    const isStandard = errorMessage(version, name, quoted).experimenter === undefined;
    const sent = isStandard ? name : (STAND_INS.find(([kind]) => kind.test(name))?.[1] ?? 'OFPBRC_EPERM');
    this.send(xidOf(frame), errorMessage(version, sent, quoted));
    return sent;
  }

  takeInbox(): Uint8Array[] {
    const { inbox } = this;
    this.inbox = [];
    this.waitingBytes = 0;
    return inbox;
  }

  close(reason: string): void {
    if (!this.open) return;
    this.open = false;
    this.stopTimer();
    this.channel.close();
    this.listener.closed(reason);
  }

  private tick(): void {
    if (++this.unansweredSeconds > ECHO.everySeconds + ECHO.patienceSeconds) this.close('the guest stopped answering');
    else if (this.version && this.unansweredSeconds === ECHO.everySeconds)
      this.send(0, { type: 'echo_request', data: NOTHING });
  }

  private receive(bytes: Uint8Array): void {
    try {
      for (const frame of this.framer.push(bytes)) if (this.open) this.take(frame);
    } catch (error) {
      this.close(`the guest does not speak OpenFlow: ${messageOf(error)}`);
    }
    if (this.waitingBytes > MOST_WAITING_BYTES) this.close('the guest sends more than Weft can take');
    if (this.open && this.inbox.length > 0) this.listener.received();
  }

  private take(frame: Uint8Array): void {
    if (!this.version) this.greet(frame);
    else if (frame[1] === ECHO_REPLY) this.unansweredSeconds = 0;
    else if (frame[1] === ECHO_REQUEST) this.send(xidOf(frame), { type: 'echo_reply', data: frame.subarray(8) });
    else if (frame[1] !== HELLO) {
      this.inbox.push(new Uint8Array(frame));
      this.waitingBytes += frame.length + QUOTED_BYTES;
    }
  }

  /** OpenFlow 1.3.5, section 6.3.1. */
  private greet(frame: Uint8Array): void {
    const { message } = decode(frame);
    if (message.type !== 'hello') throw new Error('it does not begin with a hello');
    const agreed = message.versions
      ? VERSIONS.findLast((ours) => message.versions?.includes(ours))
      : Math.min(4, frame[0] ?? 0);
    this.version = VERSIONS.find((ours) => ours === agreed);
    this.unansweredSeconds = 0;
    if (this.version) {
      this.listener.greeted(this.version);
      return;
    }
    this.refuse(frame, 'OFPHFC_INCOMPATIBLE');
    this.close('the guest speaks neither OpenFlow 1.0 nor 1.3');
  }
}

export function xidOf(frame: Uint8Array): number {
  return new DataView(frame.buffer, frame.byteOffset).getUint32(4);
}
