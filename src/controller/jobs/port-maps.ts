/** Holds the ports that a job names against the network as Weft sees it. */
import { JobError } from '../../config/errors.ts';
import { objectsOfKind } from '../../config/references.ts';
import { type Change, type ConfigReader, joinPath } from '../../config/tree.ts';
import { whyUnfit } from '../../fabric/network.ts';
import type { Dpid } from '../../openflow/model.ts';
import { candidatesFor, mayBeCut, referenceTo, whyAmbiguous } from '../../openflow/port-names.ts';
import type { Steps } from '../../runtime/steps.ts';
import type { Network } from '../network/network.ts';
import { portFault } from '../network/outages.ts';
import type { Plan } from '../plan/plan.ts';
import type { Switch } from '../switches/switch.ts';

export interface NamedPort {
  readonly switch?: Dpid;
  readonly port?: string;
}

/** An object that names ports. */
export interface Holder {
  readonly path: string;
  readonly ports: readonly NamedPort[];
}

function portsIn(object: unknown): readonly NamedPort[] {
  const { members, weights, ...own } = (object ?? {}) as NamedPort &
    Partial<Record<'members' | 'weights', NamedPort[]>>;
  return members ?? weights ?? [own];
}

export function* holdersIn(config: ConfigReader, ...kinds: ('vexternal' | 'trunk' | 'gateway')[]): Iterable<Holder> {
  for (const kind of kinds)
    for (const { path, attributes } of objectsOfKind(config, kind)) yield { path, ports: portsIn(attributes) };
}

/** By its name, or else by its number. None, if that is ambiguous. */
export function portGiven({ ports }: Switch, given: string): number | undefined {
  const [port, other] = candidatesFor(ports, given);
  if (port !== undefined) return other === undefined ? port : undefined;
  return /^\d+$/.test(given) && ports.has(Number(given)) ? Number(given) : undefined;
}

/** Refuses an ambiguous name, unless the object had it already: its alarm stands, and its other parts can be edited. */
function refuseAmbiguous({ parent, name, before, after }: Change, network: Network): void {
  for (const { switch: dpid = '', port = '' } of portsIn(after)) {
    const reason = whyAmbiguous(network.switches.get(dpid)?.ports ?? new Map(), port);
    if (reason && !portsIn(before).some((old) => old.switch === dpid && old.port === port))
      throw new JobError(joinPath(parent, name), `on switch ${dpid}, ${reason}`);
  }
}

/** A port that does not exist yet is only a warning: a virtual machine's port comes and goes with it. */
export function* checkNamedPorts(plan: Plan, changes: readonly Change[], network: Network): Steps {
  const spellings = new Spellings(plan.draft, changes);
  for (const change of changes) {
    const { parent, name, after } = change;
    if (typeof after !== 'object' || !/^(vexternal|trunk|gateway|path_policy):/.test(name)) continue;
    refuseAmbiguous(change, network);
    if (name.startsWith('path_policy:')) continue;
    const path = joinPath(parent, name);
    const vet = (named: NamedPort): NamedPort => {
      const device = network.switches.get(named.switch ?? '');
      const unfit = device && named.port && whyUnfit(device);
      if (unfit) throw new JobError(path, `switch ${device.dpid} cannot be used: ${unfit}`, 'refused');
      const number = device && named.port ? portGiven(device, named.port) : undefined;
      let { port } = named;
      if (device && port && number !== undefined) {
        port = spellings.of(device, number, port);
        if (!name.startsWith('gateway:') && network.linkAt({ dpid: device.dpid, port: number })?.up)
          throw new JobError(path, `port ${port} has a link to another switch port`);
      }
      const fault = named.switch && port && portFault(plan.draft, network, named.switch, port);
      if (fault) plan.warnings.push(`${path}: ${fault}`);
      return port ? { ...named, port } : named;
    };
    const vetted = portsIn(after).map(vet);
    plan.draft.put(parent, name, { ...after, ...(name.startsWith('trunk:') ? { members: vetted } : vetted[0]) });
    yield;
  }
}

/**
 * A port whose name may be cut answers to that name and to its number. Config keeps to one of the two for each port,
 * since it finds two claims on one port by their words.
 */
class Spellings {
  /** Switch and reference, of the objects that the job leaves alone and of those that it has been through. */
  private inUse?: Set<string>;

  constructor(
    private readonly config: ConfigReader,
    private readonly changes: readonly Change[],
  ) {}

  of({ dpid, ports }: Switch, number: number, given: string): string {
    const name = ports.get(number)?.name ?? '';
    if (!mayBeCut(name) || whyAmbiguous(ports, name)) return referenceTo(ports, number);
    this.inUse ??= this.survey();
    const { inUse } = this;
    const own = given === name ? name : String(number);
    const chosen = [String(number), name].find((spelling) => inUse.has(`${dpid} ${spelling}`)) ?? own;
    inUse.add(`${dpid} ${chosen}`);
    return chosen;
  }

  private survey(): Set<string> {
    const changed = new Set(this.changes.map(({ parent, name }) => joinPath(parent, name)));
    const others = [...holdersIn(this.config, 'vexternal', 'trunk', 'gateway')].filter(
      ({ path }) => !changed.has(path),
    );
    return new Set(others.flatMap(({ ports }) => ports.map((one) => `${one.switch} ${one.port}`)));
  }
}
