/** Traces across patches and tunnels and through `NORMAL`, beside real pings and `ofproto/trace`. */
import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import type { Link } from '../../src/api/v1/contract/network.ts';
import type { TraceWalk } from '../../src/api/v1/contract/trace.ts';
import { corpusPath, corpusTitle, hasCorpus } from '../support/corpus.ts';
import { eventually, eventuallyPasses } from '../support/eventually.ts';
import type { Lab } from '../support/lab.ts';
import { addressOf, PlainNetwork } from '../support/observed-networks.ts';
import { needRoot, startLab } from '../support/stage.ts';
import { attempts, dpidOf, heldBy, observe, works } from './observed-trace.testkit.ts';
import { startHypervisors } from './preview-hosts.testkit.ts';

const SEED = Number(process.env.WEFT_SEED ?? 18);

const vsctl = (lab: Lab, ...commands: string[]) =>
  lab.vsctl(...commands.flatMap((command) => ['--', ...command.split(' ')]));
const watch = (lab: Lab) => observe(['--ovs', `hv=unix:${lab.folder}/db.sock`]);
const lastOut = ({ hops }: TraceWalk) => hops.at(-1)?.out.map(({ port }) => port);

test('on two plain bridges with VLANs, verdicts agree with pings, and nothing is changed', async () => {
  needRoot();
  const network = await PlainNetwork.start();
  onTestFinished(() => network.stop());
  const { hosts } = network.underlay;
  const [one, two] = ['hv1', 'hv2'].map((name) => network.underlay.host(name).lab) as [Lab, Lab];
  const before = await Promise.all(hosts.map(({ lab }) => heldBy(lab)));
  const { weft, trace, send } = await observe(network.flags);
  const red = { from: 'red1', to: 'red2' };
  const { forward } = await eventually(async () => trace(red).then((answer) => works(answer) && answer));
  const links = await weft.get<Link[]>('/api/v1/links?observed=true');
  expect(forward.hops.flatMap(({ via }) => via?.link ?? []).sort()).toEqual(links.map(({ id }) => id).sort());
  expect(forward.summary).toMatch(/^It reaches red2 at hv2\/br-int/);
  expect(forward.notes[0]).toContain('192.0.2.1 stands in for the IPv4 address of red1');
  expect((await trace({ from: 'red1', to: 'blue2' })).forward.summary).toMatch(/on VLAN 10, .* access port of VLAN 20/);
  expect((await send({ ...red, nextHop: 'near' })).status).toBe(400);

  await Promise.all(
    network.vms.map(async (from) => {
      const others = network.vms.filter((to) => to !== from);
      const answers = await Promise.all(others.map((to) => trace({ from: from.name, to: to.name })));
      const wanted = others.map((to) => ({ address: addressOf(to), traffic: 'ping', expected: to.tag === from.tag }));
      const real = await attempts(network.underlay.host(from.host).lab, from.name, wanted);
      expect(answers.map(({ forward }) => forward.outcome)).toEqual(real.map((ok) => (ok ? 'arrives' : 'lost')));
    }),
  );
  expect(await Promise.all(hosts.map(({ lab }) => heldBy(lab)))).toEqual(before);

  const known = { ...red, fromAddress: '10.1.0.1', toAddress: '10.1.0.2' };
  const agrees = async (outcome: string, words: RegExp) => {
    await eventuallyPasses(async () =>
      expect((await trace(known)).forward).toMatchObject({ outcome, summary: expect.stringMatching(words) }),
    );
    for (const { lab } of hosts) await lab.dropCachedFlows();
    const expected = outcome === 'arrives';
    expect(await attempts(one, 'red1', [{ address: '10.1.0.2', traffic: 'ping', expected }])).toEqual([expected]);
  };
  await two.ofctl('add-flow', 'br-int', 'priority=9,icmp,nw_dst=10.1.0.2,actions=drop');
  expect((await trace(red)).forward).toMatchObject({
    outcome: 'unknown',
    summary: expect.stringContaining('address of red2'),
  });
  await agrees('lost', /priority=9/);
  await two.ofctl('del-flows', 'br-int', 'icmp');
  await vsctl(one, 'set interface vx0 bfd:enable=true');
  await eventuallyPasses(async () =>
    expect((await trace(red)).forward).toMatchObject({ outcome: 'lost', summary: expect.stringContaining('BFD') }),
  );
  await vsctl(one, 'clear interface vx0 bfd');
  const uplink = await trace({
    switch: await dpidOf(one, 'br-phy'),
    packet: 'in_port=LOCAL,arp,dl_dst=ff:ff:ff:ff:ff:ff',
  });
  expect(uplink.forward).toMatchObject({ outcome: 'unknown', summary: expect.stringContaining('uplink') });
  // While only the tunnels suggest whose an address is, a tunnel that fits none proves nothing.
  for (const { lab, address } of hosts) await vsctl(lab, `set open . external_ids:ovn-encap-ip=${address}`);
  await vsctl(two, 'set interface vx0 options:key=8');
  await agrees('lost', /no port of hv2 takes .* key 7/);

  // Flows steer a Geneve tunnel, and the two switches keep one option in different fields.
  for (const [index, { lab }] of hosts.entries()) {
    await vsctl(lab, 'set interface vx0 type=geneve options:key=flow options:remote_ip=flow');
    await lab.ofctl('add-tlv-map', 'br-tun', `{class=0xffff,type=0x80,len=4}->tun_metadata${index}`);
    const far = hosts[1 - index]?.address;
    const flows = [
      `in_port=patch-int,actions=set_field:0x1000005->tun_id,set_field:${far}->tun_dst,set_field:0x2a->tun_metadata${index},output:vx0`,
      `in_port=vx0,tun_id=5,tun_src=${far},tun_metadata${index}=0x2a,actions=output:patch-int`,
    ];
    await lab.run('ovs-ofctl', ['replace-flows', 'br-tun', '-'], flows.join('\n'));
  }
  await agrees('arrives', /red2/);
  await two.ofctl('del-flows', 'br-tun');
  await two.ofctl('del-tlv-map', 'br-tun');
  await two.ofctl('add-flow', 'br-tun', 'in_port=vx0,actions=output:patch-int');
  expect((await trace(known)).forward).toMatchObject({ outcome: 'lost', summary: expect.stringContaining('TLV map') });
}, 120_000);

const VLANS = [10, 20, 30];
const settings = fc.record({
  mode: fc.constantFrom('access', 'trunk', 'native-tagged', 'native-untagged'),
  tag: fc.constantFrom(...VLANS),
  trunks: fc.subarray([0, ...VLANS]),
  isProtected: fc.integer({ min: 0, max: 3 }).map((one) => one === 0),
});

test('NORMAL sends the same frames to the same ports as Open vSwitch, whatever their VLAN modes', async () => {
  const lab = await startLab();
  const ports = fc.sample(settings, { seed: SEED, numRuns: 12 });
  // Each port is a patch to a bridge of its own, so that a trace shows the frame that it sends.
  // Only OpenFlow 1.0 tells of no-flood.
  await lab.addBridge('br0', { dpid: 1, protocols: 'OpenFlow10' });
  for (const [index, { mode, tag, trunks, isProtected }] of ports.entries()) {
    const n = index + 1;
    await lab.addBridge(`e${n}`, { dpid: 100 + n });
    await vsctl(
      lab,
      `add-port br0 p${n} vlan_mode=${mode} protected=${isProtected}${mode === 'trunk' ? '' : ` tag=${tag}`} trunks=[${mode === 'access' ? '' : trunks}]`,
      `set interface p${n} type=patch options:peer=q${n} ofport_request=${n}`,
      `add-port e${n} q${n}`,
      `set interface q${n} type=patch options:peer=p${n}`,
    );
    const flows = ['vlan_tci=0', ...VLANS.map((vlan) => `dl_vlan=${vlan}`)].map((match) => `${match},actions=drop`);
    await lab.run('ovs-ofctl', ['replace-flows', `e${n}`, '-'], flows.join('\n'));
  }
  await lab.ofctl('add-flow', 'br0', 'actions=NORMAL');
  await lab.ofctl('-O', 'OpenFlow10', 'mod-port', 'br0', '3', 'no-flood');
  const { weft, trace } = await watch(lab);
  await eventually(async () => (await weft.get<Link[]>('/api/v1/links?observed=true')).length === ports.length);
  await eventuallyPasses(async () =>
    expect((await trace({ switch: '1', packet: 'arp' })).forward.outcome).not.toBe('unknown'),
  );

  let copies = 0;
  for (const port of ports.keys()) {
    for (const frame of [
      'dl_dst=01:80:c2:00:00:0e',
      ...['', ...VLANS.map((vlan) => `dl_vlan=${vlan},`)].map((tag) => `${tag}dl_dst=02:00:00:00:00:09`),
    ]) {
      const packet = `in_port=${port + 1},dl_src=02:00:00:00:00:01,${frame}`;
      const real = [
        ...(await lab.appctl('ofproto/trace', 'br0', packet)).matchAll(
          /bridge\("e(\d+)"\)\s+-+\s+0\. (?:dl_vlan=(\d+))?/g,
        ),
      ];
      const { hops } = (await trace({ switch: '1', packet })).forward;
      const traced = hops.slice(1).map((hop) => `${hop.in.portName} ${/dl_vlan=(\d+)/.exec(hop.packet)?.[1]}`);
      expect(traced.sort(), packet).toEqual(real.map(([, number, vlan]) => `q${number} ${vlan}`).sort());
      copies += real.length;
    }
  }
  expect(copies).toBeGreaterThan(40);
}, 60_000);

test('a patch keeps only the mark, and what Weft cannot follow is never green', async () => {
  const lab = await startLab();
  await lab.addBridge('a', { dpid: 1, ports: 1 });
  await lab.addBridge('b', { dpid: 2, ports: 2 });
  const add = (bridge: string, name: string, options: string) => [
    `add-port ${bridge} ${name}`,
    `set interface ${name} ${options}`,
  ];
  await vsctl(
    lab,
    ...add('a', 'ab', 'type=patch options:peer=ba'),
    ...add('b', 'ba', 'type=patch options:peer=ab'),
    ...add('a', 'loose', 'type=patch options:peer=none'),
    ...add('a', 'away', 'type=vxlan options:remote_ip=192.0.2.9'),
    'add-bond a bond0 m1 m2',
    'set interface m1 type=dummy',
    'set interface m2 type=dummy',
  );
  const fields = ['reg0', 'metadata', 'tun_id', 'pkt_mark'];
  const marks = fields.map((field) => `set_field:5->${field}`);
  await lab.ofctl('add-flow', 'a', `arp,actions=${marks},output:ab`);
  await lab.ofctl('add-flow', 'b', 'priority=9,reg0=0,metadata=0,tun_id=0,pkt_mark=5,actions=output:2');
  for (const [port, name] of ['loose', 'away'].entries())
    await lab.ofctl('add-flow', 'a', `udp,tp_dst=${port},actions=output:${name}`);
  await lab.ofctl('add-flow', 'a', 'tcp,actions=controller');
  await lab.ofctl('add-flow', 'a', 'icmp,actions=NORMAL');
  const { trace } = await watch(lab);
  const through = async (packet: string) => (await trace({ switch: '1', packet: `in_port=1,${packet}` })).forward;
  expect(await lab.appctl('ofproto/trace', 'a', 'in_port=1,arp')).toContain('priority 9');
  await eventuallyPasses(async () => expect(lastOut(await through('arp'))).toEqual([2]));
  for (const [packet, words] of Object.entries({
    'udp,tp_dst=0': 'patch a loose',
    'udp,tp_dst=1': 'to 192.0.2.9',
    tcp: 'controller',
  }))
    expect(await through(packet)).toMatchObject({
      outcome: 'unknown',
      summary: expect.stringContaining(words),
      hops: [{ end: 'unjudged' }],
    });
  const flooded = (await through('icmp')).hops[0]?.out.map(({ portName }) => portName);
  expect(flooded?.filter((name) => /^m[12]$/.test(name))).toHaveLength(1);
});

test('on a bridge too large to read for each trace, a changed rule still counts at once', async () => {
  const lab = await startLab();
  await lab.addBridge('br0', { dpid: 1, ports: 3 });
  const many = Array.from(
    { length: 3500 },
    (_, index) => `table=1,metadata=${1 + (index % 2)},udp,tp_dst=${index},actions=output:2`,
  );
  const first = 'udp,actions=load:2->OXM_OF_METADATA[],resubmit(,1)';
  await lab.run('ovs-ofctl', ['add-flows', 'br0', '-'], [first, ...many].join('\n'));
  const { send, trace } = await watch(lab);
  const question = { switch: '1', packet: 'in_port=1,udp,tp_dst=5' };
  await eventually(async () => (await send(question)).ok);
  await eventuallyPasses(async () => expect((await trace(question)).forward.notes.join()).toContain('only counted'));
  // As when one ACL goes and another comes: the table keeps its size, and the rule that matched.
  await lab.ofctl('del-flows', 'br0', 'table=1,udp,tp_dst=8');
  await lab.ofctl('add-flow', 'br0', 'table=1,priority=39000,metadata=2,udp,actions=drop');
  expect((await trace(question)).forward.outcome).toBe('lost');
  await lab.ofctl('add-flow', 'br0', 'table=1,priority=40000,udp,actions=output:3');
  expect(lastOut((await trace(question)).forward)).toEqual([3]);
  await lab.ofctl('mod-flows', '--strict', 'br0', 'table=1,priority=40000,udp,actions=output:2');
  expect(lastOut((await trace(question)).forward)).toEqual([2]);
  await lab.ofctl('add-flow', 'br0', 'udp,actions=resubmit(,1)');
  expect(lastOut((await trace(question)).forward)).toEqual([2]);
  await lab.ofctl('del-flows', 'br0', 'table=1,udp,tp_dst=9');
  await lab.ofctl('add-flow', 'br0', 'table=1,priority=41000,udp,actions=drop');
  expect((await trace(question)).forward.outcome).toBe('lost');
});

test("a tunnel that is one of Weft's own links carries its header too", async () => {
  const { weft, hv1, hv2 } = await startHypervisors();
  const key = (await hv2.vsctl('get', 'interface', 'vx2', 'options:key')).replace(/\D/g, '');
  await hv1.ofctl('add-flow', 's1', 'priority=60000,udp,actions=output:vx2');
  await hv2.ofctl('add-flow', 's2', `priority=60000,udp,in_port=vx2,tun_id=${key},actions=output:1`);
  const body = JSON.stringify({ switch: '1', packet: 'in_port=1,udp' });
  await eventuallyPasses(async () => {
    const { forward } = await (await weft.fetch('/api/v1/trace', { method: 'POST', body })).json();
    expect(forward).toMatchObject({
      outcome: 'leaves',
      notes: [],
      hops: [{}, { via: {}, steps: [{ rule: { priority: 60000 } }, {}] }],
    });
  });
});

test.skipIf(!hasCorpus)(
  corpusTitle("what Neutron's firewall permits goes through NORMAL and into the tunnel"),
  async () => {
    const lab = await startLab();
    await lab.addBridge('br-int', { dpid: 1 });
    await lab.addBridge('br-tun', { dpid: 2 });
    const ports = [
      ['br-int', 'vm', 9, 'type=dummy external_ids:iface-id=vm'],
      ['br-int', 'patch-tun', 2, 'type=patch options:peer=patch-int'],
      ['br-tun', 'patch-int', 1, 'type=patch options:peer=patch-tun'],
      ...[2, 3].map((port) => [
        'br-tun',
        `vx${port}`,
        port,
        `type=vxlan options:key=flow options:remote_ip=192.0.2.${port}`,
      ]),
    ];
    for (const [bridge, name, port, options] of ports)
      await vsctl(lab, `add-port ${bridge} ${name}`, `set interface ${name} ofport_request=${port} ${options}`);
    await vsctl(lab, 'set port vm tag=3');
    for (const [bridge, version] of [
      ['br-int', 13],
      ['br-tun', 14],
    ]) {
      const dump = readFileSync(corpusPath(`flows/hotsos-neutron-${bridge}-of${version}.txt`), 'utf8');
      await lab.run(
        'ovs-ofctl',
        ['-O', `OpenFlow${version}`, 'add-flows', String(bridge), '-'],
        dump.replace(/^OFPST.*\n/gm, ''),
      );
    }
    const { trace } = await watch(lab);
    const packet =
      'in_port=9,tcp,dl_src=fa:16:3e:a7:45:cb,dl_dst=fa:16:3e:06:b5:50,nw_src=192.168.21.18,nw_dst=192.168.21.4';
    expect(await lab.appctl('ofproto/trace', 'br-int', packet)).toMatch(
      /NORMAL[\s\S]*bridge\("br-tun"\)[\s\S]*output:3/,
    );
    await eventuallyPasses(async () => {
      const { forward } = await trace({ switch: '1', packet });
      expect(forward).toMatchObject({ outcome: 'unknown', summary: expect.stringContaining('vx3, to 192.0.2.3') });
      expect(lastOut(forward)).toEqual([3]);
    });
    expect((await trace({ switch: '1', packet: packet.replace('21.18', '21.19') })).forward.outcome).toBe('lost');
  },
);
