/** Sampling as an operator sets it up by hand. */
import type { Collector } from '../../src/api/v1/contract/sflow.ts';
import type { Lab } from './lab.ts';
import type { Weft } from './weft.ts';

export const collectorOf = (weft: Weft) => weft.get<Collector>('/api/v1/sflow');

/** On these bridges, or else on all. */
export async function sampleByHand(lab: Lab, targets: string[], settings = ['sampling=1'], only?: string[]) {
  const bridges = only ?? (await lab.vsctl('list-br')).trim().split('\n');
  const row = ['--', '--id=@s', 'create', 'sflow', `targets=${targets.map((one) => `"${one}"`)}`, ...settings];
  await lab.vsctl(...row, ...bridges.flatMap((bridge) => ['--', 'set', 'bridge', bridge, 'sflow=@s']));
}
