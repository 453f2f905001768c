/** Ports that keep going down. */
import { type Endpoint, endpointKey, type Memory } from '../../fabric/network.ts';
import type { Clock } from '../../runtime/clock.ts';
import { Network } from '../network/network.ts';
import { isPortUp, type Switch } from '../switches/switch.ts';

/** A port flaps from its third fall within this time, and until it has not changed for as long. */
const FLAP = { falls: 3, withinMs: 60_000 } as const;
const FACT = 'flapping port';

interface Unrest {
  readonly end: Endpoint;
  falls: number[];
  changedAt: number;
  flapping: boolean;
}

/** Tells of each port that goes up or down, as it happens: a look now and then would miss a quick flap. */
export class WatchedNetwork extends Network {
  onPortChange?: (end: Endpoint, up: boolean) => void;
  private readonly portsUp = new WeakMap<Switch, ReadonlyMap<number, boolean>>();

  override putSwitch(known: Switch): void {
    super.putSwitch(known);
    const before = this.portsUp.get(known);
    const after = new Map(Array.from(known.ports, ([number, port]) => [number, isPortUp(port)]));
    this.portsUp.set(known, after);
    for (const [port, up] of after) if (before?.get(port) === !up) this.onPortChange?.({ dpid: known.dpid, port }, up);
  }
}

export class Flaps {
  private readonly ports = new Map<string, Unrest>();

  constructor(private readonly parts: { network: WatchedNetwork; facts: Memory; clock: Clock }) {
    for (const [key, end] of parts.facts.recall(FACT))
      this.ports.set(key, { end, falls: [], changedAt: parts.clock.now(), flapping: true });
    parts.network.onPortChange = (end, up) => this.changed(end, up);
  }

  /** A port that falls because a switch did is not at fault, so its count starts again. */
  flapping(): Endpoint[] {
    const { network, facts, clock } = this.parts;
    for (const [key, { end, changedAt, flapping }] of this.ports) {
      const { a = end, b = end } = network.linkAt(end) ?? {};
      const excused = [a, b].some(({ dpid }) => {
        const one = network.switches.get(dpid);
        return !one?.connected && !one?.awaited;
      });
      if (!excused && network.portAt(end) && clock.now() - changedAt < FLAP.withinMs) continue;
      this.ports.delete(key);
      if (flapping) facts.remember(FACT, key, undefined);
    }
    return [...this.ports.values()].filter(({ flapping }) => flapping).map(({ end }) => end);
  }

  private changed(end: Endpoint, up: boolean): void {
    const [key, now] = [endpointKey(end), this.parts.clock.now()];
    const unrest = this.ports.get(key) ?? { end, falls: [], changedAt: now, flapping: false };
    this.ports.set(key, unrest);
    unrest.changedAt = now;
    if (up || unrest.flapping) return;
    unrest.falls = [...unrest.falls.filter((at) => now - at < FLAP.withinMs), now];
    unrest.flapping = unrest.falls.length >= FLAP.falls;
    if (unrest.flapping) this.parts.facts.remember(FACT, key, end);
  }
}
