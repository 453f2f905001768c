/** Gathers what the rules find, so that each port has one fate and each doubt is named once. */
import { type Endpoint, endpointKey } from '../../../fabric/network.ts';
import type { Dpid } from '../../../openflow/model.ts';
import type { Mirror } from '../../../pipeline/index.ts';
import type { Alterations, Cause } from '../../plan/alterations.ts';

export type Fate = 'dead' | 'doubtful';

type Ports = Map<string, { readonly fate: Fate; readonly port: Endpoint & Cause }>;

function note(ports: Ports, fate: Fate, { dpid, port }: Endpoint, cause: Cause): void {
  const key = endpointKey({ dpid, port });
  if (ports.get(key)?.fate !== 'dead') ports.set(key, { fate, port: { dpid, port, ...cause } });
}

export class Findings {
  readonly goneSwitches: Alterations['goneSwitches'][number][] = [];
  readonly erasedSwitches: Alterations['erasedSwitches'][number][] = [];
  readonly newLinks: (readonly [Endpoint, Endpoint])[] = [];
  readonly mirrors = new Map<Dpid, readonly Mirror[]>();
  private readonly ports: Ports = new Map();
  private readonly farPorts: Ports = new Map();
  private readonly graves = new Set<string>();
  private readonly doubts = new Map<string, Set<Dpid>>();

  port(fate: Fate, end: Endpoint | undefined, cause: Cause): void {
    if (end) note(this.ports, fate, end, cause);
  }

  /** What follows for the other end of a link. It counts unless the job has plans of its own for that port. */
  farPort(fate: Fate, end: Endpoint | undefined, cause: Cause): void {
    if (end) note(this.farPorts, fate, end, cause);
  }

  unjudged(what: string, dpids: Iterable<Dpid>): void {
    this.doubts.set(what, new Set([...(this.doubts.get(what) ?? []), ...dpids]));
  }

  /** It can take away all that these switches carry. */
  grave(what: string, dpids: Iterable<Dpid>): void {
    this.unjudged(what, dpids);
    this.graves.add(what);
  }

  alterations(): Alterations {
    const { goneSwitches, erasedSwitches, newLinks, mirrors } = this;
    const linked = new Set(newLinks.flat().map(endpointKey));
    const far = [...this.farPorts].filter(([key]) => !linked.has(key));
    const ports = [...new Map([...far, ...this.ports]).values()];
    const those = (wanted: Fate): (Endpoint & Cause)[] =>
      ports.flatMap(({ fate, port }) => (fate === wanted ? port : []));
    return {
      deadPorts: those('dead'),
      doubtfulPorts: those('doubtful'),
      goneSwitches,
      erasedSwitches,
      newLinks,
      mirrors,
      unjudged: Array.from(this.doubts, ([what, dpids]) => ({
        what,
        dpids: [...dpids].sort(),
        mayCut: this.graves.has(what),
      })),
    };
  }
}
