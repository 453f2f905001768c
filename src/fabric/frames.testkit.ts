import { pass, type Rig } from '../controller/rig.testkit.ts';
import { buildEthernet } from '../packet/index.ts';

export const TEST_TYPE = 0x88b5;

export function frameTo(destination: bigint, source = 0x0200_0000_0001n, vlan?: number): Uint8Array {
  return buildEthernet({ source, destination, vlan }, TEST_TYPE, new Uint8Array(46));
}

/** How many copies of one frame each station gets. */
export async function copies(rig: Rig, names: string[], sender: string, frame: Uint8Array): Promise<number[]> {
  for (const name of names) rig.net.station(name).received.length = 0;
  rig.net.station(sender).send(frame);
  await pass(50);
  return names.map((name) => rig.net.station(name).received.filter(({ ethertype }) => ethertype === TEST_TYPE).length);
}
