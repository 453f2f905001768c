import { expect, test } from 'vitest';
import type { Preview } from '../../src/api/v1/contract/preview.ts';
import { add, bridge, remove, router, set, vtn } from '../../src/config/request.testkit.ts';
import { eventuallyPasses } from '../support/eventually.ts';
import type { Lab } from '../support/lab.ts';
import { addRing, land, linksUp, startLab, startWeft } from '../support/stage.ts';
import { ping } from '../support/traffic.ts';
import type { Weft } from '../support/weft.ts';

const STATIONS = { a: '10.0.1.2', b: '10.0.2.2', c: '10.0.1.3' };
const ROUTED = ['a>b', 'b>a', 'b>c', 'c>b'];
const OF_C = ['a>c', 'b>c', 'c>a', 'c>b'];

/** A ring of four. `a` is on s1, `b` behind a vRouter on s3, and `c` in VLAN 30 behind a trunk on s2 and s4. */
async function campus(): Promise<{ lab: Lab; weft: Weft }> {
  const lab = await startLab('netdev');
  const bridges = await addRing(lab, 4);
  await lab.addBridge('far', { dpid: 9 });
  for (const name of ['s2', 's4']) await lab.addLink(name, 10, 'far', Number(name[1]));
  const far = (command: string, rule: string) => lab.ofctl('-O', 'OpenFlow13', command, 'far', rule);
  await far('add-group', 'group_id=1,type=ff,bucket=watch_port:2,output:2,bucket=watch_port:4,output:4');
  await far('add-flow', 'priority=1,dl_vlan=30,actions=pop_vlan,output:10');
  await far('add-flow', 'in_port=10,actions=push_vlan:0x8100,set_field:4126->vlan_vid,group:1');
  for (const [name, on] of [
    ['a', 's1'],
    ['b', 's3'],
    ['c', 'far'],
  ] as const) {
    await lab.addStation(name, on, 10, `${STATIONS[name]}/24`);
    await lab.onStation(name, 'ip', 'route', 'add', 'default', 'via', STATIONS[name].replace(/\d+$/, '1'));
  }
  const weft = await startWeft(lab, bridges);
  await linksUp(weft, 4);
  await land(
    weft,
    add('trunk:t', { members: [2, 4].map((dpid) => ({ switch: dpid, port: 10 })) }),
    vtn(
      'red',
      bridge('left', [1, 10], 't'),
      bridge('right', [3, 10]),
      router('r', { left: '10.0.1.1/24', right: '10.0.2.1/24' }),
    ),
    set('vtn:red,vexternal:left2,vlan', 30),
    add('flowlist:icmp', { 'match:1': { protocol: 1 } }),
  );
  await eventuallyPasses(async () => expect(await failingPings(lab)).toEqual([]));
  return { lab, weft };
}

async function failingPings(lab: Lab): Promise<string[]> {
  await lab.dropCachedFlows();
  const lost = Object.keys(STATIONS).flatMap((from) =>
    Object.entries(STATIONS).map(([to, address]) =>
      from === to
        ? []
        : ping(lab, from, address, 2).then(
            () => [],
            () => `${from}>${to}`,
          ),
    ),
  );
  return (await Promise.all(lost)).flat().sort();
}

async function foreseen(weft: Weft, jobs: object[]): Promise<Record<'cut' | 'moved', string[]>> {
  const body = JSON.stringify({ method: 'multi_job', params: { jobs }, dry_run: true });
  const { effect, error }: Preview = await (await weft.fetch('/api/v1/jobs', { method: 'POST', body })).json();
  expect(error).toBeUndefined();
  const nameOf = ({ name }: { name: string }) => Object.entries(STATIONS).find(([, address]) => address === name)?.[0];
  const pairs = (wanted: string): string[] =>
    (effect?.pairs ?? [])
      .filter(({ kind, traffic }) => kind === wanted && traffic.includes('ping'))
      .map(({ from, to }) => `${nameOf(from)}>${nameOf(to)}`)
      .sort();
  return { cut: pairs('cut'), moved: pairs('moved') };
}

const redirect = (to: object) =>
  add('vtn:red,vexternal:left1,interface:left1,filter:in', {
    'entry:1': { flowlist: 'icmp', action: 'redirect', redirect: to },
  });

const SERVICE = [
  add('network:left', { ip: '10.0.1.0/24', 'host:a': { ip: STATIONS.a } }),
  add('network:right', { ip: '10.0.2.0/24' }),
  add('service:ping', {
    user: 'host:a',
    rules: [{ action: 'permit', src: 'user', dst: 'network:right', prt: 'icmp 8' }],
  }),
  set('vtn:red,enforce_services', true),
];

const CUTS: Record<string, [jobs: object[], cut: string[]]> = {
  'a vRouter loses a vLink': [[remove('vtn:red,vlink:r_right')], ROUTED],
  'a redirect to the trunk': [[redirect({ node: 'left2', interface: 'left2' })], ['a>b', 'b>a']],
  'services are enforced': [SERVICE, ['b>a', 'b>c', 'c>b']],
  'another VLAN': [[set('vtn:red,vexternal:left2,vlan', 31)], OF_C],
  'a trunk member goes down': [[set('switch:2,port:10,down', true)], []],
  'the tenant is deleted': [[remove('vtn:red')], ['a>b', 'a>c', 'b>a', 'b>c', 'c>a', 'c>b']],
};

test('previews of routing, redirects, services, VLANs and trunks name the pings that then fail', async () => {
  const { lab, weft } = await campus();
  for (const [what, [jobs, cut]] of Object.entries(CUTS)) {
    await eventuallyPasses(async () => expect(await failingPings(lab), `before ${what}`).toEqual([]));
    expect.soft((await foreseen(weft, jobs)).cut, what).toEqual(cut);
    const { id } = await land(weft, ...jobs);
    await eventuallyPasses(async () => expect(await failingPings(lab), what).toEqual(cut));
    await land(weft, { method: 'revert', params: { job: id } });
    // As their caches would in time, so that Weft hears from the hosts again.
    for (const station of Object.keys(STATIONS)) await lab.onStation(station, 'ip', 'neighbour', 'flush', 'all');
  }
}, 120_000);

test('draining and a path policy move traffic and cut none; guards hold PF6800 and Netspoc jobs', async () => {
  const { lab, weft } = await campus();
  const heavy = [{ switch: 1, port: 3, weight: 50 }];
  const policy = [add('path_policy:1', { weights: heavy }), add('vtn:red,path_map:1', { flowlist: 'icmp', policy: 1 })];
  await land(weft, set('switch:2,avoid', true));
  const steps = [
    [set('switch:2,avoid', false), set('switch:4,avoid', true)],
    [set('switch:4,avoid', false), set('switch:2,avoid', true)],
  ];
  for (const jobs of steps) {
    expect(await foreseen(weft, jobs)).toEqual({ cut: [], moved: expect.arrayContaining(['a>b', 'b>a']) });
    await land(weft, ...jobs);
    expect(await failingPings(lab)).toEqual([]);
  }
  const steered = [set('switch:2,avoid', false), ...policy];
  expect(await foreseen(weft, steered)).toEqual({ cut: [], moved: expect.arrayContaining(['a>b']) });
  await land(weft, ...steered);
  expect(await failingPings(lab)).toEqual([]);

  await land(weft, ...SERVICE, add('guard:g', { vtn: 'red', from: STATIONS.a, expect: 'reaches', to: STATIONS.b }));
  const pf6800 = await weft.fetch('/vtns/red/vlinks/r_right', { method: 'DELETE' });
  expect([pf6800.status, await pf6800.text()]).toEqual([500, expect.stringMatching(/guard:g.*Trace: s1/)]);
  const queued = await weft.fetch('/add-job', { method: 'POST', body: JSON.stringify(remove('service:ping')) });
  const { id } = await queued.json();
  await eventuallyPasses(async () =>
    expect(await weft.get(`/api/v1/jobs/${id}`)).toMatchObject({ status: 'ERROR', cause: 'guard' }),
  );
  await ping(lab, 'a', STATIONS.b);
});
