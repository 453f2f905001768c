/** Tenants on a ring of four real bridges. */
import assert from 'node:assert';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Dataflow, Link } from '../../src/api/v1/contract/network.ts';
import { add, remove, tenant } from '../../src/config/request.testkit.ts';
import { eventually } from '../support/eventually.ts';
import { addRing, Lab } from '../support/lab.ts';
import { ping } from '../support/traffic.ts';
import { Weft } from '../support/weft.ts';
import { medianOf, type Report, timed } from './report.ts';

const ENTRIES = 1000;

export async function benchTenants(report: Report): Promise<void> {
  const lab = await Lab.start('netdev');
  let weft: Weft | undefined;
  try {
    const bridges = await addRing(lab, 4);
    await lab.addStation('a', 's1', 10, '10.0.0.1/24');
    await lab.addStation('b', 's2', 10, '10.0.0.2/24');
    weft = await Weft.start({ args: bridges.flatMap((bridge) => ['--connect', lab.target(bridge)]) });
    await whole(weft);
    await land(weft, tenant('red', [1, 10], [2, 10]));
    await ping(lab, 'a', '10.0.0.2', 10);
    await benchOutage(lab, weft, report);
    await benchFilters(lab, weft, report);
  } finally {
    await weft?.stop();
    await lab.stop();
  }
}

function whole(weft: Weft): Promise<boolean> {
  return eventually(
    async () => (await weft.get<Link[]>('/api/v1/links')).filter(({ state }) => state === 'up').length === 4,
  );
}

async function land(weft: Weft, ...jobs: object[]): Promise<void> {
  assert.equal((await weft.job('multi_job', { jobs })).message, undefined);
}

/** Between neighbours on a ring there is no loop-free backup, so this is the case that waits for the controller. */
async function benchOutage(lab: Lab, weft: Weft, report: Report): Promise<void> {
  const outage = await medianOf(5, async () => {
    assert((await weft.get<Dataflow[]>('/api/v1/dataflows')).every(({ path }) => path.length === 2));
    const pings = lab.onStation('a', 'ping', '-D', '-i0.002', '-w2', '10.0.0.2');
    await sleep(700);
    await lab.ip('link', 'set', 's1p2', 'down');
    const times = Array.from(
      (await pings).matchAll(/^\[([\d.]+)\] \d+ bytes/gm),
      ([, seconds]) => Number(seconds) * 1000,
    );
    assert((times.at(-1) ?? 0) - (times[0] ?? 0) > 1800, 'the pings did not come back');
    await lab.ip('link', 'set', 's1p2', 'up');
    await whole(weft);
    await sleep(500);
    return Math.max(...times.slice(1).map((time, index) => time - (times[index] ?? 0)));
  });
  report({ what: 'Outage when the used cable is cut', value: outage, unit: 'ms', atMost: 100 });
}

async function benchFilters(lab: Lab, weft: Weft, report: Report): Promise<void> {
  const numbers = Array.from({ length: ENTRIES }, (_, index) => index + 1);
  const filter = 'vtn:red,vbridge:x,filter:in';
  const edits = [
    ...numbers.map((number) =>
      add(`flowlist:f${number}`, { 'match:1': { protocol: 6, dst: '10.0.0.2', dst_port: number } }),
    ),
    add(
      filter,
      Object.fromEntries(numbers.map((number) => [`entry:${number}`, { flowlist: `f${number}`, action: 'drop' }])),
    ),
  ];
  const before = (await lab.flows('s1')).length;
  let added = 0;
  const took = await medianOf(3, async () => {
    const landing = await timed(() => land(weft, ...edits));
    added = (await lab.flows('s1')).length - before;
    await land(weft, remove(filter), ...numbers.map((number) => remove(`flowlist:f${number}`)));
    return landing;
  });
  report({ what: '1,000 filter entries, each with its flow list', value: took, unit: 'ms', atMost: 1000 });
  report({ what: 'Flows that they add to an edge switch', value: added, unit: 'flows' });
}
