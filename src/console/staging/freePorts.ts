/** Whether a port is free, and if not, who has it. It goes by config, so that what the tray takes or frees counts. */
import type { Held, Port } from '../../api/v1/contract/network.ts';
import { wireVlan } from '../../config/claims.ts';
import { type ConfigReader, listObjects } from '../../config/tree.ts';
import { isOn } from '../../fabric/slices/territory.ts';
import { matchOf, overlaps, termOf } from '../../openflow/match.ts';
import { type NamedPorts, portFor } from '../../openflow/port-names.ts';
import { spacesIn } from '../slices/overlaps.ts';
import { groupBy } from '../ui/groupBy.ts';

export interface Hold {
  readonly by: 'link' | 'trunk' | 'tenant' | 'slice';
  /** The config object that has the port; empty for a link. */
  readonly path: string;
  /** Goes after "eth1 is", as in "lent to slice lab". */
  readonly why: string;
  /** Tells the VLANs that it takes, with 0 for untagged frames. Without it, it takes the whole port. */
  readonly takes?: (vlan: number) => boolean;
}

/** A port that is held back for another reason can still be mapped. */
const HELD: Partial<Record<Held['reason'], string>> = {
  'stale link': 'held by a link that is down',
  'unfit switch': 'on a switch that cannot carry tenants',
};

type SeenPort = Pick<Port, 'number' | 'name' | 'peer' | 'held'>;

/** Gives all that holds a port, which is one of its switch's `ports`. */
export type PortHolds = (dpid: string, port: SeenPort, ports: NamedPorts) => Hold[];

function namedHolds(config: ConfigReader): (Hold & { dpid?: string; port?: string; trunk?: string })[] {
  const members = [...listObjects(config, '', 'trunk')].flatMap(([name, trunk]) =>
    trunk.members.map(({ switch: dpid, port }) => ({
      dpid,
      port,
      by: 'trunk' as const,
      path: `trunk:${name}`,
      why: `in trunk ${name}`,
    })),
  );
  const maps = [...listObjects(config, '', 'vtn').keys()].flatMap((vtn) =>
    Array.from(listObjects(config, `vtn:${vtn}`, 'vexternal'), ([name, external]) => {
      const own = wireVlan(external);
      return {
        dpid: external.switch,
        port: external.port,
        trunk: external.trunk,
        by: 'tenant' as const,
        path: `vtn:${vtn},vexternal:${name}`,
        why: own ? `used by ${vtn} on VLAN ${own}` : `used by ${vtn}`,
        takes: (vlan: number) => vlan === own,
      };
    }),
  );
  return [...members, ...maps];
}

/** `except` is the path of the object that is being edited, which is not in its own way. */
export function portHolds(config: ConfigReader, except?: string): PortHolds {
  const named = groupBy(namedHolds(config), ({ dpid }) => dpid);
  const spaces = spacesIn(config);
  return (dpid, { number, peer, held }, ports) => {
    const why = (held && HELD[held.reason]) ?? (peer && !held ? 'on a link to another switch' : undefined);
    const link: Hold[] = why ? [{ by: 'link', path: '', why }] : [];
    const taken = (named.get(dpid) ?? []).filter(({ port = '' }) => portFor(ports, port) === number);
    const lent = spaces
      .filter((space) => (space.dpid ?? dpid) === dpid && isOn(space, number))
      .map(({ slice, path, match }): Hold => {
        const takes =
          termOf(match, 'vlan_tci') &&
          ((vlan: number) => overlaps(match, matchOf({ vlan_tci: vlan && 0x1000 | vlan })));
        return { by: 'slice', path, why: `${takes ? 'partly lent' : 'lent'} to slice ${slice}`, takes };
      });
    return [...link, ...taken, ...lent].filter(({ path }) => path !== except);
  };
}

export function trunkHolds(config: ConfigReader, name: string, except?: string): Hold[] {
  return namedHolds(config).filter(({ trunk, path }) => trunk === name && path !== except);
}

/** What a form wants of a port: one VLAN (0 for untagged), `some` VLAN that is yet to be chosen, or `all` of it. */
export type Wanted = number | 'some' | 'all';

function inTheWay(holds: readonly Hold[], wanted: Wanted): Hold | undefined {
  return holds.find(({ takes }) => !takes || wanted === 'all' || (wanted !== 'some' && takes(wanted)));
}

/** Such as "in trunk lag1"; nothing for a port that is free. */
export function whyNotFree(holds: readonly Hold[], wanted: Wanted): string | undefined {
  return inTheWay(holds, wanted)?.why;
}

export function describeHolds(holds: readonly Hold[]): string {
  return [...new Set(holds.map(({ why }) => why))].join(', ');
}

/** Why a tenant cannot map this VLAN of the port or trunk that is called `name`. */
export function mappingError(holds: readonly Hold[], vlan: number, name: string, place = 'here'): string | undefined {
  const hold = inTheWay(
    holds.filter(({ by }) => by !== 'link'),
    vlan,
  );
  if (hold?.by !== 'tenant') return hold && `${name} is ${hold.why}${hold.by === 'trunk' ? '; map the trunk' : ''}`;
  const [tenant, external] = hold.path.replace(/\w+:/g, '').split(',');
  return `${vlan ? `VLAN ${vlan}` : 'Untagged traffic'} ${place} belongs to ${external} in ${tenant}`;
}
