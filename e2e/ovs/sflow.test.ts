/** Dataflows and stations from the sFlow of real Open vSwitch, held to the packets that were sent. */
import { spawnSync } from 'node:child_process';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { expect, onTestFinished, test } from 'vitest';
import type { Rates } from '../../src/api/v1/contract/alarms.ts';
import type { Dataflow, Link, Station, Switch } from '../../src/api/v1/contract/network.ts';
import type { HostSampling, Talkers } from '../../src/api/v1/contract/sflow.ts';
import { add, flowsOf, tenant } from '../../src/config/request.testkit.ts';
import { addressText } from '../../src/controller/sampling/address-keys.ts';
import { readDatagram } from '../../src/controller/sampling/datagram.ts';
import { readHeader } from '../../src/controller/sampling/header.ts';
import { formatMac } from '../../src/openflow/addresses.ts';
import { PORT } from '../../src/openflow/model.ts';
import { eventually, eventuallyPasses } from '../support/eventually.ts';
import { addressOf, OvnNetwork, PlainNetwork } from '../support/observed-networks.ts';
import { collectorOf, sampleByHand } from '../support/sflow.ts';
import { land, linksUp, needRoot, startLab, startWeft } from '../support/stage.ts';
import { Weft } from '../support/weft.ts';

const observed = <Item>(weft: Weft, what: string) => weft.get<Item[]>(`/api/v1/${what}?observed=true`);

async function watching(starting: Promise<OvnNetwork | PlainNetwork>, ...flags: string[]) {
  const network = await starting;
  onTestFinished(() => network.stop());
  const weft = await Weft.start({ args: [...network.flags, '--sflow', `${network.underlay.ownAddress}:0`, ...flags] });
  onTestFinished(() => weft.stop());
  await eventually(async () => (await observed(weft, 'stations')).length === 4);
  await eventually(async () => (await observed<Switch>(weft, 'switches')).every(({ state }) => state === 'up'));
  const names = new Map((await observed<Switch>(weft, 'switches')).map(({ dpid, name }) => [dpid, name]));
  return {
    network,
    weft,
    target: (await collectorOf(weft)).address ?? '',
    ping: (from: string, to: string, count: number) =>
      network.onVm(from, 'ping', '-c', String(count), '-i', '0.02', '-W', '1', addressOf(network.vm(to))),
    /** Those from one VM to another, with the names of their paths' switches. */
    between: async (from: string, to: string) =>
      (await observed<Dataflow>(weft, 'dataflows'))
        .filter((one) => one.from === `iface:${from}` && one.to === `iface:${to}`)
        .map((one) => ({ ...one, way: one.path.map(({ dpid }) => names.get(dpid)) })),
  };
}

/** A datagram for each of its samples, since tshark loses its place at the first record that it does not know. */
function oneByOne(datagram: Buffer): Buffer[] {
  const head = Buffer.concat([datagram.subarray(0, 24), Buffer.of(0, 0, 0, 1)]);
  const parts: Buffer[] = [];
  for (let at = 28; at < datagram.length; at += 8 + datagram.readUInt32BE(at + 4))
    parts.push(Buffer.concat([head, datagram.subarray(at, at + 8 + datagram.readUInt32BE(at + 4))]));
  return parts;
}

function expectReadAsByTshark(datagrams: Buffer[]) {
  const ours = datagrams.flatMap((bytes) => {
    const { agent, subAgent, sequence, samples } = readDatagram(bytes);
    return samples.map(({ rate, input, output, discarded, length, vlan, header = new Uint8Array() }) => {
      const { sourceMac = 0, source, destination, ttl } = readHeader(header, length) ?? {};
      const isIp = source !== undefined && destination !== undefined;
      return {
        'sflow_245.agent': agent,
        'sflow_245.sub_agent_id': subAgent,
        'sflow_245.sequence_number': sequence,
        'sflow.flow_sample.sampling_rate': rate,
        'sflow.flow_sample.input_interface': input,
        'sflow.flow_sample.output_interface_format': discarded ? 1 : output ? 0 : 2,
        ...(output && { 'sflow.flow_sample.output_interface_value': output }),
        'sflow_245.header.frame_length': length + 4,
        'sflow_245.vlan.in': vlan,
        'eth.src': formatMac(BigInt(sourceMac)),
        ...(isIp && { 'ip.src': addressText(source), 'ip.dst': addressText(destination), 'ip.ttl': ttl }),
      };
    });
  });
  const flowSamples = datagrams.flatMap(oneByOne).filter((bytes) => bytes.readUInt32BE(28) === 1);
  const input = flowSamples.map((bytes) => `0 ${bytes.toString('hex').replace(/../g, '$& ')}\n`).join('');
  const fields = [...new Set(ours.flatMap(Object.keys))].map((name) => `-e ${name}`).join(' ');
  const script = `cat | text2pcap -q -u 6343,6343 - - | tshark -r - -T json ${fields}`;
  const { stdout, stderr, status } = spawnSync('sh', ['-c', script], { input, encoding: 'utf8', maxBuffer: 1 << 26 });
  expect(status, stderr).toBe(0);
  const packets: { _source: { layers: Record<string, string[]> } }[] = JSON.parse(stdout);
  // The first Ethernet and IP headers are those of the datagram itself.
  const theirs = packets.map(({ _source: { layers } }) =>
    Object.entries(layers).map(([name, values]) => [name, values[name.startsWith('sflow') ? 0 : 1]]),
  );
  const asText = (sample: object) =>
    Object.fromEntries(Object.entries(sample).map(([name, value]) => [name, `${value}`]));
  expect(theirs.map(Object.fromEntries)).toMatchObject(ours.map(asText));
}

test('a read-only Weft counts each packet through OVN once, though every bridge samples it', async () => {
  needRoot();
  const { network, weft, target, ping, between } = await watching(OvnNetwork.start(), '--read-only');
  const { hosts, ownAddress } = network.underlay;
  const tee = createSocket('udp4').bind(0, ownAddress);
  onTestFinished(() => void tee.close());
  const datagrams: Buffer[] = [];
  await once(
    tee.on('message', (bytes) => datagrams.push(bytes)),
    'listening',
  );
  await eventually(async () => (await observed<Station>(weft, 'stations')).every(({ ipv4 }) => ipv4.length > 0));
  // The agents' address says nothing, and no counter record comes to tell their bridges.
  for (const { lab } of hosts) await sampleByHand(lab, [target], ['sampling=1', 'polling=0', 'agent=127.0.0.1']);

  const pairs = [
    ['web1', 'web2', ['hv1/br-int', 'hv2/br-int']],
    ['web1', 'db1', ['hv1/br-int']],
    ['web2', 'db1', ['hv2/br-int', 'hv1/br-int']],
  ] as const;
  for (const [from, to] of pairs) await ping(from, to, 7);
  await network.onVm('web1', 'timeout', '0.5', 'bash', '-c', 'echo > /dev/tcp/10.0.2.12/22').catch(() => {});
  for (let count = 0; count < 5; count++)
    await network.onVm('web1', 'bash', '-c', 'echo > /dev/tcp/10.0.2.12/443').catch(() => {});

  const expectCounts = async () => {
    for (const [from, to, way] of pairs) {
      const counted = { firstPacket: 'icmp', packets: '7', bytes: String(7 * 98), estimated: true, sources: ['sflow'] };
      const delivery = expect.stringMatching(/^(delivered|answered)$/);
      expect(await between(from, to)).toMatchObject([{ ...counted, way, delivery }]);
      expect(await between(to, from)).toMatchObject([{ ...counted, way: way.toReversed() }]);
    }
    expect(await between('web1', 'db2')).toMatchObject([
      { firstPacket: 'tcp 22', packets: '1', delivery: 'unanswered', path: [{}, { outPort: 0 }] },
      { firstPacket: 'tcp 443', packets: '5', delivery: 'answered' },
    ]);
    expect(await between('db2', 'web1')).toMatchObject([{ firstPacket: 'tcp 443', reply: true, packets: '5' }]);
    const stations = await observed<Station>(weft, 'stations');
    expect(stations).toHaveLength(4);
    expect(stations.find(({ name }) => name === 'web1')).toMatchObject({
      ipv4: ['10.0.1.11'],
      sources: expect.arrayContaining(['ovn', 'sflow']),
      sent: { packets: '20' },
      received: { packets: '19' },
    });
  };
  await eventuallyPasses(expectCounts);
  const [link] = await observed<Link>(weft, 'links');
  const [across] = await between('web1', 'web2');
  expect(across?.path.map(({ link }) => link)).toEqual([link?.id, undefined]);
  // A short dataflow's rate falls with its age, so which is the fastest depends on the moment.
  const { talkers } = await weft.get<Talkers>(`/api/v1/links/${link?.id}/talkers`);
  expect(talkers).toEqual(talkers.toSorted((a, b) => b.bitRate - a.bitRate));
  expect(talkers.map(({ from, to, firstPacket }) => `${from} ${to} ${firstPacket}`).sort()).toEqual([
    'iface:db1 iface:web2 icmp',
    'iface:db2 iface:web1 tcp 443',
    'iface:web1 iface:db2 tcp 22',
    'iface:web1 iface:db2 tcp 443',
    'iface:web1 iface:web2 icmp',
    'iface:web2 iface:db1 icmp',
    'iface:web2 iface:web1 icmp',
  ]);
  expect(await weft.get(`/api/v1/links/${link?.id}/talkers?limit=2`)).toMatchObject({ total: 7, talkers: [{}, {}] });
  const { series } = await eventually(async () => {
    const rates = await weft.get<Rates>(`/api/v1/dataflows/${across?.id}/rates`);
    return rates.series.carried?.some(Boolean) ? rates : undefined;
  });
  expect(series.lost?.some(Boolean)).toBe(false);
  expect(await weft.get('/api/v1/dataflows')).toEqual([]);
  const collector = await collectorOf(weft);
  expect(collector).toMatchObject({ badDatagrams: 0, unplaced: 0, unread: 0 });
  expect(new Set(collector.agents.map((agent) => agent.switch)).size).toBe(4);
  await expectCounts();

  for (const { lab } of hosts)
    await sampleByHand(lab, [`${ownAddress}:${tee.address().port}`], ['sampling=1', 'polling=1']);
  await eventually(async () => {
    await ping('web1', 'db2', 2);
    const read = datagrams.map(readDatagram);
    return read.some(({ ports }) => ports.length > 0) && read.some(({ samples }) => samples.some((one) => one.ingress));
  });
  expectReadAsByTshark(datagrams);
  // tshark does not read these records, so they are held to what the hosts say.
  const read = datagrams.map(readDatagram);
  const tunnels = read.flatMap(({ agent, samples }) =>
    samples.flatMap(({ ingress }) => (ingress ? [[agent, ingress.destination, ingress.source] as const] : [])),
  );
  for (const [agent, near, far] of tunnels)
    expect([near, far].map(addressText)).toEqual([agent, hosts.find(({ address }) => address !== agent)?.address]);
  const switches = await observed<Switch>(weft, 'switches');
  for (const { dpid, port, ifindex } of read.flatMap(({ ports }) => ports)) {
    const { host = '', bridge } = switches.find((one) => one.dpid === dpid) ?? {};
    const find = ['--bare', '--columns=name,ofport', 'find', 'interface', `ifindex=${ifindex}`];
    const [name = '', ofport] = (await network.underlay.host(host).lab.vsctl(...find)).split('\n');
    expect(port).toBe(name === bridge ? PORT.LOCAL : Number(ofport));
  }
});

test('sampling that a job sets up shows paths over patches and tunnels, new stations, and where packets are dropped', async () => {
  needRoot();
  const { network, weft, target, ping, between } = await watching(PlainNetwork.start());
  const sample = async (host: string) => {
    const offer = await weft.get<HostSampling>(`/api/v1/hosts/${host}/sflow`);
    expect(offer.target).toBe(target);
    const value = { targets: [offer.target], sampling: 1 };
    await land(weft, ...offer.bridges.map(({ name }) => add(`ovs:${host},bridge:${name},sflow`, value)));
  };
  const way = ['hv1/br-int', 'hv1/br-tun', 'hv2/br-tun', 'hv2/br-int'];

  // Only the receiver's host samples.
  await sample('hv2');
  await ping('red1', 'red2', 5);
  await eventuallyPasses(async () => expect(await between('red1', 'red2')).toMatchObject([{ packets: '5', way }]));
  await eventuallyPasses(async () => {
    const stations = await observed<Station>(weft, 'stations');
    expect(stations.find(({ name }) => name === 'red1')).toMatchObject({ ipv4: ['10.1.0.1'], sent: { packets: '5' } });
  });

  await sample('hv1');
  await network.underlay.host('hv1').lab.addStation('guest', 'br-int', 120, '10.1.0.9/24', '02:00:00:00:20:09');
  const { lab } = network.underlay.host('hv1');
  await lab.vsctl('set', 'port', 'br-intp120', 'tag=20');
  await eventually(async () => (await weft.fetch(`/api/v1/switches/hv1%2Fbr-int/ports/120/talkers`)).ok);
  await lab.onStation('guest', 'ping', '-c', '6', '-i', '0.02', addressOf(network.vm('blue2')));
  await eventuallyPasses(async () => {
    const id = 'mac:02:00:00:00:20:09';
    const strangers = (await observed<Station>(weft, 'stations')).filter(({ name }) => !name);
    const counts = { sent: { packets: '6' }, received: { packets: '6' } };
    expect(strangers).toMatchObject([{ id, ipv4: ['10.1.0.9'], at: { port: 120 }, sources: ['sflow'], ...counts }]);
    const { talkers } = await weft.get<Talkers>('/api/v1/switches/hv1%2Fbr-int/ports/120/talkers');
    expect(talkers.map(({ from, to, direction, packets }) => [direction, from, to, packets]).sort()).toEqual([
      ['in', id, 'iface:blue2', '6'],
      ['out', 'iface:blue2', id, '6'],
    ]);
    const underlay = await weft.get<Talkers>('/api/v1/switches/hv2%2Fbr-phy/ports/1/talkers');
    expect(underlay.talkers.map(({ from }) => from)).toContain(id);
  });

  const far = network.underlay.host('hv2').lab;
  await far.ofctl('add-flow', 'br-tun', 'priority=9,udp,tp_dst=53,actions=drop');
  await network.onVm('red1', 'bash', '-c', 'for n in 1 2 3; do echo > /dev/udp/10.1.0.2/53; done');
  await eventuallyPasses(async () => {
    const dropped = (await between('red1', 'red2')).filter(({ firstPacket }) => firstPacket === 'udp 53');
    expect(dropped).toMatchObject([{ state: 'broken', delivery: 'dropped', packets: '3', way: way.slice(0, 3) }]);
    expect(dropped[0]?.path.at(-1)?.outPort).toBe(0);
  });
});

test("counter records place the samples of switches without a host, and Weft's own tenants are not listed twice", async () => {
  const lab = await startLab();
  for (const dpid of [1, 2]) await lab.addBridge(`s${dpid}`, { dpid, ports: 3 });
  await lab.addLink('s1', 9, 's2', 9);
  const numbering = [11, 12, 13, 19, 21, 29].map((ifindex) => {
    const name = `s${Math.floor(ifindex / 10)}p${ifindex % 10}`;
    return ['--', 'set', 'interface', name, `options:ifindex=${ifindex}`];
  });
  await lab.vsctl(...numbering.flat());
  const weft = await startWeft(lab, ['s1', 's2'], '--sflow', '127.0.0.1:0');
  await linksUp(weft, 1);
  await land(weft, tenant('red', [1, 1], [2, 1]), add(flowsOf(1), 'priority=100,in_port=2,actions=output:3'));
  await sampleByHand(lab, [(await collectorOf(weft)).address ?? ''], ['sampling=1', 'polling=1', 'agent=127.0.0.1']);
  const send = (port: string, from: number, to: number) => {
    const macs = `eth(src=02:00:00:00:00:0${from},dst=02:00:00:00:00:0${to}),eth_type(0x0800)`;
    const ip = `ipv4(src=10.0.0.${from},dst=10.0.0.${to},proto=17,tos=0,ttl=64,frag=no),udp(src=40000,dst=53)`;
    return lab.appctl('netdev-dummy/receive', port, `${macs},${ip}`);
  };
  await eventuallyPasses(async () => {
    for (const [port, from, to] of [
      ['s1p1', 1, 2],
      ['s2p1', 2, 1],
      ['s1p2', 3, 4],
    ] as const)
      await send(port, from, to);
    expect((await collectorOf(weft)).ofTenants).toBeGreaterThan(8);
    const dataflows = await observed<Dataflow>(weft, 'dataflows');
    expect(dataflows.filter((one) => !one.observed)).toHaveLength(2);
    const path = [{ dpid: '0000000000000001', inPort: 2, outPort: 3 }];
    expect(dataflows.filter((one) => one.observed)).toMatchObject([
      { from: 'mac:02:00:00:00:00:03', to: '10.0.0.4', path },
    ]);
  });
  expect(await observed<Station>(weft, 'stations')).toHaveLength(3);
  const [link] = await observed<Link>(weft, 'links');
  const { talkers } = await weft.get<Talkers>(`/api/v1/links/${link?.id}/talkers`);
  expect(talkers.map(({ vtn, direction }) => `${vtn} ${direction}`).sort()).toEqual(['red in', 'red out']);
});
