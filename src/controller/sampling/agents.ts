/** Those who send sFlow, and the bridge of each. */
import type { Endpoint } from '../../fabric/network.ts';
import type { Dpid } from '../../openflow/model.ts';
import type { Datagram } from './datagram.ts';
import { type Placing, place, type Surroundings } from './placing.ts';

const MAX_AGENTS = 4096;
/** Of all agents together. */
const MAX_NUMBERED_PORTS = 200_000;
const FORGET_MS = 600_000;
/** A bridge that has sent nothing for this long may have stopped sampling. */
const HEARD_MS = 15_000;
const RETRY_MS = 1000;
/** Placing looks at every bridge, so it is rationed: this many are looked at in a tick. */
const BRIDGES_PER_TICK = 20_000;
/** A greater leap of an agent's sequence number is a restart. */
const MAX_GAP = 100_000;

const COUNTED = 'its counter records name that switch';

export interface Agent {
  readonly from: string;
  readonly address: string;
  readonly subAgent: number;
  placing: Placing;
  /** By ifindex, as its counter records tell. */
  readonly ports: Map<number, Endpoint>;
  rate?: number;
  samples: number;
  unplaced: number;
  /** The datagrams that its sequence numbers have skipped. */
  lost: number;
  sequence: number;
  lastSeen: number;
  placedAt: number;
}

export class Agents {
  /** Two hosts may have the same address and agent address, but each bridge sends from a socket of its own. */
  readonly all = new Map<string, Agent>();
  private readonly byBridge = new Map<Dpid, Agent>();
  private numberedPorts = 0;
  private budget = BRIDGES_PER_TICK;

  /** Gives nothing if there is no room for one more. */
  hear(from: string, port: number, datagram: Datagram, now: number): Agent | undefined {
    const { agent: address, subAgent, sequence, samples, ports } = datagram;
    const key = `${from} ${port} ${address} ${subAgent}`;
    let agent = this.all.get(key);
    if (!agent) {
      if (this.all.size >= MAX_AGENTS) return undefined;
      const counts = { samples: 0, unplaced: 0, lost: 0, sequence, lastSeen: now, placedAt: 0 };
      agent = { from, address, subAgent, placing: { evidence: 'it has sent no sample' }, ports: new Map(), ...counts };
      this.all.set(key, agent);
    }
    const gap = sequence - agent.sequence - 1;
    if (gap > 0 && gap < MAX_GAP) agent.lost += gap;
    agent.sequence = sequence;
    agent.lastSeen = now;
    agent.samples += samples.length;
    agent.rate = samples[0]?.rate ?? agent.rate;
    for (const { ifindex, ...end } of ports) {
      const isNew = !agent.ports.has(ifindex);
      if (isNew && this.numberedPorts >= MAX_NUMBERED_PORTS) continue;
      this.numberedPorts += Number(isNew);
      agent.ports.set(ifindex, end);
      agent.placing = { dpid: end.dpid, sure: true, evidence: COUNTED };
    }
    return agent;
  }

  /** The switch that its samples are from, if Weft knows it. */
  locate(agent: Agent, datagram: Datagram, around: Omit<Surroundings, 'isTaken'>, now: number): Dpid | undefined {
    const { wiring } = around;
    const { placing } = agent;
    const holds = placing.dpid !== undefined && wiring.knows(placing.dpid);
    const isSettled = holds ? placing.sure || now - agent.placedAt < RETRY_MS : placing.evidence === COUNTED;
    if (!isSettled && datagram.samples.length > 0 && this.budget > 0) {
      this.budget -= 100 + wiring.network.observed.bridges.size;
      const isTaken = (dpid: Dpid): boolean => {
        const other = this.heardAt(dpid, now);
        return other?.placing.sure === true && other.from !== agent.from;
      };
      const found = place({ ...around, isTaken }, agent.from, datagram);
      if (found.dpid || !holds) agent.placing = found;
      agent.placedAt = now;
    }
    const { dpid } = agent.placing;
    if (!dpid || !wiring.knows(dpid)) return undefined;
    this.byBridge.set(dpid, agent);
    return dpid;
  }

  /** The bridge's agent, if it has been heard of late. */
  heardAt(dpid: Dpid, now: number): Agent | undefined {
    const agent = this.byBridge.get(dpid);
    return agent?.placing.dpid === dpid && now - agent.lastSeen < HEARD_MS ? agent : undefined;
  }

  /** When there is no more room, those without a known switch go at once, and the others when they fall silent. */
  tick(now: number, knows: (dpid: Dpid) => boolean): void {
    const isFull = this.all.size >= MAX_AGENTS || this.numberedPorts >= MAX_NUMBERED_PORTS;
    this.budget = BRIDGES_PER_TICK;
    for (const [key, agent] of this.all) {
      const patience = isFull ? (knows(agent.placing.dpid ?? '') ? HEARD_MS : 0) : FORGET_MS;
      if (now - agent.lastSeen < patience) continue;
      this.all.delete(key);
      this.numberedPorts -= agent.ports.size;
    }
    for (const dpid of this.byBridge.keys()) if (!this.heardAt(dpid, now)) this.byBridge.delete(dpid);
  }
}
