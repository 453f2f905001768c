/** One BFD session (RFC 5880), at Open vSwitch's default of a packet a second. */
import { pack, readBigint, readNumber } from '../../packet/bytes.ts';
import { datagramIn } from '../../packet/dissect.ts';
import { buildUdp } from '../../packet/index.ts';

export const BFD_INTERVAL = 1000;
const DETECT_MULTIPLIER = 3;
const CONTROL_PORT = 3784;
const CONTROL_BYTES = 24;
/** The defaults of `bfd_local_dst_mac`, `bfd_src_ip` and `bfd_dst_ip`. */
const DESTINATION_MAC = 0x0023_2000_0001n;
const IP = { version: 4, source: 0xa9fe_0101n, destination: 0xa9fe_0100n, ttl: 255 } as const;

/** Both by their numbers on the wire. */
const STATES = ['admin_down', 'down', 'init', 'up'] as const;
const DIAGNOSTICS = ['No Diagnostic', 'Control Detection Time Expired', '', 'Neighbor Signaled Session Down'] as const;
type State = (typeof STATES)[number];

/** The control packet in a frame, if it has one. */
export function controlPacketIn(bytes: Uint8Array): Uint8Array | undefined {
  const datagram = readBigint(bytes, 0, 6) === DESTINATION_MAC ? datagramIn(bytes) : undefined;
  return datagram?.port === CONTROL_PORT ? datagram.data : undefined;
}

export class Bfd {
  private state: State = 'down';
  private diagnostic = 0;
  private remote = { state: 'down' as State, diagnostic: 0, discriminator: 0 };
  private unanswered = 0;
  private flaps = 0;

  /** `changed` is to send a packet at once. */
  constructor(
    private readonly discriminator: number,
    private readonly changed: () => void,
  ) {}

  get forwarding(): boolean {
    return this.state === 'up';
  }

  /** As in the column `bfd_status`. */
  get status(): Record<string, string> {
    return {
      diagnostic: DIAGNOSTICS[this.diagnostic] ?? '',
      flap_count: String(this.flaps),
      forwarding: String(this.forwarding),
      remote_diagnostic: DIAGNOSTICS[this.remote.diagnostic] ?? '',
      remote_state: this.remote.state,
      state: this.state,
    };
  }

  frame(source: bigint): Uint8Array {
    const microseconds = [1000 * BFD_INTERVAL, 4] as const;
    const control = pack(
      [0x20 | this.diagnostic, 1],
      [STATES.indexOf(this.state) << 6, 1],
      [DETECT_MULTIPLIER, 1],
      [CONTROL_BYTES, 1],
      [this.discriminator, 4],
      [this.remote.discriminator, 4],
      microseconds,
      microseconds,
      [0, 4],
    );
    const ports = { sourcePort: 0xc000 | (this.discriminator & 0x3fff), destinationPort: CONTROL_PORT };
    return buildUdp({ source, destination: DESTINATION_MAC }, IP, ports, control);
  }

  /** Section 6.8.6. */
  receive(control: Uint8Array): void {
    if (control.length < CONTROL_BYTES) return;
    const state = STATES[readNumber(control, 1, 1) >> 6] ?? 'down';
    const diagnostic = readNumber(control, 0, 1) & 0x1f;
    const isNews = state !== this.remote.state;
    this.remote = { state, diagnostic, discriminator: readNumber(control, 4, 4) };
    this.unanswered = 0;
    if (state === 'down' && this.state === 'up') this.become('down', 3);
    else if (state === 'down' && this.state === 'down') this.become('init', this.diagnostic);
    else if (this.state !== 'up' && (state === 'init' || (state === 'up' && this.state === 'init')))
      this.become('up', 0);
    else if (isNews) this.changed();
  }

  /** It counts its own packets and not the time, so a process that has slept takes no tunnel down. */
  tick(): void {
    if (this.state === 'down' || ++this.unanswered <= DETECT_MULTIPLIER) return;
    this.remote = { state: 'down', diagnostic: 0, discriminator: 0 };
    this.become('down', 1);
  }

  private become(state: State, diagnostic: number): void {
    if (this.forwarding !== (state === 'up')) this.flaps++;
    [this.state, this.diagnostic] = [state, diagnostic];
    this.changed();
  }
}
