/** A guard's ends as its form has them: `vBridge web` and `switch leaf1`, where config has paths and datapath IDs. */
import type { Station } from '../../api/v1/contract/network.ts';
import { parseEnd } from '../../config/guards.ts';
import { formatPrefix, networkOf, parsePrefix } from '../../config/prefix.ts';
import { type ConfigReader, listObjects } from '../../config/tree.ts';
import { compareText } from '../ui/format.ts';
import { stationName } from '../ui/stationName.ts';

const WHOLE_TENANT = 'the whole tenant';
const NODES = { vbridge: 'vBridge', vexternal: 'vExternal' } as const;

export interface Offers {
  readonly group: string;
  readonly items: string[];
}

export interface Surroundings {
  readonly config: ConfigReader;
  readonly stations: readonly Station[];
  readonly switches: readonly { readonly dpid: string; readonly name: string }[];
}

/** A name that two switches share tells neither. */
function switchText(dpid: string, { switches }: Surroundings): string {
  const name = switches.find((one) => one.dpid === dpid)?.name;
  return switches.filter((one) => one.name === name).length === 1 ? `switch ${name}` : `switch:${dpid}`;
}

export function textOfEnd(value: string, around: Surroundings): string {
  const end = parseEnd(value);
  if (end?.kind === 'tenant') return WHOLE_TENANT;
  if (end?.kind === 'switch') return switchText(end.dpid, around);
  return end && 'name' in end ? `${NODES[end.kind]} ${end.name}` : value;
}

/** What is not in the form's words goes to the schema as it was typed. */
export function endOfText(typed: string, { switches }: Surroundings): string {
  const text = typed.trim();
  if (text.toLowerCase() === WHOLE_TENANT) return 'tenant';
  const [, named, port = ''] = /^switch[: ](.+?)(,port:.*)?$/.exec(text) ?? [];
  const dpid = switches.find(({ name }) => name === named)?.dpid;
  if (dpid) return `switch:${dpid}${port}`;
  return text.replace(/^(vbridge|vexternal) +/i, (_, kind: string) => `${kind.toLowerCase()}:`);
}

function subnetsOf(config: ConfigReader, tenant: string): string[] {
  const routed = [...listObjects(config, tenant, 'vrouter').keys()].flatMap((name) => [
    ...Array.from(listObjects(config, `${tenant},vrouter:${name}`, 'interface').values(), ({ address }) => address),
    ...Array.from(listObjects(config, `${tenant},vrouter:${name}`, 'route').values(), (route) => route.destination),
  ]);
  const bridged = Array.from(listObjects(config, tenant, 'vbridge').values(), ({ address }) => address);
  return [...routed, ...bridged]
    .flatMap((text) => parsePrefix(text ?? '') ?? [])
    .map((prefix) => formatPrefix({ ...prefix, address: networkOf(prefix) }));
}

/** What `from` and `to`, or else `via`, can name in a tenant. The short groups come first. */
export function offersFor(role: 'end' | 'via', vtn: string, around: Surroundings): Offers[] {
  const { config, stations, switches } = around;
  const nodes = (kind: keyof typeof NODES): string[] =>
    Array.from(listObjects(config, `vtn:${vtn}`, kind).keys(), (name) => `${NODES[kind]} ${name}`);
  const both = {
    // A guard knows a station by its address.
    Stations: stations.flatMap((station) => (station.vtn === vtn ? stationName({ ...station, name: undefined }) : [])),
    vExternals: nodes('vexternal'),
  };
  const groups =
    role === 'via'
      ? { ...both, Switches: switches.map(({ dpid }) => switchText(dpid, around)) }
      : { Tenant: [WHOLE_TENANT], vBridges: nodes('vbridge'), Subnets: subnetsOf(config, `vtn:${vtn}`), ...both };
  return Object.entries(groups).map(([group, items]) => ({ group, items: [...new Set(items)].sort(compareText) }));
}

export function whyNoEnd(value: string, vtn: string, config: ConfigReader): string | undefined {
  if (!value) return 'This is needed';
  const end = parseEnd(value);
  if (!end || !('name' in end) || listObjects(config, `vtn:${vtn}`, end.kind).has(end.name)) return undefined;
  return `${vtn} has no ${NODES[end.kind]} ${end.name}`;
}
