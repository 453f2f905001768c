/** Traces through a real OVN, beside real traffic and `ovn-trace`. */
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import type { Link } from '../../src/api/v1/contract/network.ts';
import { eventually, eventuallyPasses } from '../support/eventually.ts';
import { addressOf, OvnNetwork, type PlacedVm } from '../support/observed-networks.ts';
import { needRoot } from '../support/stage.ts';
import { attempts, dpidOf, heldBy, observe, serve, works } from './observed-trace.testkit.ts';

const SEED = Number(process.env.WEFT_SEED ?? 18);
const PORTS = [22, 80, 443, 5353];
const TRAFFIC = ['ping', ...PORTS.flatMap((port) => [`tcp ${port}`, `udp ${port}`])];

async function start() {
  needRoot();
  const network = await OvnNetwork.start();
  onTestFinished(() => network.stop());
  const run = async (...commands: (string | string[])[]) => {
    await network.nbctl(...commands.flatMap((one) => ['--', ...(typeof one === 'string' ? one.split(' ') : one)]));
    await network.settle();
    for (const { lab } of network.underlay.hosts) await lab.dropCachedFlows();
  };
  const labOf = ({ host }: PlacedVm) => network.underlay.host(host).lab;
  await Promise.all(network.vms.map((vm) => serve(labOf(vm), vm.name, PORTS)));
  const watcher = await observe(network.flags);
  await eventually(async () => works(await watcher.trace({ from: 'web1', to: 'db2' })));
  return { network, run, labOf, ...watcher };
}

/** Each has a priority of its own, since OVN leaves a tie open. */
function seededAcls(vms: readonly PlacedVm[]): string[][] {
  const acl = fc.record({
    vm: fc.constantFrom(...vms),
    peer: fc.constantFrom('0.0.0.0/0', '10.0.1.0/24', '10.0.2.0/24', ...vms.map(addressOf)),
    inward: fc.boolean(),
    what: fc.constantFrom('icmp4', 'tcp', 'udp', 'tcp.dst == 80', 'tcp.dst == {22, 443}', 'udp.dst == 5353'),
    action: fc.constantFrom('drop', 'drop', 'reject', 'allow', 'allow-related'),
  });
  return fc.sample(acl, { seed: SEED, numRuns: 14 }).map(({ vm, peer, inward, what, action }, index) => {
    const place = inward ? `outport == "${vm.name}" && ip4.src` : `inport == "${vm.name}" && ip4.dst`;
    return [
      'acl-add',
      vm.network ?? '',
      inward ? 'to-lport' : 'from-lport',
      String(1100 + index),
      `${place} == ${peer} && ${what}`,
      action,
    ];
  });
}

async function ovnDelivers(network: OvnNetwork, from: PlacedVm, to: PlacedVm, traffic: string) {
  const [protocol, port] = traffic.split(' ');
  const mac = from.network === to.network ? to.mac : from.mac.replace(/..$/, '01');
  const flow = [
    `inport == "${from.name}" && eth.src == ${from.mac} && eth.dst == ${mac}`,
    `ip4.src == ${addressOf(from)} && ip4.dst == ${addressOf(to)} && ip.ttl == 64`,
    port ? `${protocol}.src == 49999 && ${protocol}.dst == ${port}` : 'icmp4.type == 8',
  ];
  const states = Array.from({ length: 4 }, () => '--ct=new');
  return (await network.trace('--minimal', ...states, from.network ?? '', flow.join(' && '))).includes(
    `output("${to.name}")`,
  );
}

test('under seeded ACLs, verdicts agree with real traffic and with ovn-trace, and nothing is changed', async () => {
  const { network, run, labOf, trace, weft } = await start();
  const [web1, db2] = [network.vm('web1'), network.vm('db2')];

  const ssh = await trace({ from: 'iface:web1', to: 'db2', traffic: 'tcp 22' });
  const links = await weft.get<Link[]>('/api/v1/links?observed=true');
  expect(ssh.forward).toMatchObject({
    outcome: 'lost',
    decisive: 1,
    hops: [{}, { end: 'dropped', via: { link: links[0]?.id } }],
  });
  expect(ssh.forward.notes.join(' ')).toMatch(/assumes a new connection.*no BFD/);
  const ends = `dl_src=${web1.mac},dl_dst=02:00:00:00:01:01,nw_src=${addressOf(web1)},nw_dst=${addressOf(db2)},nw_ttl=64`;
  const described = (port: number, ct?: string[]) =>
    dpidOf(labOf(web1), 'br-int').then((dpid) =>
      trace({ switch: dpid, packet: `in_port=101,tcp,${ends},tp_dst=${port}`, ct }),
    );
  for (const ct of [undefined, ['new']]) expect((await described(22, ct)).forward.outcome).toBe('lost');
  const bare = await trace({ switch: await dpidOf(labOf(web1), 'br-int'), packet: `in_port=101,icmp,${ends}` });
  expect(bare.forward.notes).toContain('Weft assumes a new connection.');
  expect((await described(80)).forward).toMatchObject({ outcome: 'leaves', summary: expect.stringContaining('db2') });
  expect((await trace({ from: 'web1', to: 'db2', traffic: 'tcp 80', ct: ['inv'] })).forward.outcome).toBe('lost');
  expect((await trace({ from: 'web1', to: 'db2', traffic: 'tcp 80', replyCt: ['inv'] })).reply?.outcome).toBe('lost');
  expect((await trace({ from: 'web1', to: 'db2', assume: false })).forward.outcome).toBe('unknown');
  for (const question of [{ to: 'web2', traffic: 'arp' }, { to: '10.0.1.1' }])
    expect((await trace({ from: 'web1', ...question })).forward).toMatchObject({
      outcome: 'arrives',
      summary: expect.stringContaining('answer for'),
    });

  await run(...seededAcls(network.vms));
  const held = () =>
    Promise.all([
      network.nbctl('show'),
      network.nbctl('list', 'acl'),
      network.sbctl('dump-flows'),
      ...network.underlay.hosts.map(({ lab }) => heldBy(lab)),
    ]);
  const before = await held();
  const questions = fc.sample(fc.subarray(TRAFFIC, { minLength: 4, maxLength: 4 }), { seed: SEED, numRuns: 16 });
  const outcomes = await Promise.all(
    network.vms.map(async (from) => {
      const wanted = [];
      const asked = network.vms
        .filter((to) => to !== from)
        .flatMap((to) => (questions.pop() ?? []).map((traffic) => ({ to, traffic })));
      for (const { to, traffic } of asked) {
        const answer = await trace({ from: from.name, to: to.name, traffic });
        const said = `${traffic} from ${from.name} to ${to.name}: ${answer.forward.summary} ${answer.reply?.summary}`;
        expect(answer.forward.outcome, said).toBe((await ovnDelivers(network, from, to, traffic)) ? 'arrives' : 'lost');
        wanted.push({ address: addressOf(to), traffic, expected: works(answer), said });
      }
      const real = await attempts(labOf(from), from.name, wanted);
      expect(wanted.filter(({ expected }, index) => expected !== real[index])).toEqual([]);
      return real;
    }),
  );
  expect(new Set(outcomes.flat())).toEqual(new Set([true, false]));
  expect(await held()).toEqual(before);
}, 120_000);

test('through NAT and load balancers, the reply finds its connection and is translated back', async () => {
  const { network, run, labOf, trace } = await start();
  const ext = { name: 'ext', host: 'hv1', mac: '02:00:00:00:0e:09', address: '172.16.0.9/24' };
  const joined = (router: string, name: string, mac: string, address: string) => [
    `lrp-add ${router} ${router}-${name} 02:00:00:00:${mac} ${address}`,
    `lsp-add ${name} ${name}-${router}`,
    `lsp-set-type ${name}-${router} router`,
    `lsp-set-addresses ${name}-${router} router`,
    `lsp-set-options ${name}-${router} router-port=${router}-${name}`,
  ];
  await network.underlay.host(ext.host).addVm(ext);
  await serve(labOf(ext), ext.name, PORTS);
  await run(
    ...[
      'lr-add gw',
      'set logical_router gw options:chassis=hv2',
      'ls-add join',
      'ls-add outside',
      'lsp-add outside ext',
    ],
    ['lsp-set-addresses', 'ext', `${ext.mac} ${addressOf(ext)}`],
    ...joined('r1', 'join', '09:01', '10.0.9.1/24'),
    ...joined('gw', 'join', '09:02', '10.0.9.2/24'),
    ...joined('gw', 'outside', '0e:01', '172.16.0.1/24'),
    ...['lr-route-add r1 0.0.0.0/0 10.0.9.2', 'lr-route-add gw 10.0.0.0/16 10.0.9.1'],
    ...['lr-nat-add gw snat 172.16.0.1 10.0.1.0/24', 'lr-nat-add gw dnat_and_snat 172.16.0.50 10.0.2.11'],
    ...['lb-add site 10.9.0.1:8080 10.0.2.11:80,10.0.2.12:80', 'ls-lb-add web site'],
    ...['lb-add shell 10.9.0.2:2222 10.0.2.12:22', 'ls-lb-add web shell'],
    ...['lb-add near 10.9.0.3:8080 10.0.1.12:80', 'ls-lb-add web near'],
    ...['lb-add public 172.16.0.60:8443 10.0.1.11:443', 'lr-lb-add gw public'],
  );
  await eventually(async () => works(await trace({ from: 'web1', to: 'ext' })));
  const cases = [
    ['web1', '172.16.0.9', 'tcp 80', 'ext'],
    ['web2', '172.16.0.9', 'ping', 'ext'],
    ['db1', '172.16.0.9', 'udp 5353', 'ext'],
    ['ext', '172.16.0.50', 'tcp 443', 'db1'],
    ['ext', '172.16.0.50', 'tcp 22'],
    ['ext', '172.16.0.60', 'tcp 8443', 'web1'],
    ['web1', '10.9.0.1', 'tcp 8080', 'db[12]'],
    ['web1', '10.9.0.2', 'tcp 2222'],
    ['web1', '10.9.0.3', 'tcp 8080', 'web2'],
    ['web2', '10.9.0.3', 'tcp 8080', 'web2'],
  ] as const;
  const real = [];
  for (const [from, address, traffic, receiver] of cases) {
    const { forward, reply } = await trace({ from, to: address, traffic });
    const said = `${traffic} from ${from} to ${address}: ${forward.summary} ${reply?.summary}`;
    expect([forward.outcome, reply?.outcome], said).toEqual(receiver ? ['arrives', 'arrives'] : ['lost', undefined]);
    if (receiver) expect(forward.summary).toMatch(new RegExp(receiver));
    real.push(
      attempts(labOf(from === 'ext' ? ext : network.vm(from)), from, [
        { address, traffic, expected: Boolean(receiver) },
      ]),
    );
  }
  expect((await Promise.all(real)).flat()).toEqual(cases.map((one) => one.length > 3));
  const { reply } = await trace({ from: 'web1', to: 'ext', traffic: 'tcp 80' });
  expect(reply?.hops[0]?.packet).toContain('nw_dst=172.16.0.1,');

  const unresolved = await trace({ from: 'web1', to: '172.16.0.77' });
  expect(unresolved.forward).toMatchObject({ outcome: 'unknown', summary: expect.stringContaining('unresolved') });
}, 120_000);

test('without the databases nothing is sure that rests on a guess, and a provider bridge learns the router', async () => {
  const { network, run, labOf, trace } = await start();
  const { trace: bare } = await observe(
    network.underlay.hosts.flatMap(({ name, socket }) => ['--ovs', `${name}=${socket}`]),
  );
  await eventuallyPasses(async () => expect(works(await bare({ from: 'web1', to: 'web2' }))).toBe(true));
  const routed = { from: 'web1', to: 'db2', fromAddress: '10.0.1.11', toAddress: '10.0.2.12' };
  expect((await bare(routed)).forward).toMatchObject({
    outcome: 'unknown',
    summary: expect.stringContaining('no router'),
  });
  const given = { ...routed, nextHop: '02:00:00:00:01:01' };
  expect(works(await bare(given))).toBe(true);
  for (const question of [given, { from: 'db1', to: 'db2' }])
    expect((await bare({ ...question, traffic: 'tcp 22' })).forward.summary).toMatch(/lost: at hv2.*ACL no-ssh drops/);

  const ext = { name: 'ext', host: 'hv1', mac: '02:00:00:00:0e:09', address: '172.16.0.9/24', tag: 30 };
  await labOf(ext).vsctl('set', 'open', '.', 'external_ids:ovn-bridge-mappings=phys:br-phy');
  await network.underlay.host(ext.host).addVm(ext, 'br-phy');
  await run(
    ...network.switchBehindRouter('pub', '02:00:00:00:0e:01', '172.16.0.1/24'),
    ['lsp-add', 'pub', 'ln', '', '30'],
    ...['lsp-set-type ln localnet', 'lsp-set-addresses ln unknown', 'lsp-set-options ln network_name=phys'],
    ...['lrp-set-gateway-chassis r1-pub hv1', 'lr-nat-add r1 dnat_and_snat 172.16.0.50 10.0.2.12'],
    '--log --name=seen acl-add web from-lport 900 ip allow',
  );
  const inward = { from: 'ext', fromAddress: addressOf(ext), to: '172.16.0.50' };
  await eventuallyPasses(async () => expect((await trace(inward)).forward.outcome).toBe('arrives'));
  const wanted = [80, 22].map((port) => ({ address: inward.to, traffic: `tcp ${port}`, expected: port === 80 }));
  expect(await attempts(labOf(ext), ext.name, wanted)).toEqual([true, false]);
  expect((await trace({ ...inward, traffic: 'tcp 22' })).forward.summary).toBe(
    'It is dropped on hv2 by ACL no-ssh of switch db.',
  );
  const astray = (await bare({ ...given, to: '10.99.0.1', toAddress: undefined })).forward;
  expect(astray).toMatchObject({ outcome: 'lost', culprit: { flow: expect.stringMatching(/actions=drop$/) } });
}, 120_000);
