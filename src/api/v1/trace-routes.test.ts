import { expect, test } from 'vitest';
import { add, flowsOf, tenant } from '../../config/request.testkit.ts';
import { pass, Rig, runOnFakeTime, settled } from '../../controller/rig.testkit.ts';
import { ring } from '../../simulator/index.ts';
import { type TraceAnswer, type TraceRequest, traceSchema } from './contract/trace.ts';
import { Router } from './router.ts';
import { addTraceRoutes } from './trace-routes.ts';

runOnFakeTime();

async function start(size = 4) {
  const rig = await Rig.start(ring(size));
  const job = await rig.land(tenant('red', [1, 1], [3, 1]));
  await rig.ping('h1', '10.0.0.3');
  const router = new Router();
  addTraceRoutes(router, rig.controller);
  const [from, to] = Array.from(rig.controller.network.stations.byId.keys(), String);
  const send = (body: object): Promise<Response> =>
    settled(Promise.resolve(router.app.request('/trace', { method: 'POST', body: JSON.stringify(body) })));
  const trace = async (body: TraceRequest): Promise<TraceAnswer> => traceSchema.parse(await (await send(body)).json());
  return { rig, job, pair: { from, to }, send, trace };
}

test('a trace tells both ways, with the object and the job behind each rule', async () => {
  const { job, pair, trace } = await start();
  for (const traffic of ['ping', 'arp', 'ethernet', 'udp 53 dscp 46', 'tcp 443']) {
    const { forward, reply } = await trace({ ...pair, traffic });
    expect([forward.outcome, reply?.outcome]).toEqual(['arrives', traffic === 'ethernet' ? undefined : 'arrives']);
  }
  const { hops } = (await trace(pair)).forward;
  expect(hops.map(({ distance, end }) => [distance, end])).toEqual([
    [0, undefined],
    [1, undefined],
    [2, 'arrives'],
  ]);
  expect(hops[0]?.steps.map(({ rule }) => rule)).toContainEqual(
    expect.objectContaining({ owner: 'weft', purpose: 'vtn:red,vbridge:x', job: job.id }),
  );
});

test('it sees a rule that came a moment ago, unless it may answer from memory', async () => {
  const { rig, pair, trace } = await start();
  await trace(pair);
  rig.tamper(3, 'priority=60000,icmp,nw_dst=10.0.0.3,actions=drop');
  expect((await trace({ ...pair, maxAge: 60_000 })).forward.outcome).toBe('arrives');
  const { forward, reply } = await trace(pair);
  expect(forward).toMatchObject({ outcome: 'lost', decisive: 2, summary: expect.stringContaining('priority=60000') });
  expect(forward.hops[2]).toMatchObject({ end: 'dropped', steps: [{ rule: { owner: 'foreign' } }, { type: 'drop' }] });
  expect(reply?.outcome).toBe('arrives');
});

test('it says when a switch is away', async () => {
  const { rig, trace } = await start();
  const job = await rig.land(add(flowsOf(2), 'priority=60000,arp,actions=output:1'));
  rig.net.disconnect();
  await pass(10);
  const { forward } = await trace({ switch: '2', packet: 'arp' });
  expect(forward).toMatchObject({
    outcome: 'leaves',
    notes: [expect.stringContaining('is away')],
    hops: [{ stale: true }],
  });
  expect(forward.hops[0]?.steps[0]?.rule).toMatchObject({ owner: 'operator', job: job.id });
});

test('a storm has a bounded answer', async () => {
  const { rig, trace } = await start();
  for (const dpid of [1, 2, 3, 4])
    rig.tamper(dpid, `priority=60000,udp,actions=dec_ttl,${'output:2,'.repeat(7)}output:2`);
  const { forward } = await trace({ switch: '1', packet: 'in_port=1,udp,nw_ttl=200' });
  expect(forward.summary).toContain('loop');
  expect(forward.hops).toHaveLength(256);
  expect(forward.notes[0]).toBe(`Only 256 of its ${256 + forward.omittedHops} hops are shown.`);
}, 30_000);

test('a bad question is refused with its cause', async () => {
  const { pair, send } = await start();
  const cases: [object, number, RegExp][] = [
    [{}, 400, /either from and to/],
    [{ ...pair, switch: '1', packet: 'ip' }, 400, /either from and to/],
    [{ ...pair, to: '999' }, 404, /no station 999/],
    [{ ...pair, to: pair.from }, 400, /two different/],
    [{ ...pair, traffic: 'pong' }, 400, /^traffic: expected ping/],
    [{ ...pair, traffic: 'tcp 1-9' }, 400, /not a range/],
    [{ ...pair, traffic: 'ping dscp 64' }, 400, /0 to 63/],
    [{ ...pair, traffic: 'ping over IPv6' }, 400, /no known IPv6 address/],
    [{ ...pair, ct: ['new', 'old'] }, 400, /^ct.1: column 1/],
    [{ switch: '1', packet: 'in_port=77' }, 400, /no port 77/],
    [{ switch: '1', packet: 'nw_dst=10.0.0.1' }, 400, /^packet: column 1/],
  ];
  for (const [body, status, message] of cases) {
    const response = await send(body);
    expect([response.status, await response.text()]).toEqual([status, expect.stringMatching(message)]);
  }
});

test('a datapath flow is traced, and the answer tells what was guessed', async () => {
  const { rig, send, trace } = await start();
  rig.tamper(2, 'priority=60000,in_port=2,ip,nw_dst=10.1.0.0/16,actions=output:1');
  const packet = 'in_port(2),eth(),eth_type(0x0800),ipv4(dst=10.1.0.0/255.255.0.0), packets:1, actions:3';
  const { forward } = await trace({ switch: '2', packet });
  expect(forward.outcome).toBe('leaves');
  expect(forward.notes.join(' ')).toMatch(/in_port\(2\) is taken as OpenFlow port 2.*has masks/);
  expect(await (await send({ switch: '2', packet: 'in_port(77),eth()' })).text()).toMatch(/no port 77.*dpif\/show/);
});
