/** The switch's side of one OpenFlow 1.3 connection. */
import { EXPERIMENTER } from '../../openflow/fields.ts';
import type { Message, MessageOf, MultipartReply, MultipartRequest, Role } from '../../openflow/messages.ts';
import { PORT } from '../../openflow/model.ts';
import { decode, encode, errorMessage, Framer, InexpressibleError } from '../../openflow/wire/index.ts';
import { ETHERNET_HEADER } from '../../packet/layout.ts';
import { Packet } from '../../pipeline/index.ts';
import type { Burst } from '../cabling.ts';
import type { MemoryChannel } from '../memory-channel.ts';
import type { SwitchPlan } from '../plan.ts';
import { admitActions } from './admission.ts';
import { Bundles, type Request } from './bundles.ts';
import { applyChange } from './changes.ts';
import type { Dataplane } from './dataplane.ts';
import { TABLE_COUNT } from './flows.ts';
import { answer } from './multipart.ts';
import { Refusal } from './refusal.ts';
import { TLV_LIMITS } from './tlv.ts';
import { Transaction } from './transaction.ts';

const VERSION = 4;
const DIALECT = { version: VERSION, nicira: true } as const;
/** Statistics of flows, tables, ports, groups and queues. */
const CAPABILITIES = 0x4f;
const QUOTED_BYTES = 64;
const NO_GENERATION = 0xffff_ffff_ffff_ffffn;
const HELLO = 0;
const MULTIPART_REQUEST = 18;

/** Outlives connections, so that a deposed master cannot come back. */
export interface Election {
  generation?: bigint;
}

export interface SessionOwner {
  readonly plan: SwitchPlan;
  readonly dataplane: Dataplane;
  readonly election: Election;
  transmit(bursts: readonly Burst[]): void;
  closed(): void;
}

export class Session {
  private readonly framer = new Framer();
  private readonly bundles = new Bundles((requests) => this.commit(requests));
  private phase: 'greeting' | 'open' | 'closed' = 'greeting';
  private role: Role = 'equal';
  private missSendLength = 128;
  /** What waits to go out while the switch is stalled. */
  private held: Uint8Array[] | undefined;

  constructor(
    private readonly channel: MemoryChannel,
    private readonly owner: SessionOwner,
  ) {
    channel.listen({ received: (bytes) => this.receive(bytes), closed: () => owner.closed() });
    this.send(0, { type: 'hello', versions: [VERSION] });
  }

  /** A slave hears only of ports. Packet-ins do not wait out a stall. */
  notify(message: Message): void {
    if (this.phase !== 'open' || (this.role === 'slave' && message.type !== 'port_status')) return;
    if (!this.held || message.type !== 'packet_in') this.send(0, message);
  }

  stall(stalled: boolean): void {
    this.channel.pause(stalled);
    if (!stalled) for (const bytes of this.held ?? []) this.channel.send(bytes);
    this.held = stalled ? (this.held ?? []) : undefined;
  }

  close(): void {
    this.phase = 'closed';
    this.channel.close();
  }

  private send(xid: number, message: Message): void {
    const bytes = write(xid, message);
    if (this.held) this.held.push(bytes);
    else this.channel.send(bytes);
  }

  private refuse({ xid, bytes }: Omit<Request, 'message'>, { reason }: Refusal): void {
    this.send(xid, errorMessage(VERSION, reason, bytes.subarray(0, QUOTED_BYTES)));
  }

  private receive(chunk: Uint8Array): void {
    for (const bytes of this.split(chunk)) {
      if (this.phase === 'closed') return;
      const xid = new DataView(bytes.buffer, bytes.byteOffset).getUint32(4);
      try {
        if (this.phase === 'greeting') this.greet(bytes);
        else this.serve({ xid, bytes, message: read(bytes) });
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
        this.refuse({ xid, bytes }, error);
        if (this.phase === 'greeting') this.close();
      }
    }
  }

  /** After a length that cannot be, there is no finding the next message. */
  private split(chunk: Uint8Array): Uint8Array[] {
    try {
      return this.framer.push(chunk);
    } catch {
      this.close();
      return [];
    }
  }

  private greet(bytes: Uint8Array): void {
    const hello = bytes[1] === HELLO ? read(bytes) : undefined;
    const agrees = hello?.type === 'hello' && (hello.versions?.includes(VERSION) ?? (bytes[0] ?? 0) >= VERSION);
    if (!agrees) throw new Refusal('OFPHFC_INCOMPATIBLE');
    this.phase = 'open';
  }

  private serve(request: Request): void {
    const reply = this.replyTo(request);
    if (reply) this.send(request.xid, reply);
  }

  private replyTo(request: Request): Message | undefined {
    const { message } = request;
    const { plan, dataplane } = this.owner;
    switch (message.type) {
      case 'hello':
      case 'error':
      case 'echo_reply':
        return undefined;
      case 'echo_request':
        return { type: 'echo_reply', data: message.data };
      case 'barrier_request':
        return { type: 'barrier_reply' };
      case 'features_request': {
        const limits = { buffers: 0, tables: TABLE_COUNT, capabilities: CAPABILITIES };
        return { type: 'features_reply', dpid: plan.dpid, auxiliaryId: 0, ...limits };
      }
      case 'get_config_request':
        return { type: 'get_config_reply', fragments: dataplane.fragments, missSendLength: this.missSendLength };
      case 'set_config':
        if (message.fragments === 'reassemble') throw new Refusal('OFPSCFC_BAD_FLAGS');
        if (this.role !== 'slave') dataplane.fragments = message.fragments;
        this.missSendLength = message.missSendLength;
        return undefined;
      case 'role_request':
        return this.takeRole(message);
      case 'multipart_request':
        return this.list(message);
      case 'queue_config_request':
        if (message.port !== PORT.ANY && !dataplane.ports.has(message.port)) throw new Refusal('OFPQOFC_BAD_PORT');
        return { type: 'queue_config_reply', port: message.port, queues: [] };
      case 'tlv_table_request':
        return { type: 'tlv_table_reply', ...TLV_LIMITS, mappings: dataplane.tlvMappings };
      case 'experimenter': {
        const known = message.experimenter === EXPERIMENTER.nicira || message.experimenter === EXPERIMENTER.onf;
        throw new Refusal(known ? 'OFPBRC_BAD_SUBTYPE' : 'OFPBRC_BAD_VENDOR');
      }
      case 'unknown':
        throw new Refusal(message.wireType === MULTIPART_REQUEST ? 'OFPBRC_BAD_STAT' : 'OFPBRC_BAD_TYPE');
      default:
        return this.change(request);
    }
  }

  private change(request: Request): Message | undefined {
    const { message } = request;
    if (this.owner.plan.bundles === false && message.type.startsWith('bundle_')) throw new Refusal('OFPBRC_BAD_VENDOR');
    if (this.role === 'slave') throw new Refusal('OFPBRC_IS_SECONDARY');
    if (message.type === 'bundle_control') return { ...message, control: this.bundles.control(message), flags: 0 };
    if (message.type === 'bundle_add') this.bundles.add(message, { ...request, message: message.message });
    else if (message.type === 'packet_out') this.sendPacket(message);
    else Transaction.run((transaction) => applyChange(this.owner.dataplane, message, transaction));
    return undefined;
  }

  /** The message at fault gets its own error, and then the commit gets one. */
  private commit(requests: readonly Request[]): void {
    Transaction.run((transaction) => {
      for (const request of requests) {
        try {
          applyChange(this.owner.dataplane, request.message, transaction);
        } catch (error) {
          if (!(error instanceof Refusal)) throw error;
          this.refuse(request, error);
          throw new Refusal('OFPBFC_MSG_FAILED');
        }
      }
    });
  }

  private sendPacket({ buffer, inPort, actions, data }: MessageOf<'packet_out'>): void {
    const { dataplane } = this.owner;
    if (buffer !== undefined) throw new Refusal('OFPBRC_BUFFER_UNKNOWN');
    if (inPort > PORT.MAX && inPort < PORT.CONTROLLER) throw new Refusal('OFPBRC_BAD_PORT');
    if (data.length < ETHERNET_HEADER) throw new Refusal('OFPBRC_BAD_PACKET');
    admitActions(actions, dataplane);
    this.owner.transmit(dataplane.forward(Packet.arriving(new Uint8Array(data), inPort), actions));
  }

  /** OpenFlow 1.3.5, section 6.3.5: generations are compared as a distance, so that they can wrap. */
  private takeRole({ role, generation }: MessageOf<'role_request' | 'role_reply'>): Message {
    const { election } = this.owner;
    if (role === 'master' || role === 'slave') {
      if (BigInt.asIntN(64, generation - (election.generation ?? generation)) < 0n) throw new Refusal('OFPRRFC_STALE');
      election.generation = generation;
    }
    if (role !== 'nochange') this.role = role;
    return { type: 'role_reply', role: this.role, generation: election.generation ?? NO_GENERATION };
  }

  private list(request: MultipartRequest): Message {
    const { plan, dataplane } = this.owner;
    const description = {
      manufacturer: 'Weft',
      hardware: 'Simulated switch',
      software: 'Weft simulator',
      serial: plan.dpid,
      datapath: plan.name,
    };
    const items = answer({ dataplane, description, now: dataplane.chassis.clock.now() }, request);
    return { type: 'multipart_reply', kind: request.kind, more: false, items } as MultipartReply;
  }
}

function read(bytes: Uint8Array): Message {
  if (bytes[0] !== VERSION && bytes[1] !== HELLO) throw new Refusal('OFPBRC_BAD_VERSION');
  try {
    return decode(bytes).message;
  } catch {
    throw new Refusal('OFPBRC_BAD_LEN');
  }
}

/** A flow can fit a flow-mod, yet be too long for a reply with its statistics. */
function write(xid: number, message: Message): Uint8Array {
  try {
    return encode(DIALECT, xid, message);
  } catch (error) {
    if (!(error instanceof InexpressibleError)) throw error;
    return encode(DIALECT, xid, errorMessage(VERSION, 'OFPBRC_BAD_LEN', new Uint8Array()));
  }
}
