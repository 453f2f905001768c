/** How long a large job, or its preview, keeps the built server from everyone else. */
import assert from 'node:assert';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import type { Preview } from '../../src/api/v1/contract/preview.ts';
import { tenant } from '../../src/config/request.testkit.ts';
import { dpidOf, type NetworkPlan } from '../../src/simulator/index.ts';
import { fabricOf, podsToBench, SWITCHES_PER_POD, tenantsOf, upTo } from './large-network.ts';
import { type Report, setting, timed } from './report.ts';
import { ServedNetwork } from './served-network.ts';

const LONGEST_WAIT_MS = 250;
/** What the work leaves to do afterwards counts too, and a switch that was dropped takes a moment to learn of it. */
const AFTERMATH_MS = 2000;

export function benchStallsOnOneSwitch(report: Report): Promise<void> {
  const plan = { switches: [{ dpid: dpidOf(1), name: 's1', ports: 2 }], links: [], stations: [] };
  const jobs = upTo(setting('WEFT_TENANTS', 3000)).map((index) =>
    tenant(`t${index}`, [1, 1, index + 1], [1, 2, index + 1]),
  );
  return bench(plan, jobs, report);
}

export function benchStallsOnFabric(report: Report): Promise<void> {
  const pods = podsToBench();
  const plan = fabricOf(pods, pods * SWITCHES_PER_POD);
  return bench(plan, tenantsOf(plan), report, 6000);
}

async function bench(plan: NetworkPlan, jobs: object[], report: Report, jobTarget?: number): Promise<void> {
  const served = await ServedNetwork.start(plan);
  const { weft } = served;
  const switches = plan.switches.length > 1 ? `${plan.switches.length.toLocaleString('en')} switches` : 'one switch';
  const of =
    (kind: string): Report =>
    (figure) =>
      report({
        ...figure,
        what: `${kind} of ${jobs.length.toLocaleString('en')} tenants on ${switches}: ${figure.what}`,
      });
  try {
    await watch(served, of('Preview'), undefined, async () => {
      const body = JSON.stringify({ method: 'multi_job', params: { jobs } });
      const response = await weft.fetch('/api/v1/jobs/preview', { method: 'POST', body });
      const preview: Preview = await response.json();
      assert(response.ok && !preview.error, JSON.stringify(preview).slice(0, 500));
    });
    await watch(served, of('Job'), jobTarget, async () => {
      const { status, message, switches: results } = await weft.job('multi_job', { jobs });
      assert.equal(status, 'FINISHED', message);
      of('Job')({ what: 'rules sent', value: results.reduce((sum, { added }) => sum + added, 0), unit: 'rules' });
    });
  } finally {
    await served.stop();
  }
}

async function watch(
  served: ServedNetwork,
  report: Report,
  atMost: number | undefined,
  work: () => Promise<void>,
): Promise<void> {
  await served.allUp();
  const workerData = { http: Number(new URL(served.weft.url).port), openflow: served.openflowPort };
  const probe = new Worker(new URL('./wait-probe.mjs', import.meta.url), { workerData, execArgv: [] });
  try {
    await once(probe, 'message');
    const before = { drops: served.drops, cpu: await served.cpuSeconds(), own: process.cpuUsage() };
    report({ what: 'time', value: await timed(work), unit: 'ms', atMost });
    report({ what: 'server CPU', value: 1000 * ((await served.cpuSeconds()) - before.cpu), unit: 'ms' });
    const { user, system } = process.cpuUsage(before.own);
    report({ what: 'CPU of the simulated switches and the probe', value: (user + system) / 1000, unit: 'ms' });
    await sleep(AFTERMATH_MS);
    probe.postMessage('stop');
    const [{ health, echo }] = await once(probe, 'message');
    report({ what: 'longest wait of /healthz', value: health, unit: 'ms', atMost: LONGEST_WAIT_MS });
    report({ what: 'longest wait of an echo', value: echo, unit: 'ms', atMost: LONGEST_WAIT_MS });
    report({ what: 'switches dropped', value: served.drops - before.drops, unit: 'switches', atMost: 0 });
  } finally {
    await probe.terminate();
  }
}
