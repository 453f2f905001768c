import { createSocket } from 'node:dgram';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { isRoot } from '../../scripts/system.mjs';
import type { PacketDetail } from '../../src/api/v1/contract/captures.ts';
import { pack } from '../../src/packet/bytes.ts';
import { buildEthernet, buildUdp } from '../../src/packet/index.ts';
import { holdingsOf, RunCapture } from '../support/captures.ts';
import { eventually, eventuallyPasses } from '../support/eventually.ts';
import { addressOf, OvnNetwork } from '../support/observed-networks.ts';
import { Weft } from '../support/weft.ts';

describe.runIf(isRoot)('captures beside OVN', () => {
  let network: OvnNetwork;
  let afar: string[];
  let before: string[][];
  const wefts: Record<string, Weft> = {};
  const holdings = () => Promise.all(network.underlay.hosts.map(({ lab }) => holdingsOf(lab)));
  const hv1 = () => network.underlay.host('hv1');
  const mirrors = async () => (await hv1().lab.vsctl('--bare', '--columns=name', 'list', 'mirror')).match(/\S+/g) ?? [];
  const ping = async (from: string, to: string, count: number) => {
    await hv1().lab.appctl('revalidator/wait');
    // `ping` waits only one interval for its last reply.
    return network.onVm(from, 'ping', '-c', String(count), '-i', '0.3', addressOf(network.vm(to)));
  };
  const remote = () => wefts['from afar'] as Weft;
  const own = async (...args: string[]) => {
    const weft = await Weft.start({ args });
    onTestFinished(() => weft.stop());
    return weft;
  };

  beforeAll(async () => {
    network = await OvnNetwork.start();
    afar = await network.flagsFromAfar();
    wefts['from afar'] = await Weft.start({ args: afar });
    wefts['by sockets'] = await Weft.start({ args: network.flags });
    await eventually(() => network.pings('web1', 'web2'));
    await eventually(() => network.pings('web1', 'db2'));
    await network.settle();
    before = await holdings();
  });

  afterAll(async () => {
    await Promise.all(Object.values(wefts).map((weft) => weft.stop()));
    await network?.stop();
  });

  test.each([
    ['from afar', /^VXLAN to 198\.18\.\d+\.254:\d+$/, [expect.stringContaining('more than 1,464 bytes')]],
    ['by sockets', /^a management socket$/, []],
  ])("%s, a station's pings are listed, filed and traced, and nothing stays", async (way, route, notes) => {
    const weft = wefts[way] as Weft;
    // So that the datapath has cached flows, which know of no mirror.
    await ping('web1', 'db2', 1);
    const capture = await RunCapture.start(weft, { station: 'iface:web1', filter: 'icmp and host 10.0.2.12' });
    expect(capture.first).toMatchObject({ state: 'running', host: 'hv1', route: expect.stringMatching(route) });
    await ping('web1', 'web2', 2);
    expect(await ping('web1', 'db2', 3)).toContain('3 received');
    const packets = await capture.stopAt(6);
    expect(
      packets.map(({ direction, source, summary }) => `${direction} ${source} ${summary.replace(/id \d+, /, '')}`),
    ).toEqual(
      [1, 2, 3].flatMap((seq) => [`in 10.0.1.11 Echo request, seq ${seq}`, `out 10.0.2.12 Echo reply, seq ${seq}`]),
    );
    expect(await capture.tshark('frame.len', 'ip.src', 'icmp.seq', 'icmp.checksum.status')).toEqual(
      [1, 2, 3].flatMap((seq) => [`98 10.0.1.11 ${seq} 1`, `98 10.0.2.12 ${seq} 1`]),
    );
    expect(await capture.now()).toMatchObject({ state: 'ended', lingers: false, lost: 0, notes });
    expect(await holdings()).toEqual(before);

    const request = await weft.get<PacketDetail>(`${capture.path}/packets/1`);
    expect(request.trace).toEqual({
      switch: capture.first.at.dpid,
      packet: `in_port=${capture.first.at.port} ${request.hex}`,
    });
    const reply = await weft.get<PacketDetail>(`${capture.path}/packets/2`);
    const traced = await weft.fetch('/api/v1/trace', { method: 'POST', body: JSON.stringify(reply.trace) });
    const { hops } = (await traced.json()).forward;
    expect([reply.traceNote, hops.length, hops[1].out]).toMatchObject([
      expect.stringContaining('its sender, db2'),
      2,
      [{ port: capture.first.at.port }],
    ]);
    const record = JSON.stringify([await weft.get('/api/v1/audit'), await weft.get('/api/v1/jobs')]);
    for (const words of ['download a capture', `6 packets of capture ${capture.first.id} on web1`, 'ovs:hv1: capture'])
      expect(record).toContain(words);
    expect(await weft.get('/api/v1/revisions')).toEqual([]);
  });

  test('it ends at each of its bounds', async () => {
    const requests = [{ packets: 3, snapLength: 40 }, { bytes: 250 }, { seconds: 1 }];
    const [counted, weighed, timed] = await Promise.all(
      requests.map((bounds) => RunCapture.start(remote(), { station: 'web1', filter: 'icmp', ...bounds })),
    );
    await ping('web1', 'web2', 5);
    expect(await counted?.over()).toMatchObject({ packets: 3, reason: 'It reached its limit of 3 packets.' });
    expect(await counted?.tshark('frame.len', 'frame.cap_len')).toEqual(['98 40', '98 40', '98 40']);
    expect(await weighed?.over()).toMatchObject({ bytes: 196, reason: 'It reached its limit of 250 bytes.' });
    expect(await timed?.over()).toMatchObject({ reason: 'Its 1 s were over.' });
    expect(await holdings()).toEqual(before);
  });

  test('a datagram with another key is dropped, and a copy of a copy ends it', async () => {
    const capture = await RunCapture.start(remote(), { station: 'web1', filter: 'ether proto 0x88b5' });
    const options = await hv1().lab.vsctl('--bare', '--columns=options', 'find', 'interface', 'type=vxlan');
    const keys = Array.from(options.matchAll(/key=(\d+)/g), ([, key]) => Number(key));
    const right = Number(
      (await hv1().lab.vsctl('get', 'interface', `weftcap${capture.first.id}i`, 'options:key')).match(/\d+/),
    );
    const socket = createSocket('udp4');
    onTestFinished(() => void socket.close());
    const port = Number(capture.first.route?.split(':')[1]);
    const wrapped = (key: number, frame: Uint8Array) => pack([0x0800_0000, 4], [key, 3], [0, 1], frame);
    const send = (key: number, frame: Uint8Array) =>
      socket.send(wrapped(key, frame), port, network.underlay.ownAddress);
    const from = (source: bigint) => buildEthernet({ source, destination: 9n }, 0x88b5, new Uint8Array());
    send([1, 2, 3, 4].find((one) => !keys.includes(one)) ?? 0, from(1n));
    send(right, from(2n));
    const ends = { source: 1n, destination: 2n };
    send(
      right,
      buildUdp(ends, { version: 4, ...ends }, { sourcePort: 1, destinationPort: port }, wrapped(right, from(3n))),
    );
    expect(await capture.over()).toMatchObject({ state: 'failed', reason: expect.stringContaining('copied again') });
    expect((await capture.packets()).map(({ source }) => source)).toEqual(['00:00:00:00:00:02']);
  });

  test('on the uplink that its copies leave by, it takes one direction and says so', async () => {
    const place = { switch: 'hv1/br-phy', port: 'eth0' };
    const capture = await RunCapture.start(remote(), { ...place, filter: 'udp port 6081' });
    expect(capture.first).toMatchObject({
      directions: ['in'],
      notes: expect.arrayContaining([expect.stringContaining('Only one direction')]),
    });
    await ping('web1', 'web2', 2);
    expect((await capture.stopAt(2))[0]).toMatchObject({ direction: 'in', summary: expect.stringContaining('Geneve') });
    expect(await holdings()).toEqual(before);
  });

  test('where no copy can come, it does not start, says why and leaves nothing', async () => {
    const weft = await own(...afar, '--capture', '127.0.0.1');
    await eventuallyPasses(async () => expect(await weft.get('/api/v1/captures/check?station=web1')).toEqual({}));
    const answer = await RunCapture.ask(weft, { station: 'web1' });
    expect([answer.status, (await answer.json()).error]).toEqual([
      409,
      expect.stringContaining('nothing that the host sends'),
    ]);
    expect(await weft.get('/api/v1/captures')).toEqual([]);
    expect(await holdings()).toEqual(before);
  });

  test('nothing stays after a shutdown, nor after kill -9, while the capture of another Weft goes on', async () => {
    const other = await RunCapture.start(remote(), { station: 'web1' });
    const others = await mirrors();
    const weft = await own(...network.flags);
    await RunCapture.start(weft, { station: 'web1' });
    await weft.restart();
    expect(await mirrors()).toHaveLength(others.length);

    await RunCapture.start(weft, { station: 'web1' });
    await weft.kill();
    expect(await mirrors()).toHaveLength(others.length + 3);
    expect(await network.pings('web1', 'db2')).toBe(true);
    await weft.restart();
    await eventuallyPasses(async () => expect((await mirrors()).sort()).toEqual(others.sort()));
    expect(await other.now()).toMatchObject({ state: 'running' });
    await other.stop();
    expect(await holdings()).toEqual(before);
  });

  test('any Weft removes the rows of one that is lost, once they are overdue', async () => {
    const weft = await own(...afar);
    await RunCapture.start(weft, { station: 'web1' });
    await weft.kill();
    const overdue = `external_ids:weft-capture-until="${new Date(Date.now() - 1000).toISOString()}"`;
    const rows = (await mirrors()).flatMap((name) =>
      ['mirror', 'port'].map((table) => ['--', 'set', table, name, overdue]),
    );
    await hv1().lab.vsctl(...rows.flat());
    await eventuallyPasses(async () => expect(await holdings()).toEqual(before));
  });
});
