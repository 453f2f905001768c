/** Keeps switches connected, as their slave, while this Weft does not lead. At a take-over none has to dial again. */

import { Connection } from '../../controller/switches/connection.ts';
import { isStale, readRole } from '../../controller/switches/role.ts';
import { type Channel, wrapping } from '../../openflow/channel.ts';
import { systemClock } from '../../runtime/clock.ts';
import type { Log } from '../../runtime/log.ts';
import type { Term } from './term.ts';

interface Leader {
  readonly term: Term;
  adopt(connection: Connection): void;
}

export class Lobby {
  private readonly waiting = new Map<Connection, (leader: Leader) => void>();
  private leader?: Leader;

  constructor(private readonly log: Log) {}

  accept(channel: Channel): void {
    let owner: Term | undefined;
    const fence = (inner: Channel): Channel => ({
      address: inner.address,
      listen: (listener) => inner.listen(listener),
      close: () => inner.close(),
      send: (bytes) => (owner?.mayAct === false ? undefined : inner.send(bytes)),
      dialAgain: wrapping(inner, fence),
    });
    const connection = new Connection(fence(channel), systemClock, this.log);
    const admit = (leader: Leader): void => {
      owner = leader.term;
      void connection.closed.then(leader.term.own(() => connection.close('this Weft no longer leads')));
      leader.adopt(connection);
    };
    if (this.leader) {
      admit(this.leader);
      return;
    }
    this.waiting.set(connection, admit);
    void connection.closed.then(() => this.waiting.delete(connection));
    // A switch without roles is left with an equal who says nothing.
    this.standBy(connection).catch(() => {});
  }

  /** Hands over all that wait, and those that come later. Without a leader, they wait again. */
  open(leader?: Leader): void {
    this.leader = leader;
    if (!leader) return;
    const waiting = [...this.waiting.values()];
    this.waiting.clear();
    for (const admit of waiting) admit(leader);
  }

  /** The leader may give the switch a new generation between the reading and the request. */
  private async standBy(connection: Connection, tries = 5): Promise<void> {
    await connection.agreed;
    const { generation } = await readRole(connection);
    if (!this.waiting.has(connection)) return;
    try {
      await connection.request({ type: 'role_request', role: 'slave', generation }, 'role_reply');
    } catch (error) {
      if (!isStale(error) || tries === 1) throw error;
      await this.standBy(connection, tries - 1);
    }
  }
}
