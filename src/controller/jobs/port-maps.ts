/** Holds a job's port maps against the network as Weft sees it. */
import { JobError } from '../../config/errors.ts';
import type { Attributes } from '../../config/schema.ts';
import type { Change } from '../../config/tree.ts';
import { whyUnfit } from '../../fabric/network.ts';
import { PORT } from '../../openflow/model.ts';
import { portMapFault } from '../faults.ts';
import type { Network } from '../network.ts';
import type { Plan } from './plan.ts';

/** A port that does not exist yet is only a warning: a virtual machine's port comes and goes with it. */
export function checkPortMaps(plan: Plan, changes: readonly Change[], network: Network): void {
  for (const { parent, name, after } of changes) {
    if (!after || !name.startsWith('vexternal:')) continue;
    const path = `${parent},${name}`;
    const external = after as Attributes<'vexternal'>;
    if (!external.switch || !external.port) continue;
    const host = network.switches.get(external.switch);
    const unfit = host && whyUnfit(host);
    if (unfit) throw new JobError(path, `switch ${external.switch} cannot be used: ${unfit}`, 'refused');
    const numbered = /^\d+$/.test(external.port) ? host?.ports.get(Number(external.port)) : undefined;
    const port = host?.portNamed(external.port) ?? numbered;
    const link = port && network.linkAt({ dpid: external.switch, port: port.number });
    if (link?.up) throw new JobError(path, `port ${port?.name} has a link to another switch port`);
    if (port && port.number > PORT.MAX && port.number !== PORT.LOCAL) throw new JobError(path, 'that port is reserved');
    const resolved = { ...external, port: port?.name ?? external.port };
    plan.draft.put(parent, name, resolved);
    const fault = portMapFault(plan.draft, network, resolved);
    if (fault) plan.warnings.push(`${path}: ${fault}`);
  }
}
