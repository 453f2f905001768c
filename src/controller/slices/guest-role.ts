/** A guest's role on one connection, and what it hears unasked in that role (OpenFlow 1.3.5, 7.3.9 and 7.3.10). */
import { Denied } from '../../fabric/slices/denied.ts';
import type { AsyncSetting, Message, MessageOf, Role } from '../../openflow/messages.ts';
import type { Version } from '../../openflow/model.ts';
import { NO_GENERATION } from '../switches/role.ts';

const EVENTS: readonly Message['type'][] = ['packet_in', 'port_status', 'flow_removed'];
const PORT_REASONS = ['add', 'delete', 'modify'];

/** For each event a slave's reasons, then a master's. A slave hears only of ports. */
const DEFAULT_EVENTS = [0, 0b11, 0b111, 0b111, 0, 0b1111].map((reasons, type) => ({ type, reasons }));

export class GuestRole {
  events: readonly AsyncSetting[] = DEFAULT_EVENTS;
  private role: Role = 'equal';

  /** The generation ID is the switch's, so it outlasts the connection. */
  constructor(private readonly election: { generation?: bigint }) {}

  get isSlave(): boolean {
    return this.role === 'slave';
  }

  /** Throws `Denied`. Nicira's request for OpenFlow 1.0 has no generation ID. */
  take({ role, generation }: MessageOf<'role_request' | 'role_reply'>, version: Version): Message {
    const { election } = this;
    if (version > 1 && (role === 'master' || role === 'slave')) {
      if (BigInt.asIntN(64, generation - (election.generation ?? generation)) < 0n)
        throw new Denied('OFPRRFC_STALE', `the switch has seen generation ${election.generation}`);
      election.generation = generation;
    }
    if (role !== 'nochange') this.role = role;
    return {
      type: 'role_reply',
      role: this.role,
      generation: version > 1 ? (election.generation ?? NO_GENERATION) : 0n,
    };
  }

  hears(event: MessageOf<'packet_in' | 'port_status' | 'flow_removed'>): boolean {
    const wanted = 2 * EVENTS.indexOf(event.type) + (this.isSlave ? 0 : 1);
    const reason = event.type === 'port_status' ? PORT_REASONS.indexOf(event.reason) : event.reason;
    return this.events.some(({ type, reasons }) => type === wanted && (reasons >> reason) & 1);
  }
}
