/** What open walls cost the server, and whether memory stays flat. See docs/tasks/wall.md. */
import assert from 'node:assert';
import { setTimeout as sleep } from 'node:timers/promises';
import { chromium, expect, type Page } from '@playwright/test';
import config from '../../playwright.config.ts';
import { upTo } from './large-network.ts';
import { median, type Report, setting } from './report.ts';
import { ServedNetwork } from './served-network.ts';

const WALLS = 50;
const SAMPLES = 10;
const MEGABYTE = 1e6;

export async function benchWalls(report: Report): Promise<void> {
  const [seconds, minutes] = [setting('WEFT_WALL_SECONDS', 20), setting('WEFT_SOAK_MINUTES', 1)];
  const served = await ServedNetwork.withTraffic();
  const size = `${served.plan.switches.length.toLocaleString('en')} switches`;
  const sized: Report = (figure) => report({ ...figure, what: `${size}: ${figure.what}` });
  try {
    if (seconds > 0) await benchCpu(served, seconds, sized);
    if (minutes > 0) await soak(served, minutes, sized);
  } finally {
    await served.stop();
  }
}

async function makeLink({ weft }: ServedNetwork, view: string): Promise<string> {
  const body = JSON.stringify({ label: 'bench', views: [view] });
  return (await (await weft.fetch('/api/v1/wall/links', { method: 'POST', body })).json()).secret;
}

/** With a wall open for each view, each on a link of its own. `cpu` is in percent of a core. */
async function costOf(served: ServedNetwork, views: string[], seconds: number) {
  const abort = new AbortController();
  let [bytes, ended] = [0, 0];
  for (const view of views) {
    const headers = { authorization: `Bearer ${await makeLink(served, view)}` };
    const { ok, body } = await served.weft.fetch('/api/v1/wall/events', { headers, signal: abort.signal });
    assert(ok && body);
    const sink = new WritableStream<Uint8Array>({
      write({ length }) {
        bytes += length;
      },
    });
    const end = () => ended++;
    body.pipeTo(sink).then(end, end);
  }
  await sleep(1000);
  const before = { cpu: await served.cpuSeconds(), at: performance.now(), bytes };
  await sleep(1000 * seconds);
  const cpu = (await served.cpuSeconds()) - before.cpu;
  const elapsed = (performance.now() - before.at) / 1000;
  assert.equal(ended, 0, 'A wall was dropped');
  abort.abort();
  return { cpu: (100 * cpu) / elapsed, bytesPerSecond: (bytes - before.bytes) / elapsed };
}

async function benchCpu(served: ServedNetwork, seconds: number, report: Report): Promise<void> {
  const unit = '% of a core';
  // The first readings of counters, and the first dataflows, would count against the single wall.
  await costOf(served, ['all'], seconds / 2);
  report({ what: 'server CPU, no wall', value: (await costOf(served, [], seconds)).cpu, unit, atMost: 10 });
  const one = await costOf(served, ['all'], seconds);
  report({ what: 'sent to a wall', value: one.bytesPerSecond / 1000, unit: 'kB/s' });
  const crowds = {
    'of the whole network': upTo(WALLS).map(() => 'all'),
    'each of another tenant': upTo(WALLS).map((index) => `tenant:t${index}`),
  };
  for (const [kind, views] of Object.entries(crowds)) {
    const { cpu } = await costOf(served, views, seconds);
    const peer = { name: 'one wall', value: one.cpu };
    report({ what: `server CPU, ${WALLS} walls ${kind}`, value: cpu, unit, peer, atMost: 2 });
  }
}

/** A fault and its repair, a change and its undoing, and a wall that comes and goes. */
async function disturb(served: ServedNetwork, round: number): Promise<void> {
  const { net, plan, weft } = served;
  const link = plan.links[(round * 37) % plan.links.length];
  assert(link);
  const victim = round % 5 === 4 ? net.switch(link.b.dpid) : undefined;
  const path = `vtn:passing${round}`;
  if (victim) victim.stop();
  else net.cut(link.a);
  assert.equal((await weft.job('add', { path, value: {} })).message, undefined);
  const visit = await weft.fetch(`/api/v1/wall/events?views=tenant:passing${round}`);
  await sleep(1500);
  await visit.body?.cancel();
  if (victim) victim.start();
  else net.restore(link.a);
  assert.equal((await weft.job('delete', { path })).message, undefined);
  await sleep(1500);
}

/** The views of a rotation differ in size, so all samples are taken at the same point of it. */
async function settleOnWholeNetwork(page: Page): Promise<void> {
  for (const place of ['2 of 2', '1 of 2']) await page.getByText(place).waitFor({ timeout: 60_000 });
  await sleep(3000);
}

async function soak(served: ServedNetwork, minutes: number, report: Report): Promise<void> {
  const browser = await chromium.launch(config.use?.launchOptions);
  try {
    const page = await browser.newPage({ viewport: { width: 1920, height: 1080 } });
    await page.goto(`${served.weft.url}/ui/wall?all&tenant=t0&rotate=10#key=${await makeLink(served, 'all')}`);
    await page.getByRole('img', { name: /^Map of/ }).waitFor({ timeout: 120_000 });
    const devtools = await page.context().newCDPSession(page);
    const heaps = { server: [] as number[], browser: [] as number[] };
    const start = performance.now();
    for (let sample = 1, round = 0; sample <= SAMPLES; sample++) {
      do await disturb(served, round++);
      while (performance.now() - start < (minutes * 60_000 * sample) / SAMPLES);
      await settleOnWholeNetwork(page);
      await devtools.send('HeapProfiler.collectGarbage');
      heaps.browser.push((await devtools.send('Runtime.getHeapUsage')).usedSize / MEGABYTE);
      heaps.server.push(await served.heapMegabytes());
    }
    await expect(page.getByRole('status', { name: 'Connection' })).toHaveText('Live', { timeout: 30_000 });
    for (const [where, samples] of Object.entries(heaps)) {
      const series = samples.map((heap) => heap.toFixed(1)).join(', ');
      // The first sample is of a process that is still compiling its code and filling its caches.
      const peer = { name: 'early', value: median(samples.slice(1, 4)) };
      const what = `${where} heap after ${minutes} min of faults and changes (${series})`;
      report({ what, value: median(samples.slice(-3)), unit: 'MB', peer, atMost: 1.1 });
    }
  } finally {
    await browser.close();
  }
}
