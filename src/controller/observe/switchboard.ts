/** Gives each new connection to its switch, and settles which one speaks for a datapath ID that two claim. */
import type { Channel } from '../../openflow/channel.ts';
import type { Dpid } from '../../openflow/model.ts';
import { WireError } from '../../openflow/wire/index.ts';
import type { Clock } from '../../runtime/clock.ts';
import { type Log, logFailure, messageOf } from '../../runtime/log.ts';
import { Connection, Refused } from '../switches/connection.ts';
import { readFeatures, type SwitchProfile, shakeHands } from '../switches/handshake.ts';
import { becomeMaster } from '../switches/role.ts';

export interface SwitchboardParts {
  readonly readOnly: boolean;
  readonly generation?: bigint;
  readonly allowed?: ReadonlySet<Dpid>;
  /** This connection now speaks for the switch, until it closes. */
  attach(connection: Connection, profile: SwitchProfile): Promise<void>;
}

export interface Rival {
  readonly dpid: Dpid;
  readonly address: string;
  readonly holder: string;
}

export class Switchboard {
  /** Connections that wait behind another one with their datapath ID. */
  readonly rivals = new Map<Connection, Rival>();
  private readonly holders = new Map<Dpid, Connection>();
  private readonly observers = new WeakSet<Connection>();
  private readonly connections = new Set<Connection>();

  constructor(
    private readonly parts: SwitchboardParts,
    private readonly clock: Clock,
    private readonly log: Log,
  ) {}

  /** Resolves with the reason once it has closed. One that is `observed` was dialled only to look, and gives way. */
  async accept(peer: Channel | Connection, observed = false): Promise<string> {
    const connection = peer instanceof Connection ? peer : new Connection(peer, this.clock, this.log);
    const { allowed } = this.parts;
    // Taking the master role would make a slave of the bridge's own controller.
    const generation = observed ? undefined : this.parts.generation;
    let dpid: Dpid | undefined;
    if (observed) this.observers.add(connection);
    connection.log.sharers = this.connections.add(connection);
    try {
      // Before all else: even a role request changes a switch.
      if (allowed || generation !== undefined) dpid = (await readFeatures(connection)).dpid;
      if (dpid && allowed?.has(dpid) === false) throw new Refused('its datapath ID is not in --allow-dpid');
      if (dpid && generation !== undefined) {
        // A switch has one master, so a second connection to it would make a slave of the one in use.
        await this.takeTurn(connection, dpid);
        await becomeMaster(connection, generation);
      }
      const profile = await shakeHands(connection, this.parts.readOnly);
      if (dpid !== undefined && dpid !== profile.dpid) throw new Refused('it changed its datapath ID');
      dpid = profile.dpid;
      if (generation === undefined) await this.takeTurn(connection, dpid);
      this.log.info({ switch: dpid, address: connection.address }, 'switch connected');
      await this.parts.attach(connection, observed ? { ...profile, observed } : profile);
    } catch (error) {
      if (!(error instanceof Refused || error instanceof WireError))
        logFailure(this.log, 'attach a switch', error, { switch: dpid });
      // It dials again or is dialled again, which is the next try.
      connection.close(messageOf(error));
    }
    const reason = await connection.closed;
    this.connections.delete(connection);
    if (dpid && this.holders.get(dpid) === connection) this.holders.delete(dpid);
    this.log.warn({ switch: dpid, address: connection.address, reason }, 'connection closed');
    return reason;
  }

  stop(): void {
    for (const connection of this.connections) connection.close('Weft is stopping');
  }

  /**
   * A switch that restarts dials again before its old connection is known to be dead, so that one is asked first.
   * A true rival is left connected and unused: closing it would only make it dial again.
   */
  private async takeTurn(connection: Connection, dpid: Dpid): Promise<void> {
    for (let holder = this.holders.get(dpid); holder?.open && connection.open; holder = this.holders.get(dpid)) {
      if (this.observers.has(holder) && !this.observers.has(connection)) {
        holder.close('the switch has connected in another way');
        await holder.closed;
      }
      if (!holder.open || !(await holder.isAlive())) continue;
      if (this.observers.has(connection)) throw new Refused(`${holder.address} has its datapath ID`);
      this.rivals.set(connection, { dpid, address: connection.address, holder: holder.address });
      await Promise.race([holder.closed, connection.closed]);
      this.rivals.delete(connection);
    }
    if (!connection.open) throw new Refused('it closed while another connection held its datapath ID');
    this.holders.set(dpid, connection);
  }
}
