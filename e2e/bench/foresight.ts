/** Trace, preview and guards on a large simulated network, through the v1 routes in this process. */
import assert from 'node:assert';
import { Hono } from 'hono';
import type { ApiEnv } from '../../src/api/access/env.ts';
import type { Outlook, Preview } from '../../src/api/v1/contract/preview.ts';
import { v1Routes } from '../../src/api/v1/routes.ts';
import { add, remove } from '../../src/config/request.testkit.ts';
import { formatIpv4 } from '../../src/openflow/addresses.ts';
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
      const size = await measure(large, report);
      await measureGuards(large, (figure) => report({ ...figure, what: `${size}: ${figure.what}` }));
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

async function measure({ controller, plan }: LargeNetwork, report: Report): Promise<string> {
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
    const left = effect.unjudged.join(' ');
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
  await ask('preview of a filter entry', 300, (run) =>
    preview(
      add('flowlist:udp', { 'match:1': { protocol: 17 } }),
      add(`vtn:t${run},vbridge:x,filter:in`, { 'entry:1': { flowlist: 'udp', action: 'drop' } }),
    ),
  );
  await ask('preview of a flow that drops UDP on a leaf', 300, (run) =>
    preview(add(`switch:${run + 1},flows`, 'priority=99,udp,actions=drop')),
  );
  await ask('preview of the same on a spine', 300, (run) =>
    preview(add(`switch:${21 + (run % 4)},flows`, 'priority=99,udp,actions=drop')),
  );
  await ask('preview of a flow that drops everything on a spine', 300, (run) =>
    preview(add(`switch:${21 + (run % 4)},flows`, 'priority=99,actions=drop')),
  );
  await ask('preview of a flow that sends one port of UDP elsewhere on a spine', 300, (run) =>
    preview(add(`switch:${21 + (run % 4)},flows`, 'priority=99,udp,tp_dst=53,actions=output:1')),
  );
  await ask('what if a link failed', undefined, async (run) =>
    outcome(await post<Outlook>('/what-if', { links: [[...controller.network.links.keys()][run * 7]] })),
  );
  return size;
}

const GUARDS = 500;
const JOBS = 101;

/** Each guard is between two stations of a tenant other than the first. */
async function measureGuards(large: LargeNetwork, report: Report): Promise<void> {
  const { controller, plan } = large;
  const tenants = plan.stations.length / STATIONS_PER_TENANT;
  const jobs = {
    'a flow': (run: number) => add(`switch:${(run % 20) + 1},flows`, 'priority=99,udp,tp_dst=9,actions=drop'),
    "another tenant's filter": () => add('vtn:t0,vbridge:x,filter:in', { 'entry:1': { action: 'pass' } }),
  };
  const costs = async (): Promise<number[]> => {
    const medians: number[] = [];
    for (const jobFor of Object.values(jobs)) {
      const cost = async (run: number) => {
        const job = jobFor(run);
        const time = await timed(() => large.land(job));
        await large.land(remove(job.params.path));
        return time;
      };
      medians.push(await medianOf(JOBS, cost));
    }
    return medians;
  };
  const proved = async (...guards: object[]): Promise<number> => {
    const time = await timed(() => large.land(...guards));
    await eventually(() => controller.analyst.guards.current().every(({ state }) => state === 'holds'), 120_000);
    return time;
  };

  await costs();
  const unguarded = await costs();
  const guards = upTo(GUARDS).map((index) => {
    const [owner, turn] = [1 + (index % (tenants - 1)), Math.floor(index / (tenants - 1))];
    const [from, to] = [turn, turn + 1 + Math.floor(turn / STATIONS_PER_TENANT)].map((place) =>
      formatIpv4(0x0a00_0001n + BigInt(owner * STATIONS_PER_TENANT + (place % STATIONS_PER_TENANT))),
    );
    return add(`guard:g${index}`, { vtn: `t${owner}`, from, expect: 'reaches', to, traffic: 'tcp 443' });
  });
  report({ what: `the job that adds and proves ${GUARDS} guards`, value: await proved(...guards), unit: 'ms' });
  const guarded = await costs();
  for (const [index, what] of Object.keys(jobs).entries()) {
    const peer = { name: 'no guard', value: unguarded[index] ?? 0 };
    report({ what: `a job that adds ${what}, beside them`, value: guarded[index] ?? 0, unit: 'ms', peer, atMost: 1.5 });
  }
  const apart = upTo(tenants).map((owner) => add(`guard:apart${owner}`, { vtn: `t${owner}`, expect: 'isolated' }));
  report({ what: 'proving the isolation of all tenants', value: await proved(...apart), unit: 'ms', atMost: 10_000 });
}
