/** What a large network costs the built server while nobody looks at it. */
import { setTimeout as sleep } from 'node:timers/promises';
import { median, type Report, setting, timed } from './report.ts';
import { ServedNetwork } from './served-network.ts';

const SAMPLES = 10;
/** The first audits, readings of counters and dataflows are over by then. */
const SETTLE_MS = 30_000;

export async function benchIdle(report: Report): Promise<void> {
  const minutes = setting('WEFT_SOAK_MINUTES', 1);
  const served = await ServedNetwork.withTraffic();
  const { switches, stations } = served.plan;
  const size = `${switches.length.toLocaleString('en')} switches, ${stations.length.toLocaleString('en')} stations`;
  try {
    await sleep(SETTLE_MS);
    const heaps: number[] = [];
    let cpu = 0;
    let elapsed = 0;
    for (let sample = 0; sample < SAMPLES; sample++) {
      // The collections that a reading of the heap forces are left out of the CPU time.
      const before = await served.cpuSeconds();
      elapsed += await timed(() => sleep((minutes * 60_000) / SAMPLES));
      cpu += (await served.cpuSeconds()) - before;
      heaps.push(await served.heapMegabytes());
    }
    report({ what: `${size}: server CPU`, value: (100_000 * cpu) / elapsed, unit: '% of a core', atMost: 10 });
    report({ what: `${size}: largest server heap`, value: Math.max(...heaps), unit: 'MB', atMost: 500 });
    report({
      what: `${size}: server heap after ${minutes} min (${heaps.map((heap) => heap.toFixed(1)).join(', ')})`,
      value: median(heaps.slice(-3)),
      unit: 'MB',
      peer: { name: 'early', value: median(heaps.slice(1, 4)) },
      atMost: 1.02,
    });
    report({ what: `${size}: switches dropped`, value: served.drops, unit: 'switches', atMost: 0 });
  } finally {
    await served.stop();
  }
}
