/** Plans of regular shapes. Switches have datapath IDs from 1; station `hN` is 10.0.0.N/8, with a MAC that ends in N. */
import { formatIpv4, formatMac } from '../openflow/addresses.ts';
import { dpidOf, type End, type LinkPlan, type NetworkPlan, type StationPlan } from './plan.ts';

const end = (number: number, port: number): End => ({ dpid: dpidOf(number), port });

function upTo(what: string, count: number, least = 1): number[] {
  if (!Number.isInteger(count) || count < least) {
    throw new RangeError(`${what} must be a whole number of at least ${least}, not ${count}`);
  }
  return Array.from({ length: count }, (_, index) => index + 1);
}

function stationsAt(ends: readonly End[]): StationPlan[] {
  return ends.map((place, index) => ({
    ...place,
    name: `h${index + 1}`,
    mac: formatMac(0x0200_0000_0001n + BigInt(index)),
    address: `${formatIpv4(0x0a00_0001n + BigInt(index))}/8`,
  }));
}

/** Switches `sN`, each with station `hN` on port 1. */
export function withOneStationEach(numbers: readonly number[], links: readonly LinkPlan[]): NetworkPlan {
  const switches = numbers.map((number) => ({ dpid: dpidOf(number), name: `s${number}` }));
  return { switches, links, stations: stationsAt(numbers.map((number) => end(number, 1))) };
}

/** Port 2 leads to the next switch's port 3. A ring of one is a cable to itself; of two, two parallel cables. */
export function ring(size: number): NetworkPlan {
  const numbers = upTo('the size of a ring', size);
  const links = numbers.map((number) => ({ a: end(number, 2), b: end((number % size) + 1, 3) }));
  return withOneStationEach(numbers, links);
}

/** Numbered row by row. Port 2 leads east to a port 3, and port 4 south to a port 5. */
export function torus(width: number, height: number): NetworkPlan {
  const columns = upTo('the width of a torus', width);
  const cells = upTo('the height of a torus', height).flatMap((row) => columns.map((column) => ({ row, column })));
  const at = (row: number, column: number): number => ((row - 1) % height) * width + ((column - 1) % width) + 1;
  const links = cells.flatMap(({ row, column }) => [
    { a: end(at(row, column), 2), b: end(at(row, column + 1), 3) },
    { a: end(at(row, column), 4), b: end(at(row + 1, column), 5) },
  ]);
  const numbers = cells.map(({ row, column }) => at(row, column));
  return withOneStationEach(numbers, links);
}

/** Leaves come first, with their stations on the lowest ports and then a port for each spine. */
export function leafSpine(spines: number, leaves: number, stationsPerLeaf = 1): NetworkPlan {
  const [spineNumbers, leafNumbers] = [upTo('the number of spines', spines), upTo('the number of leaves', leaves)];
  const stationPorts = upTo('the number of hosts on a leaf', stationsPerLeaf, 0);
  return {
    switches: [
      ...leafNumbers.map((leaf) => ({ dpid: dpidOf(leaf), name: `leaf${leaf}` })),
      ...spineNumbers.map((spine) => ({ dpid: dpidOf(leaves + spine), name: `spine${spine}` })),
    ],
    links: leafNumbers.flatMap((leaf) =>
      spineNumbers.map((spine) => ({ a: end(leaf, stationsPerLeaf + spine), b: end(leaves + spine, leaf) })),
    ),
    stations: stationsAt(leafNumbers.flatMap((leaf) => stationPorts.map((port) => end(leaf, port)))),
  };
}
