/** The network that Mininet would build from a MiniEdit file, as far as switches and stations can play it. */
import { unknownWord } from '../../../config/errors.ts';
import type { Dpid } from '../../../openflow/model.ts';
import type { End, LinkPlan, NetworkPlan, StationPlan, SwitchPlan } from '../../plan.ts';
import { locationsOfDrawing } from '../drawing.ts';
import type { Location } from '../graph.ts';
import type { JsonDocument } from '../json.ts';
import { distinctNames } from '../labels.ts';
import { type Notes, refuse } from '../notes.ts';
import { type Addresses, addressDealer } from './addresses.ts';
import { dpidsOf } from './dpids.ts';
import { type FileHost, type FileLink, type FileSwitch, type MiniEditFile, readMiniEdit } from './file.ts';
import { noteUnused } from './unused.ts';

export type DrawnStation = StationPlan & Addresses;

export interface DrawnNetwork extends NetworkPlan {
  readonly switches: readonly (SwitchPlan & { readonly location?: Location })[];
  readonly stations: readonly DrawnStation[];
}

/** What a link can end at. A legacy router is neither a host nor has it ports. */
interface Node {
  readonly host?: FileHost;
  readonly ports?: Ports;
}

/** A switch's ports, as Mininet's `newPort` numbers them: each is one above the highest so far. */
class Ports {
  private readonly taken = new Set<number>();
  private highest: number;
  /** The highest port that Mininet would have, and that has no cable here. */
  highestEmpty: number;

  /** External interfaces come before all links. */
  constructor(
    readonly owner: FileSwitch,
    readonly dpid: Dpid,
  ) {
    this.highest = owner.options.externalInterfaces.length;
    this.highestEmpty = this.highest;
  }

  take(link: FileLink, option: 'port1' | 'port2'): End {
    const port = link.options[option] ?? this.highest + 1;
    if (port === 0 || this.taken.has(port)) refuse(link.at(option), `port ${port} of ${this.owner.name} is not free`);
    this.taken.add(port);
    this.highest = Math.max(this.highest, port);
    return { dpid: this.dpid, port };
  }

  leaveEmpty({ port }: End): void {
    this.highestEmpty = Math.max(this.highestEmpty, port);
  }
}

/** As in MiniEdit, a name means the first that has it, and hosts come before switches. */
function nodesByName({ hosts, switches }: MiniEditFile, ports: readonly Ports[], notes: Notes): Map<string, Node> {
  const portsOf = new Map(ports.map((each) => [each.owner, each]));
  const nodes = new Map<string, Node>();
  const enter = (item: FileHost | FileSwitch, node: Node): void => {
    if (nodes.has(item.name)) notes.add(item, 'the name is used twice, and its links go to the first that has it');
    else nodes.set(item.name, node);
  };
  for (const host of hosts) enter(host, { host });
  for (const one of switches) enter(one, { ports: portsOf.get(one) });
  return nodes;
}

interface Wiring {
  readonly links: readonly LinkPlan[];
  /** Each host's first port on a switch. */
  readonly plugged: ReadonlyMap<FileHost, End>;
}

function wire(fileLinks: readonly FileLink[], nodes: ReadonlyMap<string, Node>, notes: Notes): Wiring {
  const links: LinkPlan[] = [];
  const plugged = new Map<FileHost, End>();
  for (const link of fileLinks) {
    const [first, second] = link.ends.map(
      (name) => nodes.get(name) ?? refuse(link, unknownWord('host or switch', name, [...nodes.keys()])),
    );
    const [a, b] = [first?.ports?.take(link, 'port1'), second?.ports?.take(link, 'port2')];
    const [end, host] = [a ?? b, first?.host ?? second?.host];
    if (a && b) links.push({ a, b });
    else if (!end) notes.add(link, 'a link that reaches no switch is left out');
    else if (host && !plugged.has(host)) plugged.set(host, end);
    else {
      (first?.ports ?? second?.ports)?.leaveEmpty(end);
      if (host) notes.add(link, "a host keeps only its first link to a switch, so this link's port stays empty");
    }
  }
  return { links, plugged };
}

export function networkOfMiniEdit(document: JsonDocument, notes: Notes): DrawnNetwork {
  const file = readMiniEdit(document);
  const switches = file.switches.filter(({ options }) => options.switchType !== 'legacyRouter');
  if (switches.length === 0) {
    const routers = file.switches.length > 0 ? ', only legacy routers, which Weft cannot play' : '';
    refuse({ line: document.lineOf(['switches']) }, `it has no switch${routers}`);
  }
  const dpids = dpidsOf(switches, notes);
  const ports = switches.map((one) => new Ports(one, dpids.get(one) ?? ''));
  const { links, plugged } = wire(file.links, nodesByName(file, ports, notes), notes);
  noteUnused(file, notes);

  const addressesOf = addressDealer(file, notes);
  // MiniEdit saves hosts in no order.
  const hosts = file.hosts.toSorted((a, b) => a.name.localeCompare(b.name, 'en', { numeric: true }));
  const hostNames = distinctNames(hosts.map(({ name }) => name));
  const stations = hosts.flatMap((host, index) => {
    const end = plugged.get(host);
    if (!end) notes.add(host, 'a host without a link to a switch is left out');
    return end ? { ...end, name: hostNames[index] ?? host.name, ...addressesOf(host) } : [];
  });
  const names = distinctNames(switches.map(({ name }) => name));
  const locations = locationsOfDrawing(switches.map(({ point }) => point));
  return {
    switches: ports.map(({ owner, dpid, highestEmpty }, index) => ({
      dpid,
      name: names[index] ?? owner.name,
      ...(highestEmpty > 0 && { ports: highestEmpty }),
      location: locations[index],
    })),
    links,
    stations,
  };
}
