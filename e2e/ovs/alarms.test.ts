import { expect, onTestFinished, test } from 'vitest';
import type { Alarm } from '../../src/api/v1/contract/network.ts';
import { add, set, tenant } from '../../src/config/request.testkit.ts';
import { eventually, eventuallyPasses } from '../support/eventually.ts';
import { startReceiver } from '../support/receiver.ts';
import { addRing, land, linksUp, startLab, startWeft } from '../support/stage.ts';

test('load, a flapping link and a dead switch are one alarm each, and reach a webhook after its outage', async () => {
  const [lab, receiver] = [await startLab('netdev'), await startReceiver()];
  onTestFinished(receiver.stop);
  const bridges = await addRing(lab, 4);
  await lab.addStation('a', 's1', 10, '10.0.0.1/24');
  await lab.addStation('b', 's1', 11, '10.0.0.2/24');
  const weft = await startWeft(lab, bridges);
  const messages = async () => (await weft.get<Alarm[]>('/api/v1/alarms')).map(({ message }) => message).sort();
  await linksUp(weft, 4);
  await land(
    weft,
    tenant('red', [1, 10], [1, 11]),
    add('webhook:noc', { url: receiver.url }),
    set('switch:1,port:10,load_threshold', 0.001),
  );
  receiver.status = 503;
  lab.startOnStation('a', 'ping', '-q', '-c', '2000', '-i', '0.02', '-s', '1400', '10.0.0.2');

  // A switch that dies loses its links in the same instant, which these commands cannot do.
  weft.signal('SIGSTOP');
  for (const name of ['s3p2', 's3p3']) await lab.ip('link', 'set', name, 'down');
  await lab.vsctl('del-br', 's3');
  weft.signal('SIGCONT');
  for (let count = 0; count < 3; count++) {
    await lab.ip('link', 'set', 's1p2', 'down');
    await linksUp(weft, 1);
    await lab.ip('link', 'set', 's1p2', 'up');
    await linksUp(weft, 2);
  }
  const expected = [
    'Port s1 s1p10 is loaded to more than 0.001% of its speed',
    'Switch s3 is away',
    'The link between s1 s1p2 and s2 s2p3 is flapping: it keeps going down and up',
  ];
  await eventuallyPasses(async () => expect(await messages()).toEqual(expected));

  expect(receiver.texts).toEqual([]);
  receiver.status = 200;
  const answer = await weft.fetch('/api/v1/webhooks/noc/test', { method: 'POST' });
  expect(await answer.json()).toEqual({ delivered: true });
  await eventually(() => expected.every((message) => receiver.texts.some((text) => text.includes(message))));
  expect(receiver.texts.filter((text) => text.includes('s3'))).toEqual([
    'Critical: Switch s3 is away (and 2 more from it)',
  ]);
});
