import { expect, test } from 'vitest';
import { add, bridge, router, tenant, vtn } from '../../../config/request.testkit.ts';
import { pass, Rig, runOnFakeTime } from '../../../controller/rig.testkit.ts';
import { dpidOf, leafSpine } from '../../../simulator/index.ts';
import { boardOf } from '../wall/board.ts';
import { takeCensus } from '../wall/census.ts';
import { listOf } from './collections.ts';
import { ratesView } from './timeline.ts';

runOnFakeTime();

const UPLINK = { dpid: dpidOf(1), port: 2 };
const CUT = expect.stringMatching(/^Tenant red is cut in two/);
const red = (rig: Rig) => listOf('tenants', rig.controller)[0];

function wall({ controller }: Rig, view: string): ReturnType<typeof boardOf> {
  const [switches, links, alarms] = [
    listOf('switches', controller),
    listOf('links', controller),
    listOf('alarms', controller),
  ];
  return boardOf(controller, { switches, links, alarms, jobs: [], census: takeCensus(controller) }, { view });
}

async function started(...edits: object[]): Promise<Rig> {
  const rig = await Rig.start(leafSpine(1, 2));
  await rig.land(...edits);
  return rig;
}

test('a tenant that is cut in two is critical, until it is whole', async () => {
  const rig = await started(tenant('red', [1, 1], [2, 1]));
  expect(red(rig)?.health).toEqual({ state: 'up', total: 0, faults: [] });
  rig.net.cut(UPLINK);
  await pass(5000);
  expect(red(rig)).toMatchObject({
    fault: CUT,
    health: { state: 'critical', total: 1, faults: [{ message: CUT, alarm: 'tenant red :apart' }] },
    vbridges: [{ fault: expect.stringContaining('no path') }],
  });
  rig.net.restore(UPLINK);
  await pass(5000);
  expect(red(rig)).toMatchObject({ fault: undefined, health: { state: 'up' }, vbridges: [{ fault: undefined }] });
});

test('so is one whose vRouter joins the two sides', async () => {
  const routed = router('r', { a: '10.0.1.1/24', b: '10.0.2.1/24' });
  const rig = await started(vtn('red', bridge('a', [1, 1]), bridge('b', [2, 1]), routed));
  rig.net.cut(UPLINK);
  await pass(5000);
  expect(red(rig)).toMatchObject({
    health: { faults: [{ message: CUT }] },
    vbridges: [{ fault: undefined }, { fault: undefined }],
  });
});

test("a fault that is folded under a dead switch's alarm counts, also on the tenant's wall", async () => {
  const rig = await started(tenant('red', [1, 1], [2, 1]));
  rig.net.switch(3).stop();
  await pass(20_000);
  expect(red(rig)?.health.faults).toEqual([{ severity: 'critical', message: CUT, alarm: `switch ${dpidOf(3)} away` }]);
  expect(wall(rig, 'tenant:red').worstAlarms).toMatchObject([{ message: CUT }]);
});

test('an unfinished design is a warning, and no outage', async () => {
  const rig = await started(add('vtn:red', { 'vexternal:e': { switch: 1, port: 1 } }), add('vtn:void', {}));
  expect(listOf('tenants', rig.controller)).toMatchObject([
    { fault: undefined, health: { state: 'warning', faults: [{ message: 'vExternal e of red: it has no vLink' }] } },
    { health: { state: 'empty' } },
  ]);
});

test('what is sent into a broken dataflow is lost, in its view, its chart and on the wall', async () => {
  const rig = await started(tenant('red', [1, 1], [2, 1]));
  const talk = async (): Promise<void> => {
    for (let count = 0; count < 50; count++) {
      void rig.net.station('h1').ping('10.0.0.2');
      await pass(500);
    }
  };
  const latest = (share: 'carried' | 'lost'): unknown => {
    const [dataflow] = rig.controller.learning.dataflows.values();
    if (!dataflow) throw new Error('There is no dataflow');
    return ratesView({ rate: rig.controller.rates.ofDataflow(dataflow, share) }, 300_000, Date.now()).series.rate?.at(
      -2,
    );
  };
  await talk();
  const { bitRate = 0 } = listOf('dataflows', rig.controller)[0] ?? {};
  expect(bitRate).toBeGreaterThan(0);
  expect([latest('lost'), wall(rig, 'all').lostBitRate]).toEqual([0, 0]);
  rig.net.cut(UPLINK);
  await talk();
  const lost = { bitRate: 0, lostBitRate: bitRate };
  expect(listOf('dataflows', rig.controller)[0]).toMatchObject({ state: 'broken', packetRate: 0, ...lost });
  expect(wall(rig, 'all')).toMatchObject({ lostBitRate: bitRate, busiestSenders: [{ lostBitRate: bitRate }] });
  expect(latest('carried')).toBe(0);
  expect(latest('lost')).toBeGreaterThan(0);
});
