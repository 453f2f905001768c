/** What a selection on the virtual graph lights on the map, and the other way round. */
import type { Dataflow, Station } from '../../api/v1/contract/network.ts';
import { type Highlight, lightUp, splitSelection } from '../topology/highlight.ts';
import type { Network } from '../topology/network.ts';
import { jointsOf, type Part } from './parts.ts';

/** The vBridges and vExternals that a part stands for. */
function nodesBehind(part: Part, parts: readonly Part[]): Part[] {
  const joints = jointsOf(parts);
  const bridges = (of: (joint: (typeof joints)[number]) => boolean): Part[] =>
    joints.filter(of).map(({ bridge }) => bridge);
  if (part.kind === 'vexternal') return [part];
  const own = joints.find((joint) => joint.part.id === part.id);
  if (own?.node.kind === 'vexternal') return [own.node];
  const reached = part.kind === 'vbridge' ? [part] : bridges((joint) => joint === own || joint.node.id === part.id);
  const externals = joints.filter(
    ({ bridge, node }) => node.kind === 'vexternal' && reached.some(({ id }) => id === bridge.id),
  );
  return [...reached, ...externals.map(({ node }) => node)];
}

/** The tenant's stations that are on, or reached through, this part. */
export function stationsBehind(part: Part, parts: readonly Part[], stations: readonly Station[]): Station[] {
  const names = new Set(nodesBehind(part, parts).map(({ name }) => name));
  return stations.filter(({ vbridge, vexternal }) => names.has(vbridge) || names.has(vexternal));
}

/** `network` has only the tenant's stations and dataflows. */
export function litOnMap(part: Part, parts: readonly Part[], { stations, dataflows }: Network): Highlight {
  const routed = dataflows.filter(
    ({ route }) => part.kind === 'vrouter' && route?.some(({ name }) => name === part.name),
  );
  const lit = lightUp(stationsBehind(part, parts, stations), routed);
  const mapped = nodesBehind(part, parts).flatMap(({ switches = [] }) => switches);
  return { ...lit, switches: new Set([...lit.switches, ...mapped]) };
}

const idsOfStation = ({ id, vbridge, vexternal }: Station): string[] => [
  `station:${id}`,
  `vexternal:${vexternal}`,
  `vbridge:${vbridge}`,
];

const idsOfDataflow = ({ from, to, route = [] }: Dataflow): string[] => [
  `station:${from}`,
  `station:${to}`,
  ...route.map(({ kind, name }) => `${kind}:${name}`),
];

function idsOnSwitches(dpids: readonly string[], parts: readonly Part[], stations: readonly Station[]): string[] {
  return [
    ...parts.filter(({ switches }) => switches?.some((dpid) => dpids.includes(dpid))).map(({ id }) => id),
    ...stations.filter(({ at }) => dpids.includes(at.dpid)).flatMap(idsOfStation),
  ];
}

/** The IDs of the graph's nodes; `undefined` unless the selection is on the map. A switch lights what passes it too. */
export function litOnGraph(selection: string, parts: readonly Part[], network: Network): Set<string> | undefined {
  const [kind, id] = splitSelection(selection);
  const { switches, stations, dataflows } = network;
  const carried = (wanted: (dataflow: Dataflow) => boolean): string[] =>
    dataflows.filter(wanted).flatMap(idsOfDataflow);
  switch (kind) {
    case 'station':
      return new Set(stations.filter((each) => each.id === id).flatMap(idsOfStation));
    case 'dataflow':
      return new Set(carried((each) => each.id === id));
    case 'link':
      return new Set(carried(({ path }) => path.some(({ link }) => link === id)));
    case 'switch':
      return new Set([
        ...idsOnSwitches([id], parts, stations),
        ...carried(({ path }) => path.slice(1, -1).some(({ dpid }) => dpid === id)),
      ]);
    case 'domain':
    case 'subdomain': {
      const members = switches.filter((each) => each[kind] === id).map(({ dpid }) => dpid);
      return new Set(idsOnSwitches(members, parts, stations));
    }
    default:
      return undefined;
  }
}
