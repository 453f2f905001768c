/** The README's recipe and the first tutorial, on real Mininet. */
import { expect, onTestFinished, test } from 'vitest';
import type { Alarm, IdlePorts, Link } from '../../src/api/v1/contract/network.ts';
import type { Job } from '../../src/config/job.ts';
import { eventuallyPasses } from '../support/eventually.ts';
import { MininetMachine } from '../support/mininet.ts';
import { MininetReader } from '../support/mininet-reader.ts';
import { needRoot } from '../support/stage.ts';

async function startReader(): Promise<MininetReader> {
  needRoot();
  const machine = await MininetMachine.start();
  onTestFinished(() => machine.stop());
  return new MininetReader(machine);
}

test('the tutorial leads to a ping, TCP and a second network, with one job that can be reverted', async () => {
  const reader = await startReader();
  const jobs: Job[] = [];
  await reader.follow('docs/tutorials/first-network.md', {
    async press(button) {
      const { free, connect } = await reader.api<IdlePorts>('/idle-ports');
      expect([button, free.total]).toEqual(['Connect all hosts', 4]);
      jobs.push(await reader.api('/jobs?wait=true', 'job' in connect ? connect.job : {}));
    },
  });
  expect(reader.typed.join('\n')).toMatch(/tree,2.*pingall.*iperf -c.*linear,4.*pingall/s);
  expect(jobs.map(({ status }) => status)).toEqual(['FINISHED']);
  await eventuallyPasses(async () => expect(await reader.api('/alarms')).toEqual([]));

  await reader.api('/jobs?wait=true', { method: 'revert', params: { job: jobs[0]?.id } });
  expect((await reader.api<IdlePorts>('/idle-ports')).free.total).toBe(4);
});

test("the README's flag serves fewer switches, a loop and a restart, with one job", async () => {
  const reader = await startReader();
  await reader.follow('README.md');
  const [serve, mininet = '', ping] = reader.typed;
  expect(ping).toBe('pingall');
  const start = (topology: string): Promise<string> => reader.type(`$ ${mininet.replace('tree,2', topology)}`);
  const expectAllToPing = async (): Promise<void> =>
    expect(await reader.type('mininet> pingall')).toContain('Results: 0% dropped');
  await reader.type('mininet> h4 iperf -s &');
  expect(await reader.type('mininet> h1 iperf -c h4 -n 1M')).toMatch(/1\.\d+ MBytes/);

  // Weft does not see this network end. The ports of s1 that had links get hosts, and s2 and s3 never return.
  await reader.stopWeft();
  await reader.type('mininet> exit');
  await reader.type(`$ ${serve}`);
  await start('single,3');
  await expectAllToPing();
  await reader.type('mininet> exit');

  // Ports that had hosts get links. Then one more cable closes a ring.
  await start('linear,3');
  await expectAllToPing();
  await reader.type('mininet> py net.addLink(s1, s3)');
  // While only one end is on a switch, it passes for a host's port, and Linux speaks from the other end.
  await reader.type("mininet> py s1.attach('s1-eth3')");
  await eventuallyPasses(async () => {
    await reader.type('mininet> sh busybox arping -c 1 -w 1 -D -I s3-eth3 10.0.0.99');
    expect(JSON.stringify(await reader.api('/stations'))).toContain('s1-eth3');
  });
  await reader.type("mininet> py s3.attach('s3-eth3')");
  await eventuallyPasses(async () =>
    expect((await reader.api<Link[]>('/links')).map(({ state }) => state)).toEqual(['up', 'up', 'up']),
  );
  expect(await reader.type('mininet> h1 ping -c 3 -i 0.2 h3')).toMatch(/3 received, 0% packet loss/);
  expect(await reader.api<Job[]>('/revisions')).toMatchObject([{ crq: 'Connect all hosts', user: 'weft' }]);
});

test('without --link tcu, an alarm says why TCP fails, and its cure works', async () => {
  const reader = await startReader();
  await reader.type('$ dist/server/weft.js serve --connect-all-hosts');
  await reader.type('$ sudo mn --switch ovs,datapath=user --controller remote,ip=127.0.0.1,port=6653 --wait');
  const knock = (seconds: number): Promise<string> => reader.type(`mininet> h1 timeout ${seconds} telnet h2 9`);
  await eventuallyPasses(async () => {
    expect(await knock(2)).not.toContain('refused');
    const [alarm] = await reader.api<Alarm[]>('/alarms');
    expect(alarm?.message).toMatch(/s1-eth1 has unfinished checksums.*ethtool -K DEVICE tx off/);
  });
  for (const host of ['h1', 'h2']) await reader.type(`mininet> ${host} ethtool -K ${host}-eth0 tx off`);
  expect(await knock(30)).toContain('Connection refused');
});

test.each([['--read-only'], ['--discovery off']])('--connect-all-hosts is refused with %s', async (flag) => {
  const { machine } = await startReader();
  await machine.open(`dist/server/weft.js serve --connect-all-hosts ${flag}`).prints(`cannot go with ${flag}`);
  expect(await machine.open('ls').prints('dist')).not.toContain('weft-data');
});
