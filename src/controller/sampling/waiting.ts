/** Datagrams that came before Weft could tell their switch, as while it still reads the hosts' databases. */
import type { Agent } from './agents.ts';
import type { Datagram } from './datagram.ts';

/** Open vSwitch's first counter record, which places any agent, takes up to 30 s by default. */
export const WAITING_LIMITS = { all: 1024, perAgent: 64, ms: 35_000 } as const;

export class Waiting {
  /** Oldest first. */
  private readonly byAgent = new Map<Agent, { readonly datagram: Datagram; readonly at: number }[]>();
  private size = 0;

  /** If there is room. */
  hold(agent: Agent, datagram: Datagram, at: number): void {
    const held = this.byAgent.get(agent) ?? [];
    if (this.size >= WAITING_LIMITS.all || held.length >= WAITING_LIMITS.perAgent) return;
    this.byAgent.set(agent, held);
    held.push({ datagram, at });
    this.size++;
  }

  /** Takes the agent's datagrams out. */
  release(agent: Agent): Datagram[] {
    const held = this.byAgent.get(agent) ?? [];
    this.byAgent.delete(agent);
    this.size -= held.length;
    return held.map(({ datagram }) => datagram);
  }

  /** Drops those that are too old, and gives each agent that still has some with its latest. */
  *remaining(now: number): Iterable<[Agent, Datagram]> {
    for (const [agent, held] of this.byAgent) {
      for (; held[0] && now - held[0].at > WAITING_LIMITS.ms; this.size--) held.shift();
      const latest = held.at(-1);
      if (latest) yield [agent, latest.datagram];
      else this.byAgent.delete(agent);
    }
  }
}
