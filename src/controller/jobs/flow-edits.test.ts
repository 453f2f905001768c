import { expect, test, vi } from 'vitest';
import { add, flowsOf } from '../../config/request.testkit.ts';
import { ring } from '../../simulator/index.ts';
import { Plan } from '../plan/plan.ts';
import { Rig, runOnFakeTime } from '../rig.testkit.ts';

runOnFakeTime();

const to = (n: number) => `ip,nw_dst=10.0.${n >> 8}.${n & 255}`;
const loosely = (method: string, value: string) => ({ method, params: { path: flowsOf(1), select: 'loose', value } });

test('many loose edits look at only the flows that they select, and see what earlier edits did', async () => {
  const rig = await Rig.start(ring(3));
  await rig.land(
    add(
      flowsOf(1),
      Array.from({ length: 500 }, (_, n) => `${to(n)},actions=1`),
    ),
  );
  rig.tamper(1, `priority=7,${to(499)},actions=1`);
  const looks = vi.spyOn(Plan.prototype, 'present');
  await rig.land(
    ...Array.from({ length: 300 }, (_, n) => loosely('delete', to(n))),
    add(flowsOf(1), [`${to(600)},actions=1`, `${to(601)},actions=1`]),
    loosely('delete', to(600)),
    loosely('set', 'ip,nw_dst=10.0.1.0/24,actions=2'),
    loosely('delete', 'out_port=2'),
  );
  expect(rig.flows(1)).toEqual([expect.stringContaining('nw_dst=10.0.2.89')]);
  expect(looks.mock.calls.length).toBeLessThan(10 * 500);
  looks.mockRestore();
});

test("a delete minds a flow's timeouts only if it has a base", async () => {
  const rig = await Rig.start(ring(3));
  await rig.land(add(flowsOf(1), `idle_timeout=900,${to(1)},actions=1`));
  const params = { path: flowsOf(1), value: `idle_timeout=60,${to(1)}` };
  const request = { method: 'delete', params: { ...params, base: rig.controller.config.revision } };
  expect(await rig.job(request)).toMatchObject({ status: 'ERROR' });
  await rig.land({ method: 'delete', params });
  expect(rig.flows(1)).toEqual([]);
});
