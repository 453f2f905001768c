/** What an alarm is about: it outlasts a rename of that, and is closed, not recovered, when that is gone or out of sight. */
import { originOf, pathWithOrigin } from '../../config/origins.ts';
import type { ConfigReader } from '../../config/tree.ts';
import type { Dpid } from '../../openflow/model.ts';
import type { Fault } from '../network/fault.ts';
import type { Surroundings } from './port-faults.ts';

/** The subjects that are objects of config, each with its kind. */
const KINDS: Partial<Record<Fault['subject']['type'], string>> = {
  tenant: 'vtn',
  domain: 'domain',
  trunk: 'trunk',
  guard: 'guard',
  host: 'ovs',
  slice: 'slice',
};

/** A fault's ID is its subject's type and name, and then what is wrong: often the path of a part, or a vExternal's name. */
function partsOf({ id, subject: { type } }: Fault): { top: string; part?: string; what: string } {
  const [, name, ...words] = id.split(' ');
  const [top, what] = [`${KINDS[type]}:${name}`, words.join(' ')];
  const external = type === 'tenant' && !what.includes(':') ? `${top},vexternal:${what}` : undefined;
  return { top, what, part: /^\w+:[^,\s]+(,\w+:[^,\s]+)*/.exec(what)?.[0] ?? external };
}

const lastName = (path: string): string => path.slice(path.lastIndexOf(':') + 1);

/** With an ID that no rename changes. */
export function byOrigin(config: ConfigReader, fault: Fault): Fault {
  const { type } = fault.subject;
  if (!KINDS[type]) return fault;
  const { top, part, what } = partsOf(fault);
  const origin = part && originOf(config, part);
  const lasting = !part || !origin ? what : what.startsWith(part) ? what.replace(part, origin) : lastName(origin);
  return { ...fault, id: `${type} ${lastName(originOf(config, top))} ${lasting}` };
}

function whyUnseen({ network }: Surroundings, dpid: Dpid): string | undefined {
  const one = network.switches.get(dpid);
  if (!one) return 'the switch was forgotten';
  return one.connected ? undefined : 'the switch is away';
}

export interface KnownHosts {
  /** Config does not have those that the command line gives. */
  isInUse(host: string): boolean;
}

/** Why an alarm whose fault is not found any more has not recovered; nothing if it has. */
export function whyClosed(world: Surroundings & KnownHosts, alarm: Fault): string | undefined {
  const { config, network } = world;
  const { type, id, port } = alarm.subject;
  if (type === 'switch') {
    const isGone = port !== undefined && !network.portAt({ dpid: id, port });
    return whyUnseen(world, id) ?? (isGone ? 'the port is gone' : undefined);
  }
  if (type === 'link') {
    const observed = network.observed.links.get(id);
    if (observed) return observed.stale ? 'its host is away' : undefined;
    const link = network.links.get(id);
    return link ? (whyUnseen(world, link.a.dpid) ?? whyUnseen(world, link.b.dpid)) : 'the link was forgotten';
  }
  if (!KINDS[type] || (type === 'host' && world.isInUse(id))) return undefined;
  const { top, part } = partsOf(alarm);
  if (!pathWithOrigin(config, top)) return `the ${type} was deleted`;
  return part && !pathWithOrigin(config, part) ? 'its object was deleted' : undefined;
}
