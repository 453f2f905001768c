/** Tells an alarm that has recovered from one whose object is merely gone, or out of sight. */
import { splitPath } from '../../config/tree.ts';
import type { Dpid } from '../../openflow/model.ts';
import type { Fault } from '../network/fault.ts';
import type { Surroundings } from './port-faults.ts';

/** The kind of config that each subject is. */
const KINDS = { tenant: 'vtn', domain: 'domain', trunk: 'trunk', guard: 'guard', host: 'ovs', slice: 'slice' } as const;

function whyUnseen({ network }: Surroundings, dpid: Dpid): string | undefined {
  const one = network.switches.get(dpid);
  if (!one) return 'the switch was forgotten';
  return one.connected ? undefined : 'the switch is away';
}

/** A tenant's alarm is named after the path or the vExternal that it is about. */
function pathInTenant({ id, subject }: Fault): string | undefined {
  const what = id.slice(`tenant ${subject.id} `.length);
  if (what.startsWith(':')) return undefined;
  return what.startsWith('vtn:') ? what : `vtn:${subject.id},vexternal:${what}`;
}

/** Why an alarm whose fault is not found any more has not recovered; nothing if it has. */
export function whyClosed(world: Surroundings, alarm: Fault): string | undefined {
  const { config, network } = world;
  const { type, id, port } = alarm.subject;
  if (type === 'job') return undefined;
  if (type === 'switch') {
    const isGone = port !== undefined && !network.portAt({ dpid: id, port });
    return whyUnseen(world, id) ?? (isGone ? 'the port is gone' : undefined);
  }
  if (type === 'link') {
    const link = network.links.get(id);
    return link ? (whyUnseen(world, link.a.dpid) ?? whyUnseen(world, link.b.dpid)) : 'the link was forgotten';
  }
  if (!config.get('', `${KINDS[type]}:${id}`)) return `the ${type} was deleted or renamed`;
  const path = type === 'tenant' ? pathInTenant(alarm) : undefined;
  return path && !config.get(...splitPath(path)) ? 'its object was deleted or renamed' : undefined;
}
