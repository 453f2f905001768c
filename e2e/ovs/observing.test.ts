/** Weft beside networks that it does not control: how it attaches, what it sees, and that it leaves them alone. */
import { spawnSync } from 'node:child_process';
import { expect, onTestFinished, test } from 'vitest';
import type { Moment } from '../../src/api/v1/contract/alarms.ts';
import type { Alarm, AlarmEvent, Link, Station, Switch } from '../../src/api/v1/contract/network.ts';
import { add } from '../../src/config/request.testkit.ts';
import { makeCertificate } from '../support/certificates.ts';
import { eventually, eventuallyPasses } from '../support/eventually.ts';
import { OWN_LOOPBACK, openDatabase } from '../support/lab.ts';
import { OvnNetwork, PlainNetwork } from '../support/observed-networks.ts';
import { land, needRoot, startLab, switchesUp } from '../support/stage.ts';
import { WEFT_COMMAND, Weft } from '../support/weft.ts';
import { hostOf, socketOf } from './hosts.testkit.ts';

async function started<Stoppable extends { stop(): Promise<void> }>(starting: Promise<Stoppable>) {
  const one = await starting;
  onTestFinished(() => one.stop());
  return one;
}

const serve = (...args: string[]) => started(Weft.start({ args }));
const observed = <Item>(weft: Weft, what: string) => weft.get<Item[]>(`/api/v1/${what}?observed=true`);
const states = async (weft: Weft) =>
  Object.fromEntries((await observed<Switch>(weft, 'switches')).map(({ name, state }) => [name, state]));
const alarms = async (weft: Weft) => (await weft.get<Alarm[]>('/api/v1/alarms')).map(({ message }) => message);

/** Each host's flows, and the number that rises with each change of its settings. */
function holdings({ underlay }: OvnNetwork | PlainNetwork) {
  return Promise.all(
    underlay.hosts.map(async ({ lab }) => {
      const bridges = (await lab.vsctl('list-br')).trim().split('\n');
      const flows = await Promise.all(bridges.map((bridge) => lab.flows(bridge, 'OpenFlow15')));
      return { flows, changes: await lab.vsctl('get', 'open', '.', 'next_cfg') };
    }),
  );
}

test('a read-only Weft shows OVN from afar, tells how to open a bridge to it, and changes nothing', async () => {
  needRoot();
  const network = await started(OvnNetwork.start());
  const flags = await network.flagsFromAfar();
  const before = await holdings(network);
  const weft = await serve('--read-only', ...flags);
  const expected = { 'hv1/br-int': 'up', 'hv2/br-int': 'up', 'hv1/br-phy': 'unattached', 'hv2/br-phy': 'unattached' };
  await expect.poll(() => states(weft), { timeout: 20_000 }).toEqual(expected);
  expect(await observed<Link>(weft, 'links')).toMatchObject([
    {
      state: 'up',
      tunnel: 'geneve',
      observed: true,
      sources: ['tunnel'],
      evidence: expect.stringContaining('ovn-encap-ip'),
    },
  ]);
  const switches = await observed<Switch>(weft, 'switches');
  const hostAt = (dpid: string) => switches.find((one) => one.dpid === dpid)?.host;
  const stations = (await observed<Station>(weft, 'stations')).map(({ name, mac, at }) => [name, mac, hostAt(at.dpid)]);
  expect(stations.sort()).toEqual(network.vms.map(({ name, mac, host }) => [name, mac, host]).sort());
  expect(switches.find(({ name }) => name === 'hv1/br-phy')?.uplinks).toMatchObject([
    { portName: 'eth0', state: 'up' },
  ]);
  for (const what of ['links', 'stations', 'dataflows', 'tenants', 'alarms'])
    expect(await weft.get(`/api/v1/${what}`)).toEqual([]);
  expect(await weft.get('/api/v1/switches')).toHaveLength(2);
  expect(await weft.get('/api/v1/switches/hv2%2Fbr-int')).toMatchObject({ name: 'hv2/br-int' });
  await expect(weft.get('/api/v1/switches/br-int')).rejects.toThrow('give a datapath ID');
  expect(await holdings(network)).toEqual(before);

  const { lab } = network.underlay.host('hv1');
  const { unattached } = (await hostOf(weft, 'hv1')).bridges.find(({ name }) => name === 'br-phy') ?? {};
  expect(unattached?.why).toBe('it has no listener');
  await lab.run('sh', ['-c', unattached?.command ?? 'false']);
  await eventually(async () => (await states(weft))['hv1/br-phy'] === 'up');
  expect((await holdings(network)).map(({ flows }) => flows)).toEqual(before.map(({ flows }) => flows));
});

test('a writable Weft adds a listener by a job, says who could reach it, and puts nothing on what it observes', async () => {
  needRoot();
  const network = await started(OvnNetwork.start());
  const host = network.underlay.host('hv1');
  const weft = await serve('--connect-all-hosts', '--ovs', `hv1=${await host.openDatabase()}`);
  const before = await host.lab.flows('br-int', 'OpenFlow15');
  const listener = await eventually(async () => (await hostOf(weft, 'hv1')).bridges[0]?.unattached?.listener);
  const { warnings } = await land(weft, add(`ovs:hv1,bridge:br-int,controller:${listener}`, {}));
  expect(warnings?.join()).toContain(`anyone who can reach port 6653 of ${host.address} could then read and change`);
  await switchesUp(weft, 1);
  const [{ dpid = '', uplinks } = {}] = (await observed<Switch>(weft, 'switches')).filter(
    ({ state }) => state === 'up',
  );
  expect(uplinks).toMatchObject([{ tunnel: 'geneve', remote: network.underlay.host('hv2').address }]);

  const mapped = await weft.job('add', { path: 'vtn:red', value: { 'vexternal:e': { switch: dpid, port: '101' } } });
  expect(mapped.message).toContain('Weft only observes it');
  await land(
    weft,
    add('slice:all', { controller: 'tcp:127.0.0.1:1', 'flowspace:1': { priority: 1, permission: ['read', 'write'] } }),
  );
  expect(await weft.get('/api/v1/idle-ports')).toMatchObject({ free: { total: 0 }, held: { total: 0 } });
  await weft.restart();
  await switchesUp(weft, 1);
  expect(await host.lab.flows('br-int', 'OpenFlow15')).toEqual(before);
  expect(await network.pings('web1', 'db2')).toBe(true);
});

test('plain bridges: patches and a tunnel, whose BFD raises an alarm, and stations that come and go', async () => {
  needRoot();
  const network = await started(PlainNetwork.start());
  const { underlay } = network;
  const weft = await serve('--read-only', ...network.flags);
  await switchesUp(weft, 6);
  const tunnel = async () => (await observed<Link>(weft, 'links')).find((link) => link.tunnel);
  expect((await observed<Link>(weft, 'links')).flatMap(({ sources }) => sources).sort()).toEqual([
    'patch',
    'patch',
    'tunnel',
  ]);
  expect(await tunnel()).toMatchObject({ state: 'up', inferred: true, carrier: 'up' });

  for (const { lab } of underlay.hosts) await lab.vsctl('set', 'interface', 'vx0', 'bfd:enable=true', 'bfd:min_rx=300');
  await eventually(async () => (await tunnel())?.bfd === 'up');
  await underlay.setCable('hv2', false);
  await eventually(async () =>
    (await alarms(weft)).some((text) => /hv.\/br-tun vx0 is down: BFD gets no answer/.test(text)),
  );
  const past = (query = '') => weft.get<Moment>(`/api/v1/timeline/network?at=${Date.now()}${query}`);
  expect((await past('&observed=true')).links.map(({ state }) => state).sort()).toEqual(['down', 'up', 'up']);
  expect((await past()).links).toEqual([]);
  await underlay.setCable('hv2', true);
  await eventually(async () => (await tunnel())?.state === 'up' && (await alarms(weft)).length === 0);

  const host = underlay.host('hv1');
  const port = await host.addVm({ name: 'late', mac: '02:00:00:00:30:01', address: '10.1.0.9/24' });
  const late = async () => (await observed<Station>(weft, 'stations')).find(({ name }) => name === 'late');
  expect((await eventually(late)).at.portName).toBe(port);
  await host.lab.vsctl('del-port', port, '--', 'del-br', 'br-tun');
  await eventuallyPasses(async () => {
    expect(await late()).toBeUndefined();
    expect(Object.keys(await states(weft)).sort()).toEqual([
      'br-tun',
      'hv1/br-int',
      'hv1/br-phy',
      'hv2/br-int',
      'hv2/br-phy',
    ]);
    expect(await alarms(weft)).toEqual([]);
  });

  await host.lab.restartDatabase(() =>
    eventuallyPasses(async () => {
      expect((await observed<Link>(weft, 'links')).length).toBe(1);
      expect((await observed<Station>(weft, 'stations')).find(({ name }) => name === 'red1')?.stale).toBe(true);
      expect((await alarms(weft)).join()).toContain('Host hv1 is away');
    }),
  );
  const ending = await eventually(async () =>
    (await weft.get<AlarmEvent[]>('/api/v1/alarms/history')).find(
      ({ type, alarm }) => type === 'recovered' && alarm.subject.type === 'host',
    ),
  );
  expect(ending.closedBecause).toBeUndefined();

  await host.lab.stop();
  await expect
    .poll(() => weft.get('/api/v1/alarms'), { timeout: 20_000 })
    .toMatchObject([{ subject: { type: 'host', id: 'hv1' }, consequences: { total: 2 } }]);
});

test("an observer leaves another Weft's rules alone, gives way to --connect, and can be told to run a bridge", async () => {
  const lab = await startLab();
  for (const dpid of [1, 2]) await lab.addBridge(`s${dpid}`, { dpid, ports: 1 });
  await lab.ofctl('add-flow', 's1', 'cookie=0x5746000000000001,priority=7,actions=drop');
  const before = await lab.flows('s1');
  const weft = await serve('--ovs', `h1=${socketOf(lab)}`, '--connect', lab.target('s2'));
  await eventually(async () => (await lab.flows('s2')).some((flow) => flow.includes('0x88cc')));
  await switchesUp(weft, 2);
  expect((await hostOf(weft)).bridges.map((bridge) => bridge.observed)).toEqual([true, undefined]);
  expect([await lab.flows('s1'), await alarms(weft)]).toEqual([before, []]);
  expect((await weft.fetch('/api/v1/hosts/h1/diagnostics')).status).toBe(200);
  for (const job of [
    add('switch:1,flows', ['priority=9,actions=drop']),
    { method: 'delete', params: { path: 'ovs:h1,port:s1p1' } },
  ]) {
    const preview = await weft.fetch('/api/v1/jobs/preview', { method: 'POST', body: JSON.stringify(job) });
    expect(await preview.text()).toContain('The traffic through s1, which Weft only observes.');
  }

  await land(weft, add('ovs:h1', { target: socketOf(lab), dial: ['s1'] }));
  await expect.poll(() => lab.flows('s1'), { timeout: 20_000 }).toEqual([expect.stringContaining('0x88cc')]);
});

test('over TLS, a bridge is dialled by its listener', async () => {
  const lab = await startLab();
  await lab.addBridge('s1', { dpid: 1 });
  const { key, cert } = await makeCertificate(lab);
  await lab.vsctl('set-ssl', key, cert, cert);
  const tls = ['--ovs-key', key, '--ovs-cert', cert, '--ovs-ca', cert];
  const weft = await serve('--read-only', '--ovs', `h1=${await openDatabase(lab, 'ssl')}`, ...tls);
  expect(await eventually(async () => (await hostOf(weft)).bridges[0]?.unattached?.listener)).toBe(
    'pssl:6653:127.0.0.1',
  );
  await lab.vsctl('set-controller', 's1', `pssl:16653:${OWN_LOOPBACK}`);
  await switchesUp(weft, 1);
  expect(await weft.get('/api/v1/switches/s1')).toMatchObject({ address: expect.stringMatching(/^ssl:127/) });
});

test('a dead ovs-vswitchd makes links stale; a bridge that loses its listener or is deleted is not missed', async () => {
  const lab = await startLab();
  for (const [own, other] of [
    [1, 2],
    [2, 1],
  ] as const) {
    await lab.addBridge(`s${own}`, { dpid: own, protocols: 'OpenFlow10' });
    await lab.vsctl('set-controller', `s${own}`, `ptcp:${16660 + own}:${OWN_LOOPBACK}`);
    await lab.vsctl(
      'add-port',
      `s${own}`,
      `p${own}`,
      '--',
      'set',
      'interface',
      `p${own}`,
      'type=patch',
      `options:peer=p${other}`,
    );
  }
  const weft = await serve('--ovs', `h1=${await openDatabase(lab)}`, '--ovs', `down=unix:${lab.folder}/none.sock`);
  const isStale = async () => (await observed<Link>(weft, 'links')).map(({ stale }) => stale ?? false);
  await switchesUp(weft, 2);
  await lab.ovs.switches.stop();
  await expect.poll(isStale, { timeout: 20_000 }).toEqual([true]);
  await lab.ovs.startSwitches();
  await switchesUp(weft, 2);
  expect(await isStale()).toEqual([false]);

  await lab.vsctl('del-controller', 's1', '--', 'del-br', 's2');
  await eventuallyPasses(async () => {
    expect(await states(weft)).toEqual({ s1: 'unattached' });
    expect(await alarms(weft)).toEqual([expect.stringContaining('Host down is away')]);
  });
});

test('a bridge that Weft has run keeps its rules when Weft returns with only --ovs, and its host says why it waits', async () => {
  const lab = await startLab();
  await lab.addBridge('s1', { dpid: 1, ports: 1 });
  const data = `${lab.folder}/data`;
  const first = await started(Weft.start({ data, args: ['--connect', lab.target('s1')] }));
  await eventually(async () => (await lab.flows('s1')).length > 0);
  await first.stop();
  const before = await lab.flows('s1');
  const weft = await started(Weft.start({ data, args: ['--ovs', `h1=${socketOf(lab)}`] }));
  await expect
    .poll(async () => (await hostOf(weft)).bridges[0]?.unattached?.why, { timeout: 15_000 })
    .toBe('Weft has run it, and gives it time to connect again');
  expect(await lab.flows('s1')).toEqual(before);
});

test('a host that only --ovs gives has rows for jobs and reverts, but no object in config', async () => {
  const lab = await startLab();
  await lab.addBridge('s1', { dpid: 1 });
  const weft = await serve('--ovs', `h1=${socketOf(lab)}`);
  const { id } = await land(weft, add('ovs:h1,bridge:s1,port:p9', { 'interface:p9': { type: 'dummy' } }));
  expect(await lab.vsctl('list-ports', 's1')).toBe('p9\n');
  expect(await weft.job('revert', { job: id })).toMatchObject({ status: 'FINISHED' });
  expect(await lab.vsctl('list-ports', 's1')).toBe('');

  const why = 'ovs:h1: this host comes from --ovs and is no part of config, so it has only rows';
  expect(await (await weft.fetch('/api/v1/config?path=ovs:h1')).json()).toEqual({ error: why });
  for (const [method, params] of [
    ['set', { path: 'ovs:h1,description', value: 'rack 4' }],
    ['rename', { path: 'ovs:h1', to: 'h2' }],
    ['delete', { path: 'ovs:h1' }],
  ] as const)
    expect(await weft.job(method, params)).toMatchObject({ status: 'ERROR', message: why });
  expect((await weft.job('delete', { path: 'ovs:h1,bridge:s2' })).message).not.toContain('--ovs');
});

test('two bridges with one datapath ID raise an alarm, and neither is dialled in the place of the other', async () => {
  const labs = [await startLab(), await startLab()];
  for (const lab of labs) await lab.addBridge('br', { dpid: 1 });
  const weft = await serve('--read-only', ...labs.flatMap((lab, index) => ['--ovs', `h${index}=${socketOf(lab)}`]));
  await expect.poll(() => alarms(weft), { timeout: 20_000 }).toEqual([expect.stringMatching(/h0\/br and h1\/br have/)]);
  const first = { address: labs[0]?.target('br'), state: 'up' };
  await eventuallyPasses(async () => expect(await weft.get('/api/v1/switches/1')).toMatchObject(first));
});

test.each([
  [['--ovs', 'unix:/run/db.sock'], 'Write NAME=TARGET'],
  [['--ovs', 'hv1=192.0.2.1'], 'Write a target such as'],
  [['--ovs', 'a b=unix:/run/db.sock'], "The name 'a b' is refused"],
  [['--ovs', 'a=unix:/one', '--ovs', 'a=unix:/other'], '--ovs names a twice'],
  [['--ovs', 'a=unix:/one', '--ovs', 'b=unix:/one'], 'the same target'],
  [['--ovn-sb', 'ssl:127.0.0.1'], 'ssl:127.0.0.1:6642 needs --ovs-key'],
  [['--ovn-nb', 'ptcp:6641'], 'Weft dials OVN'],
  [['--sflow', '6343'], 'Write HOST:PORT'],
])('serve %j is refused', (flags, message) => {
  const { status, stderr } = spawnSync(process.execPath, [...WEFT_COMMAND, 'serve', ...flags], { encoding: 'utf8' });
  expect([status, stderr]).toEqual([1, expect.stringContaining(message)]);
});
