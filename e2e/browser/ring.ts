import type { Lab } from '../support/lab.ts';
import { Weft } from '../support/weft.ts';
import { test as base, startLab } from './fixtures.ts';

const NUMBERS = [1, 2, 3];

/** Three Open vSwitch bridges in a ring, each with a host in a namespace on its port 1. */
export const test = base.extend<{ lab: Lab; weft: Weft }>({
  // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern
  lab: async ({}, use) => {
    const lab = await startLab('netdev');
    await use(lab);
    await lab.stop();
  },
  weft: async ({ lab }, use) => {
    for (const n of NUMBERS) await lab.addBridge(`s${n}`, { dpid: n });
    for (const n of NUMBERS) {
      await lab.addLink(`s${n}`, 2, `s${(n % 3) + 1}`, 3);
      await lab.addStation(`h${n}`, `s${n}`, 1, `10.0.0.${n}/24`);
    }
    const weft = await Weft.start({ args: NUMBERS.flatMap((n) => ['--connect', lab.target(`s${n}`)]) });
    for (const n of NUMBERS) await weft.job('set', { path: `switch:${n},name`, value: `s${n}` });
    await use(weft);
    await weft.stop();
  },
});
