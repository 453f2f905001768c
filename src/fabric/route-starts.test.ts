import { expect, test } from 'vitest';
import { add, bridge, remove, tenant, vtn } from '../config/request.testkit.ts';
import { pass, Rig, runOnFakeTime } from '../controller/rig.testkit.ts';
import { dpidOf, torus } from '../simulator/index.ts';
import { seededRandom } from '../simulator/random.ts';

runOnFakeTime();

test('in a large mesh, routes lie only along the ways of tenants, and follow faults and new ports', async () => {
  const plan = torus(13, 8);
  const rig = await Rig.start(plan);
  // Every switch has a mapped port. The first two rows are a domain, with a tenant that may not leave it.
  const pairs = Array.from({ length: 52 }, (_, index) => [index + 1, index + 53]);
  Object.assign(pairs, { 0: [1, 20], 19: [53, 72] });
  await rig.land(
    add('domain:north', { switches: Array.from({ length: 26 }, (_, index) => dpidOf(index + 1)) }),
    ...pairs.map(([a = 0, b = 0], index) =>
      vtn(`t${index}`, index === 0 ? { domain: 'north' } : {}, bridge('x', [a, 1], [b, 1])),
    ),
  );
  const routes = plan.switches.flatMap(({ dpid }) =>
    [...rig.controller.fabric.rules.rulesOf(dpid)].filter(({ towards }) => towards),
  );
  expect(routes.length).toBeLessThan(104 * 103 * 0.5);

  const reaches = (a = 0, b = 0) => rig.ping(`h${a}`, plan.stations[b - 1]?.address.split('/')[0] ?? '');
  const expectAllReach = async () => {
    for (const [a, b] of pairs)
      expect([await reaches(a, b), await reaches(b, a)], `${a} and ${b}`).toEqual([true, true]);
  };
  await expectAllReach();
  const random = seededRandom(3);
  for (let cuts = 0; cuts < 12; cuts++)
    rig.net.cut(plan.links[Math.floor(random() * plan.links.length)]?.a ?? expect.unreachable());
  await pass(500);
  await expectAllReach();

  await rig.land(remove('vtn:t1'), remove('vtn:t45'), tenant('far', [2, 1], [54, 1], [46, 1], [98, 1]));
  pairs.push([2, 46], [54, 98], [2, 98]);
  await expectAllReach();
});
