import { expect, test } from 'vitest';
import { pass, runOnFakeTime } from '../../controller/rig.testkit.ts';
import { TestGuest } from '../../controller/slices/guest.testkit.ts';
import { encode, errorMessage } from '../../openflow/wire/index.ts';
import { silentLog } from '../../runtime/log.ts';
import { Lobby } from './lobby.ts';

runOnFakeTime();

test('a standby that a new generation overtakes asks again to be the slave', async () => {
  const peer = new TestGuest(4);
  new Lobby(silentLog).accept(peer.channel);
  const answers = [
    { type: 'role_reply', role: 'equal', generation: 1n },
    errorMessage(4, 'OFPRRFC_STALE', new Uint8Array()),
    { type: 'role_reply', role: 'equal', generation: 2n },
  ] as const;
  for (const answer of answers) {
    await pass(1);
    // A connection numbers its requests from 1, and its hello is none.
    peer.sayBytes(encode({ version: 4 }, peer.heard.length - 1, answer));
  }
  await pass(1);
  expect(peer.of('role_request').filter(({ role }) => role === 'slave')).toMatchObject([
    { generation: 1n },
    { generation: 2n },
  ]);
});
