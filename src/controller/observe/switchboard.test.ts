import { expect, test } from 'vitest';
import { systemClock } from '../../runtime/clock.ts';
import { silentLog } from '../../runtime/log.ts';
import { leafSpine, SimulatedNetwork } from '../../simulator/index.ts';
import { pass, Rig, runOnFakeTime } from '../rig.testkit.ts';
import { Connection } from '../switches/connection.ts';

runOnFakeTime();

test('a leader asks to be master on a second connection to a switch only once the first has gone', async () => {
  const plan = leafSpine(1, 2, 1);
  const rig = await Rig.start(plan, { generation: 3n });
  const second: Connection[] = [];
  new SimulatedNetwork(plan, systemClock).switch(1).connect((channel) => {
    const connection = new Connection(channel, systemClock, silentLog);
    second.push(connection);
    rig.controller.accept(connection);
  });
  const isMaster = () =>
    second[0]?.log
      .after(0)
      .some(({ envelope: { message } }) => message.type === 'role_reply' && message.role === 'master');
  await pass(1000);
  expect(isMaster()).toBe(false);
  rig.net.switch(1).disconnect();
  await pass(1000);
  expect(isMaster()).toBe(true);
});
