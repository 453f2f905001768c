import { expect, test } from 'vitest';
import { add, flowsOf } from '../../config/request.testkit.ts';
import { runOnFakeTime } from '../rig.testkit.ts';
import { office, RED } from './office.testkit.ts';

runOnFakeTime();

const NEAR = add('guard:near', { vtn: 'red', from: RED.h1, expect: 'reaches', to: RED.h2 });

/** Drops what goes to an address, which it reads through each view of the upper registers. */
const dropping = (address: string) =>
  add(flowsOf(1), [
    'priority=99,ip,reg16=0 actions=load:1->reg16,move:ip_dst->xxreg7[32..63],sample(probability=1,obs_point_id=reg30),resubmit(,1)',
    'table=1,priority=0 actions=resubmit(,0)',
    `table=1,xreg15[32..63]=${address.split('.').reduce((sum, byte) => sum * 256 + Number(byte), 0)} actions=drop`,
  ]);

test('the simulator forwards by the upper registers', async () => {
  const rig = await office();
  await rig.land(dropping(RED.h2));
  expect([await rig.ping('h1', RED.h2), await rig.ping('h1', RED.h4)]).toEqual([false, true]);
});

test('a proof follows them', async () => {
  const rig = await office();
  await rig.land(NEAR);
  expect(await rig.job(dropping(RED.h2))).toMatchObject({ status: 'ERROR', cause: 'guard' });
  expect((await rig.land(dropping(RED.h4))).warnings).toEqual([]);
});
