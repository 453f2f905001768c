/** Two tenants on a ring of five, with every station known. */
import { expect } from 'vitest';
import type { Effect } from '../../api/v1/contract/preview.ts';
import { previewView } from '../../api/v1/views/preview.ts';
import { prefixOf } from '../../config/prefix.ts';
import { add, bridge, router, vtn } from '../../config/request.testkit.ts';
import { ARP_OPERATION, BROADCAST_MAC, buildArp } from '../../packet/index.ts';
import { dpidOf, ring } from '../../simulator/index.ts';
import { pass, Rig, settled } from '../rig.testkit.ts';

export const RED = { h1: '10.0.1.11', h2: '10.0.1.12', h3: '10.0.1.13', h4: '10.0.2.14' };
const BLUE = { b1: '10.0.1.21', b2: '10.0.1.22' };

/** Red has h1 to h3 on vBridge `a` and h4 on `b`, on port 1 of their switches. Blue is on port 4 of s1 and s2. */
export async function office(): Promise<Rig> {
  const stations = [RED, BLUE].flatMap((members, owner) =>
    Object.entries(members).map(([name, address], index) => ({
      name,
      dpid: dpidOf(index + 1),
      port: owner ? 4 : 1,
      mac: `02:00:00:00:0${owner}:0${index + 1}`,
      address: `${address}/24`,
      gateway: address.replace(/\d+$/, '1'),
    })),
  );
  const rig = await Rig.start({ ...ring(5), stations });
  const gateway = router('r', { a: '10.0.1.1/24', b: '10.0.2.1/24' });
  await rig.land(
    vtn('red', bridge('a', [1, 1], [2, 1], [3, 1]), bridge('b', [4, 1]), gateway),
    vtn('blue', bridge('x', [1, 4], [2, 4])),
  );
  for (const address of [RED.h2, RED.h3, RED.h4]) expect(await rig.ping('h1', address)).toBe(true);
  expect(await rig.ping('b1', BLUE.b2)).toBe(true);
  await pass(100);
  return rig;
}

/** The station takes a further address, and says so. */
export async function claimAddress(rig: Rig, name: string, address: string): Promise<void> {
  const station = rig.net.station(name);
  const ip = prefixOf(address).address;
  const claim = { operation: ARP_OPERATION.request, senderMac: station.mac, senderIp: ip, targetMac: 0n, targetIp: ip };
  station.send(buildArp({ source: station.mac, destination: BROADCAST_MAC }, claim));
  await pass(500);
}

export const preview = (rig: Rig, ...jobs: object[]) =>
  settled(previewView(rig.controller, { method: 'multi_job', params: { jobs } }));

/** A filter at a place in red, with one entry for each match. */
export const filter = (place: string, ...entries: [action: string, match: object][]) => [
  ...entries.map(([, match], index) => add(`flowlist:f${index}`, { 'match:1': match })),
  add(
    `vtn:red${place}`,
    Object.fromEntries(entries.map(([action], index) => [`entry:${index + 1}`, { flowlist: `f${index}`, action }])),
  ),
];

export const pairsOf = (effect: Effect | undefined, kind: string, traffic = 'ping') =>
  effect?.pairs
    .filter((pair) => pair.kind === kind && pair.traffic.includes(traffic))
    .map(({ from, to }) => `${from.name}>${to.name}`)
    .sort();
