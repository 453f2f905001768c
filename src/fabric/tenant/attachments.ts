/** Finds the ports that a VTN's port maps and VLAN maps stand for. */
import { claim, SCOPE, vlanMapScope, wireVlan } from '../../config/claims.ts';
import { JobError } from '../../config/errors.ts';
import type { Attributes } from '../../config/schema.ts';
import type { ServiceRule } from '../../config/services/permits.ts';
import { type ConfigReader, listObjects } from '../../config/tree.ts';
import type { Dpid } from '../../openflow/model.ts';
import { candidatesFor, mayBeCut, portFor } from '../../openflow/port-names.ts';
import { limitText } from '../../runtime/limits.ts';
import { LEEWAY, RULES_PER_PORT, type RuleLimits } from '../budget.ts';
import { type Endpoint, type SeenNetwork, whyUnfit } from '../network.ts';
import type { Slice } from '../slices/compiler.ts';
import type { Terrain } from '../terrain.ts';
import type { Topology } from '../topology.ts';
import { freeFor, scopesOver } from './free-ports.ts';
import { type Attachment, switchesOf } from './model.ts';

/** What a VTN is resolved against. */
export interface Surroundings {
  readonly config: ConfigReader;
  readonly network: SeenNetwork;
  readonly terrain: Terrain;
  readonly topology: Topology;
  /** Every tenant's. */
  readonly claims: ReadonlySet<string>;
  readonly limits: RuleLimits;
  readonly slices: ReadonlyMap<string, Slice>;
  /** The global ones. */
  readonly pathMaps: ReadonlyMap<string, Attributes<'path_map'>>;
  services(): readonly ServiceRule[];
}

type Point = Pick<Attachment, 'members' | 'outlets' | 'trunk'>;

export function attachmentsOf(
  around: Surroundings,
  vtn: string,
  domain: string | undefined,
  numberOf: (part: string) => number,
): Attachment[] {
  const { config, limits } = around;
  const path = `vtn:${vtn}`;
  const links = new Map(
    Array.from(listObjects(config, path, 'vlink'), ([name, link]) => [link.node, { name, ...link }]),
  );
  const found: Attachment[] = [];
  for (const [name, external] of listObjects(config, path, 'vexternal')) {
    const vlan = wireVlan(external);
    const point = external.trunk ? trunkPoint(around, external.trunk, vlan) : portPoint(endOf(around, external, vlan));
    const link = links.get(name);
    const bridge = link && `${path},vbridge:${link.vbridge}`;
    const origin = external.origin ?? name;
    if (point) found.push({ ...point, vtn, name, origin, bridge, link: numberOf(`vlink:${link?.name}`), vlan });
  }
  for (const name of listObjects(config, path, 'vbridge').keys()) {
    const bridge = `${path},vbridge:${name}`;
    for (const [vlanmap, map] of listObjects(config, bridge, 'vlanmap')) {
      const shared = {
        vtn,
        bridge,
        vlanmap,
        link: numberOf(`vbridge:${name},vlanmap:${vlanmap}`),
        vlan: map.vlan ?? 0,
      };
      const isFree = map.free_ports_only && freeFor(around, vtn);
      for (const point of mappedPoints(around, map, domain)) {
        if (isFree && !point.members.every(isFree)) continue;
        const trunk = point.trunk?.name;
        const origin = trunk && (around.terrain.trunks.get(trunk)?.origin ?? trunk);
        found.push({
          ...point,
          ...shared,
          name: generatedName(trunk, point, shared.vlan),
          origin: generatedName(origin, point, shared.vlan),
        });
      }
      // VLANs times ports can be too many even to list.
      if (found.length * RULES_PER_PORT > LEEWAY * limits.forwarding) {
        const allowed = limitText('forwarding', limits.forwarding, 'rules of forwarding');
        throw new JobError('', `its VLAN maps would take more than twice the limit of ${allowed}`);
      }
    }
  }
  return found;
}

/** Never a name that config could have. */
function generatedName(trunk: string | undefined, { members: [first] }: Point, vlan: number): string {
  return `?${trunk ?? `${first?.dpid.replace(/^0+(?=.)/, '')}_${first?.port}`}${vlan ? `_${vlan}` : ''}`;
}

/** A port that config has both by name and by number goes with the number, so that no two tenants share a VLAN on it. */
function endOf(
  { network, terrain, claims }: Surroundings,
  named: { switch?: Dpid; port?: string },
  vlan: number,
): Endpoint | undefined {
  const device = network.switches.get(named.switch ?? '');
  const port = device && !whyUnfit(device) ? portFor(device.ports, named.port ?? '') : undefined;
  if (!device || port === undefined) return undefined;
  const { dpid } = device;
  const number = String(port);
  const isTaken = claims.has(claim(vlan, SCOPE.port(dpid, number))) || terrain.trunkNaming(dpid, number);
  return isTaken && named.port !== number && portFor(device.ports, number) === port ? undefined : { dpid, port };
}

/** Whether one of its ports went to another's claim, which may end with any job. */
export function yieldsAPort(around: Surroundings, vtn: string): boolean {
  return [...listObjects(around.config, `vtn:${vtn}`, 'vexternal').values()].some((external) => {
    const { switch: dpid = '', port = '' } = external;
    const ports = mayBeCut(port) && around.network.switches.get(dpid)?.ports;
    return ports && portFor(ports, port) !== undefined && !endOf(around, external, wireVlan(external));
  });
}

function portPoint(end: Endpoint | undefined): Point | undefined {
  return end && { members: [end], outlets: [end] };
}

function trunkPoint(around: Surroundings, name: string, vlan: number): Point | undefined {
  const { network, terrain, topology } = around;
  const trunk = terrain.trunks.get(name);
  const members = trunk?.members.flatMap((member) => endOf(around, member, vlan) ?? []) ?? [];
  if (members.length === 0) return undefined;
  const alone = switchesOf(members).length === 1;
  const up = members.filter((end) => network.isPortUp(end));
  const reached = up.filter(({ dpid }) => alone || topology.vertices.get(dpid)?.exits.length);
  const wanted = reached.filter((end) => !terrain.avoids(end) && !terrain.shuns(end.dpid));
  const outlets = [wanted, reached, up].find((some) => some.length > 0) ?? members;
  return { members, outlets, trunk: { name, hash: trunk?.load_balance !== 'round-robin' } };
}

/** The station ports and trunks on which this VLAN map has the narrowest claim. */
function* mappedPoints(around: Surroundings, map: Attributes<'vlanmap'>, domain: string | undefined): Iterable<Point> {
  const { network, terrain, claims } = around;
  const own = vlanMapScope(map, domain);
  const isClaimed = (scope: string): boolean => claims.has(claim(map.vlan ?? 0, scope));
  const wins = (dpid: Dpid): boolean => scopesOver(terrain, dpid).find(isClaimed) === own;
  for (const device of network.switches.values()) {
    if (whyUnfit(device) || !wins(device.dpid)) continue;
    for (const [port, { name }] of device.ports) {
      const end = { dpid: device.dpid, port };
      // A port that a name in config may mean is not free, even while that name is ambiguous.
      const isWanted = (reference: string): boolean =>
        (isClaimed(SCOPE.port(device.dpid, reference)) || terrain.trunkNaming(device.dpid, reference) !== undefined) &&
        candidatesFor(device.ports, reference).includes(port);
      if (network.isStationPort(end) && !isWanted(name) && !isWanted(String(port)))
        yield { members: [end], outlets: [end] };
    }
  }
  for (const [name, { members }] of terrain.trunks) {
    const inside = members.every((member) => !domain || terrain.domainOf.get(member.switch) === domain);
    const point =
      inside &&
      wins(members[0]?.switch ?? '') &&
      !isClaimed(SCOPE.trunk(name)) &&
      trunkPoint(around, name, map.vlan ?? 0);
    if (point) yield point;
  }
}
