/** Two guests at once beside a tenant, on real bridges with real hosts. */
import { expect, onTestFinished, test } from 'vitest';
import { add, remove, tenant } from '../../src/config/request.testkit.ts';
import { eventually, eventuallyPasses } from '../support/eventually.ts';
import { startOsKen, startTestController } from '../support/guests.ts';
import { land, linksUp, startLab, startWeft } from '../support/stage.ts';
import { ping } from '../support/traffic.ts';

/** Each has a host on port `port` of both switches. The slices have a link each, which the tenant uses too. */
const OWNERS = { old: { port: 1, link: 11 }, new: { port: 2, link: 12 }, red: { port: 3, link: 0 } };

const slice = (name: 'old' | 'new', controller: string) =>
  add(`slice:${name}`, {
    controller,
    ...Object.fromEntries(
      Object.entries(OWNERS[name]).map(([id, port]) => [
        `flowspace:${id}`,
        { priority: 10, match: `in_port=${port}`, permission: ['write'] },
      ]),
    ),
  });

test('ovs-testcontroller and OS-Ken each run their slice, beside a tenant', async () => {
  const lab = await startLab('netdev');
  const [old, osKen] = await Promise.all([startTestController(lab.folder), startOsKen()]);
  onTestFinished(async () => void (await Promise.all([old.stop(), osKen.stop()])));
  for (const dpid of [1, 2]) {
    await lab.addBridge(`s${dpid}`, { dpid });
    for (const [name, { port }] of Object.entries(OWNERS))
      await lab.addStation(`${name}${dpid}`, `s${dpid}`, port, `10.0.0.${port}${dpid}/24`);
  }
  for (const port of [11, 12]) await lab.addLink('s1', port, 's2', port);
  const weft = await startWeft(lab, ['s1', 's2']);
  await linksUp(weft, 2);
  await land(weft, tenant('red', [1, 3], [2, 3]), slice('old', old.address), slice('new', osKen.address));
  await eventuallyPasses(() => expect(osKen.news).toContainEqual({ connected: 2, ports: [2, 12] }));

  const allPingInside = async () => {
    for (const [name, { port }] of Object.entries(OWNERS))
      await eventually(() => ping(lab, `${name}1`, `10.0.0.${port}2`, 3));
  };
  await allPingInside();
  const pairs = Object.keys(OWNERS).flatMap((from) =>
    Object.entries(OWNERS).flatMap(([to, { port }]) => (to === from ? [] : { from, port })),
  );
  const across = await Promise.allSettled(
    pairs.flatMap(({ from, port }) => [1, 2].map((dpid) => ping(lab, `${from}1`, `10.0.0.${port}${dpid}`))),
  );
  expect(across.map(({ status }) => status)).toEqual(Array(12).fill('rejected'));
  for (const name of Object.keys(OWNERS))
    expect(await lab.onStation(`${name}2`, 'ip', 'neigh')).not.toMatch(
      new RegExp(`10\\.0\\.0\\.[^${OWNERS[name as 'old'].port}]`),
    );

  osKen.type('send 1 3');
  await eventuallyPasses(() => expect(osKen.news).toContainEqual({ error: [2, 4] }));
  osKen.type('fill 1 2000');
  await eventuallyPasses(() => expect(osKen.news.at(-1)).toEqual({ flows: 2003, priorities: 2002 }));

  const isNew = (line: string) => line.includes('cookie=0x5746800002');
  const ofOld = async () => (await lab.flows('s1')).filter((line) => line.includes('cookie=0x5746800001'));
  const before = { all: await lab.flows('s1'), old: await ofOld() };
  expect(before.all.filter(isNew).length).toBeGreaterThan(4000);
  expect(before.old.filter((line) => line.includes('icmp')).length).toBeGreaterThan(0);
  osKen.type('clear 1');
  await eventuallyPasses(() => expect(osKen.news.at(-1)).toEqual({ flows: 0, priorities: 0 }));
  const after = await lab.flows('s1');
  expect(after.filter(isNew)).toHaveLength(2);
  expect(after).toEqual(expect.arrayContaining(before.all.filter((line) => !isNew(line))));
  await lab.dropCachedFlows();
  await expect(ping(lab, 'new1', '10.0.0.22')).rejects.toThrow();

  // A guest that hangs holds up nobody.
  osKen.child.kill('SIGSTOP');
  for (const name of ['old', 'red'] as const) await ping(lab, `${name}2`, `10.0.0.${OWNERS[name].port}1`, 20);
  await land(weft, remove('slice:old'));
  expect(await ofOld()).toEqual([]);
  // Not frames, since Weft's LLDP also reaches the host.
  const ipPacketsIn = async () => /^Ip: \d+ \d+ (\d+)/m.exec(await lab.onStation('old2', 'cat', '/proc/net/snmp'))?.[1];
  await lab.dropCachedFlows();
  const count = Number(await ipPacketsIn());
  expect(count).toBeGreaterThan(0);
  await expect(ping(lab, 'old1', '10.0.0.12')).rejects.toThrow();
  expect(Number(await ipPacketsIn())).toBe(count);
  expect(weft.output).not.toContain('"level":50');
});

test('a switch that speaks only OpenFlow 1.0 can be lent to a guest on 1.3', async () => {
  const lab = await startLab();
  const osKen = await startOsKen();
  onTestFinished(osKen.stop);
  await lab.addBridge('s1', { dpid: 1, protocols: 'OpenFlow10', ports: 12 });
  const weft = await startWeft(lab, ['s1']);
  await land(weft, slice('new', osKen.address));
  await eventuallyPasses(async () => expect(await lab.flows('s1', 'OpenFlow10')).toHaveLength(5));
  const [one, other] = ['02:00:00:00:00:01', '02:00:00:00:00:02'];
  await eventuallyPasses(async () => {
    await lab.appctl('netdev-dummy/receive', 's1p2', `eth(src=${one},dst=${other}),eth_type(0x88b5)`);
    await lab.appctl('netdev-dummy/receive', 's1p12', `eth(src=${other},dst=${one}),eth_type(0x88b5)`);
    expect((await lab.flows('s1', 'OpenFlow10')).join('\n')).toContain(`in_port=12,dl_dst=${one} actions=output:2`);
  });
});
