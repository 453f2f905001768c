/** Trace and preview on a large simulated network, through the v1 routes in this process. */
import assert from 'node:assert';
import { Hono } from 'hono';
import type { ApiEnv } from '../../src/api/access/env.ts';
import type { Outlook, Preview } from '../../src/api/v1/contract/preview.ts';
import { v1Routes } from '../../src/api/v1/routes.ts';
import { add } from '../../src/config/request.testkit.ts';
import { buildUdp } from '../../src/packet/index.ts';
import { eventually } from '../support/eventually.ts';
import { fabricOf, LargeNetwork, STATIONS_PER_TENANT, upTo } from './large-network.ts';
import { medianOf, type Report, timed } from './report.ts';

const DATAFLOWS_PER_STATION = 2.5;

export async function benchForesight(report: Report): Promise<void> {
  for (const [pods, tenants] of [
    [1, 20],
    [8, 200],
  ] as const) {
    const large = await LargeNetwork.start(fabricOf(pods, tenants));
    try {
      await large.addTenants();
      await startDataflows(large);
      await measure(large, report);
    } finally {
      await large.stop();
    }
  }
}

/** Each station sends to the next ones of its tenant. */
async function startDataflows(large: LargeNetwork): Promise<void> {
  const { plan, net, controller } = large;
  const send = (index: number, step: number) => {
    const peer = index - (index % STATIONS_PER_TENANT) + ((index + step) % STATIONS_PER_TENANT);
    const [source, destination] = [0x0a00_0001n + BigInt(index), 0x0a00_0001n + BigInt(peer)];
    const ethernet = { source: net.station(`h${index}`).mac, destination: net.station(`h${peer}`).mac };
    net
      .station(`h${index}`)
      .send(buildUdp(ethernet, { version: 4, source, destination }, { sourcePort: 999, destinationPort: 5001 }));
  };
  const everyStation = async (step: number, share = 1) => {
    for (const index of upTo(plan.stations.length * share)) {
      send(index, step);
      if (index % 50 === 49) await new Promise((resolve) => setTimeout(resolve)).then(() => large.quiet());
    }
  };
  // A frame to a station that is not known yet is flooded, so each tenant's stations first speak to the one before them.
  await everyStation(STATIONS_PER_TENANT - 1);
  await everyStation(STATIONS_PER_TENANT - 1);
  await everyStation(1);
  await everyStation(2, DATAFLOWS_PER_STATION - 2);
  await eventually(() => controller.learning.dataflows.size === plan.stations.length * DATAFLOWS_PER_STATION);
}

async function measure({ controller, plan }: LargeNetwork, report: Report): Promise<void> {
  const app = new Hono<ApiEnv>()
    .use((c, next) => {
      c.set('user', { name: 'bench', role: 'operator' });
      return next();
    })
    .route('/', v1Routes(controller));
  const post = async <T>(path: string, body: object): Promise<T> => {
    const response = await app.request(path, { method: 'POST', body: JSON.stringify(body) });
    assert.equal(response.status, 200, await response.clone().text());
    return response.json() as T;
  };
  const dataflows = [...controller.learning.dataflows.values()];
  const counts = [plan.switches.length, plan.stations.length, dataflows.length].map((count) =>
    count.toLocaleString('en'),
  );
  const size = `${counts[0]} switches, ${counts[1]} stations, ${counts[2]} dataflows`;
  const ask = async (what: string, atMost: number | undefined, work: (run: number) => Promise<string>, runs = 5) => {
    let said = '';
    const first = await timed(() => work(runs));
    const value = await medianOf(runs, (run) => timed(async () => (said = await work(run))));
    report({ what: `${size}: ${what}${said} (the first took ${Math.round(first)} ms)`, value, unit: 'ms', atMost });
  };
  const outcome = ({ effect }: Outlook): string => {
    assert(effect);
    const left = effect.unchecked.find((line) => line.startsWith('For lack of time'));
    return `; ${effect.totals.cut.pairs} pairs cut, ${effect.totals.moved.pairs} moved${left ? `. ${left.slice(0, -1)}` : ''}`;
  };
  const preview = async (...jobs: object[]) =>
    outcome(await post<Preview>('/jobs/preview', { method: 'multi_job', params: { jobs } }));

  const trace = (maxAge: number) => async (run: number) => {
    const { from, to } = dataflows[(run * 211) % dataflows.length] ?? assert.fail();
    await post('/trace', { from: String(from.id), to: String(to.id), traffic: 'tcp 443', maxAge });
    return '';
  };
  await ask('a trace, reading its switches', 20, trace(0), 21);
  await ask('the same traces, on that reading', 20, trace(60_000), 21);
  await ask('preview of a filter entry', 500, (run) =>
    preview(
      add('flowlist:udp', { 'match:1': { protocol: 17 } }),
      add(`vtn:t${run},vbridge:x,filter:in`, { 'entry:1': { flowlist: 'udp', action: 'drop' } }),
    ),
  );
  await ask('preview of a flow that drops UDP on a leaf', 500, (run) =>
    preview(add(`switch:${run + 1},flows`, 'priority=99,udp,actions=drop')),
  );
  await ask('preview of the same on a spine', 500, (run) =>
    preview(add(`switch:${21 + (run % 4)},flows`, 'priority=99,udp,actions=drop')),
  );
  await ask('what if a link failed', undefined, async (run) =>
    outcome(await post<Outlook>('/what-if', { links: [[...controller.network.links.keys()][run * 7]] })),
  );
}
