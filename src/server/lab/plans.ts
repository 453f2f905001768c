/** What `--topology` names: a shape with its sizes, or a file. */
import { existsSync } from 'node:fs';
import { JobError, unknownWord } from '../../config/errors.ts';
import type { TopologyFile } from '../../simulator/networks/formats.ts';
import { type Graph, linksOf, portDealer } from '../../simulator/networks/graph.ts';
import type { End, NetworkPlan } from '../../simulator/plan.ts';
import { leafSpine, ring, torus, withOneStationEach } from '../../simulator/shapes.ts';
import { naming, withNetworkFile } from '../network-file.ts';
import { withLabNames } from './names.ts';
import { type PlanFile, parseJsonPlan, planFileOf } from './plan-file.ts';
import { deviceName, LONGEST_DEVICE_NAME } from './wiring.ts';

const MOST_SWITCHES = 256;

interface Shape {
  readonly form: string;
  readonly usual: readonly number[];
  build(...sizes: number[]): NetworkPlan;
}

const SHAPES = new Map<string, Shape>([
  ['ring', { form: 'ring:SWITCHES', usual: [4], build: ring }],
  ['leaf-spine', { form: 'leaf-spine:SPINES,LEAVES,HOSTS', usual: [2, 4, 1], build: leafSpine }],
  ['torus', { form: 'torus:WIDTH,HEIGHT', usual: [3, 3], build: torus }],
]);

/** A node's label is too long for a device, so the Nth node is `sN`. */
function planOfGraph({ nodes, edges }: Graph): NetworkPlan {
  const numbers = nodes.map((_, index) => index + 1);
  return withOneStationEach(numbers, linksOf(edges, portDealer(2)));
}

function planOfFile(file: TopologyFile, note: (text: string) => void): NetworkPlan {
  if (file.format === 'JSON') return parseJsonPlan(file.value);
  return file.format === 'MiniEdit' ? withLabNames(file.network, note) : planOfGraph(file.graph);
}

function shaped({ form, usual, build }: Shape, sizes: string | undefined): NetworkPlan {
  const given = sizes?.split(/[,x:]/) ?? [];
  if (given.length > usual.length || given.some((size) => !/^\d+$/.test(size))) throw new Error(`write ${form}`);
  if (given.some((size) => Number(size) > MOST_SWITCHES)) throw new Error(`a size is at most ${MOST_SWITCHES}`);
  return build(...usual.map((size, index) => Number(given[index] ?? size)));
}

/** What must hold between a plan's parts, whichever format it came in. */
function checkPlan({ switches, links, stations }: NetworkPlan): void {
  if (switches.length > MOST_SWITCHES) throw new Error(`a lab has at most ${MOST_SWITCHES} switches`);
  const owners = new Map<string, string>();
  const claim = (place: string, what: string): void => {
    if (owners.has(what)) throw new JobError(place, `${what} is already taken by ${owners.get(what)}`);
    owners.set(what, place);
  };
  const claimDevice = (place: string, device: string): void => {
    if (device.length > LONGEST_DEVICE_NAME) {
      throw new JobError(place, `'${device}' is too long for a device: at most ${LONGEST_DEVICE_NAME} characters`);
    }
    claim(place, `'${device}'`);
  };
  const names = new Map(switches.map(({ dpid, name }) => [dpid, name]));
  const plug = (place: string, { dpid, port }: End): void => {
    const bridge = names.get(dpid);
    if (bridge === undefined) throw new JobError(place, `no switch has datapath ID ${dpid}`);
    claimDevice(place, deviceName({ bridge, port }));
  };
  for (const [index, { dpid, name }] of switches.entries()) {
    claim(`switches,${index}`, `datapath ID ${dpid}`);
    claimDevice(`switches,${index}`, name);
  }
  for (const [index, link] of links.entries()) {
    for (const side of ['a', 'b'] as const) plug(`links,${index},${side}`, link[side]);
  }
  for (const [index, station] of stations.entries()) {
    claim(`hosts,${index}`, `the host name ${station.name}`);
    plug(`hosts,${index}`, station);
  }
}

function checked(plan: NetworkPlan): PlanFile {
  checkPlan(plan);
  return planFileOf(plan);
}

/** `note` hears where the lab differs from a file. */
export async function loadPlan(topology: string, note: (text: string) => void = () => {}): Promise<PlanFile> {
  const [, name = '', sizes] = /^([^:]*)(?::(.*))?$/s.exec(topology) ?? [];
  const shape = SHAPES.get(name);
  if (shape) return naming(topology, () => checked(shaped(shape, sizes)));
  if (!/[./]/.test(topology) && !existsSync(topology)) {
    throw new Error(unknownWord('topology', name, [...SHAPES.keys(), 'a file']));
  }
  return withNetworkFile(topology, (file, notes) => {
    for (const text of notes) note(text);
    return checked(planOfFile(file, note));
  });
}
