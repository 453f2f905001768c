/** Holds the ports that a job names against the network as Weft sees it. */
import { JobError } from '../../config/errors.ts';
import type { Attributes } from '../../config/schema.ts';
import { type Change, joinPath } from '../../config/tree.ts';
import { whyUnfit } from '../../fabric/network.ts';
import type { PortDescription } from '../../openflow/messages.ts';
import type { Dpid } from '../../openflow/model.ts';
import type { Network } from '../network/network.ts';
import { portFault } from '../network/outages.ts';
import type { Plan } from '../plan/plan.ts';
import type { Switch } from '../switches/switch.ts';

export interface NamedPort {
  readonly switch?: Dpid;
  readonly port?: string;
}

/** A port that does not exist yet is only a warning: a virtual machine's port comes and goes with it. */
export function checkNamedPorts(plan: Plan, changes: readonly Change[], network: Network): void {
  for (const { parent, name, after } of changes) {
    if (typeof after !== 'object' || !/^(vexternal|trunk|gateway):/.test(name)) continue;
    const path = joinPath(parent, name);
    const vet = (named: NamedPort): NamedPort => {
      const resolved = byName(path, named, network, !name.startsWith('gateway:'));
      const fault = resolved.switch && resolved.port && portFault(plan.draft, network, resolved.switch, resolved.port);
      if (fault) plan.warnings.push(`${path}: ${fault}`);
      return resolved;
    };
    const members = name.startsWith('trunk:') && (after as Attributes<'trunk'>).members.map(vet);
    plan.draft.put(parent, name, { ...after, ...(members ? { members } : vet(after)) });
  }
}

/** By its name, or else by its number. */
export function portOf(device: Switch, given: string): PortDescription | undefined {
  return device.portNamed(given) ?? (/^\d+$/.test(given) ? device.ports.get(Number(given)) : undefined);
}

function byName(path: string, named: NamedPort, network: Network, forStations: boolean): NamedPort {
  const device = network.switches.get(named.switch ?? '');
  if (!device || !named.port) return named;
  const unfit = whyUnfit(device);
  if (unfit) throw new JobError(path, `switch ${device.dpid} cannot be used: ${unfit}`, 'refused');
  const port = portOf(device, named.port);
  if (port && forStations && network.linkAt({ dpid: device.dpid, port: port.number })?.up) {
    throw new JobError(path, `port ${port.name} has a link to another switch port`);
  }
  return { ...named, port: port?.name ?? named.port };
}
