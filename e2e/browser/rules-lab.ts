/** Weft on two bridges of Open vSwitch, `s1` and `s2`. */
import type { Lab } from '../support/lab.ts';
import { Weft } from '../support/weft.ts';
import { test as base, expect, startLab } from './fixtures.ts';

export const test = base.extend<{ lab: Lab; weft: Weft }>({
  // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern
  lab: async ({}, use) => {
    const lab = await startLab();
    await use(lab);
    await lab.stop();
  },
  /** Without discovery, the bridges hold only what a test puts there. */
  weft: async ({ lab }, use) => {
    for (const n of [1, 2]) await lab.addBridge(`s${n}`, { dpid: n, ports: 3 });
    const weft = await Weft.start({
      args: ['--discovery', 'off', '--connect', lab.target('s1'), '--connect', lab.target('s2')],
    });
    for (const n of [1, 2]) await weft.job('set', { path: `switch:${n},name`, value: `s${n}` });
    await expect.poll(() => weft.get('/api/v1/switches')).toMatchObject([{ state: 'up' }, { state: 'up' }]);
    await use(weft);
    await weft.stop();
  },
});
