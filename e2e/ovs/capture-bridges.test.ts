import { expect, onTestFinished, test } from 'vitest';
import type { PacketDetail } from '../../src/api/v1/contract/captures.ts';
import type { Alarm, Station } from '../../src/api/v1/contract/network.ts';
import { add } from '../../src/config/request.testkit.ts';
import { holdingsOf, RunCapture } from '../support/captures.ts';
import { eventually, eventuallyPasses } from '../support/eventually.ts';
import type { Lab } from '../support/lab.ts';
import { land, startLab, startWeft } from '../support/stage.ts';
import { Weft } from '../support/weft.ts';

const hostFlags = ({ folder }: Lab) => ['--ovs', `h=unix:${folder}/db.sock`];

async function threeStations() {
  const lab = await startLab('netdev');
  await lab.addBridge('s1', { dpid: 1 });
  for (const n of [1, 2, 3]) await lab.addStation(`h${n}`, 's1', n, `10.0.0.${n}/24`, `02:00:00:00:00:0${n}`);
  const ping = (from: number, to: number, ...options: string[]) =>
    lab
      .appctl('revalidator/wait')
      .then(() => lab.onStation(`h${from}`, 'ping', '-c', '1', '-W', '1', ...options, `10.0.0.${to}`));
  return { lab, ping };
}

async function observing(lab: Lab, ...args: string[]) {
  const weft = await Weft.start({ args: [...hostFlags(lab), ...args] });
  onTestFinished(() => weft.stop());
  return weft;
}

test("on Weft's own bridge, a VLAN map does not take the capture's ports, and a reply is traced from its sender", async () => {
  const { lab, ping } = await threeStations();
  const weft = await startWeft(lab, ['s1'], ...hostFlags(lab));
  await land(weft, add('vtn:t', { 'vbridge:b': { 'vlanmap:1': {} } }));
  await eventually(() => ping(1, 2));
  await land(weft, add('guard:alone', { vtn: 't', expect: 'isolated' }));
  const stations = await weft.get<Station[]>('/api/v1/stations');
  const ports = async () => (await weft.get<{ name: string }[]>('/api/v1/switches/1/ports')).map(({ name }) => name);
  const [flows, names] = [await lab.flows('s1'), await ports()];

  const station = stations.find(({ ipv4 }) => ipv4.includes('10.0.0.1'))?.id;
  const capture = await RunCapture.start(weft, { station, filter: 'icmp' });
  await ping(1, 2, '-s', '1472');
  expect([await lab.flows('s1'), await ports()]).toEqual([flows, names]);
  await eventually(async () => (await capture.now()).packets === 2);
  expect(await weft.get('/api/v1/switches?observed=true')).toMatchObject([{ name: 's1' }]);
  expect(await weft.get('/api/v1/hosts/h')).toMatchObject({ bridges: [{ name: 's1' }] });
  expect(await weft.get('/api/v1/guards')).toMatchObject([{ state: 'holds' }]);
  expect((await capture.stopAt(2)).map(({ direction, length }) => [direction, length])).toEqual([
    ['in', 1514],
    ['out', 1514],
  ]);
  const { trace } = await weft.get<PacketDetail>(`${capture.path}/packets/2`);
  expect(trace?.packet).toMatch(/^in_port=2 020000000001020000000002/);
  const answer = await weft.fetch('/api/v1/trace', { method: 'POST', body: JSON.stringify(trace) });
  expect((await answer.json()).forward.hops.at(-1).out).toMatchObject([{ port: 1 }]);
  expect(await weft.get('/api/v1/alarms')).toEqual([]);
});

test.each([
  ['NORMAL', 'tag=10'],
  ['FLOOD', 'trunks=[]'],
])('under %s, each frame is there once, as the station has it', async (action, setting) => {
  const { lab, ping } = await threeStations();
  for (const n of [1, 2, 3]) await lab.vsctl('set', 'port', `s1p${n}`, setting);
  await lab.ofctl('add-flow', 's1', `actions=${action}`);
  const before = await holdingsOf(lab);
  const weft = await observing(lab);
  const capture = await RunCapture.start(weft, { switch: 's1', port: 's1p1', filter: 'arp or icmp' });
  await ping(1, 2);
  await eventually(async () => (await capture.now()).packets > 0);
  const { trace } = await weft.get<PacketDetail>(`${capture.path}/packets/1`);
  const traced = await weft.fetch('/api/v1/trace', { method: 'POST', body: JSON.stringify(trace) });
  expect(await traced.text()).not.toContain('weftcap');
  const packets = await capture.stopAt(4);
  expect(packets.map(({ direction, summary }) => `${direction} ${summary.replace(/,.*/, '')}`)).toEqual([
    'in Who has 10.0.0.2? Tell 10.0.0.1',
    'out 10.0.0.2 is at 02:00:00:00:00:02',
    'in Echo request',
    'out Echo reply',
  ]);
  expect(await holdingsOf(lab)).toEqual(before);
});

test('a host that is away at the end raises an alarm, and is cleared when it returns', async () => {
  const lab = await startLab();
  await lab.addBridge('s1', { dpid: 1, ports: 2 });
  const before = await holdingsOf(lab);
  const weft = await observing(lab);
  const capture = await RunCapture.start(weft, { switch: 's1', port: 1 });
  await lab.restartDatabase(async () => {
    await eventuallyPasses(async () => {
      expect(await capture.now()).toMatchObject({ state: 'failed', reason: 'Host h went away.', lingers: true });
      const alarms = await weft.get<Alarm[]>('/api/v1/alarms');
      expect(JSON.stringify(alarms)).toContain(`still has the mirror of capture ${capture.first.id}`);
    });
  });
  await capture.over();
  expect(await holdingsOf(lab)).toEqual(before);
});

test('it ends when its port is deleted, and bad requests change nothing', async () => {
  const lab = await startLab();
  await lab.addBridge('s1', { dpid: 1, ports: 2 });
  await lab.vsctl('add-port', 's1', 'across', '--', 'set', 'interface', 'across', 'type=patch', 'options:peer=back');
  const weft = await observing(lab, '--limit', 'captures=1');
  const capture = await RunCapture.start(weft, { switch: 's1', port: 's1p1' });
  const during = await holdingsOf(lab);
  const place = { switch: 's1', port: 2 };
  for (const [request, status, words] of [
    [{ ...place, filter: 'tcp and prot 22' }, 400, 'filter: column 9: unknown word "prot"; did you mean "port"?'],
    [{ ...place, seconds: 901 }, 400, 'seconds'],
    [{ ...place, station: 'web1' }, 400, 'either station, or switch and port'],
    [{ ...place, port: 's1p7' }, 404, "unknown port 's1p7'"],
    [{ station: 'web1' }, 404, "no station 'web1'"],
    [{ switch: '0x9', port: 1 }, 409, 'is on no host that Weft knows'],
    [{ ...place, port: `weftcap${capture.first.id}i` }, 409, 'the output of a mirror'],
    [{ ...place, port: 'across' }, 409, 'copies nothing at a patch port'],
    [place, 503, '--limit captures'],
  ] as const) {
    const answer = await RunCapture.ask(weft, request);
    expect([answer.status, (await answer.json()).error]).toEqual([status, expect.stringContaining(words)]);
  }
  expect(await (await RunCapture.ask(weft, { ...place, port: 77 })).text()).not.toContain('weftcap');
  const readOnly = await observing(lab, '--read-only');
  expect((await RunCapture.ask(readOnly, place)).status).toBe(403);
  expect(await readOnly.get('/api/v1/captures/check?switch=s1&port=2')).toEqual({
    obstacle: expect.stringContaining('--read-only'),
  });
  expect(await holdingsOf(lab)).toEqual(during);

  await lab.vsctl('del-port', 's1p1');
  expect(await capture.over()).toMatchObject({ state: 'failed', reason: 'The port or the mirror was removed on h.' });
  expect((await holdingsOf(lab)).join()).not.toContain('weftcap');
});
