/**
 * Guards against Open vSwitch. Random flows tell a few values of each field apart, and a frame with each combination of
 * those values is really sent. `WEFT_SEED` and `WEFT_ROUNDS` choose other flows, and more.
 */
import fc from 'fast-check';
import { expect, test } from 'vitest';
import type { Guard, Preview } from '../../src/api/v1/contract/preview.ts';
import type { Job } from '../../src/config/job.ts';
import { add, bridge, flowsOf, router, set, vtn } from '../../src/config/request.testkit.ts';
import { formatIpv4, formatMac } from '../../src/openflow/addresses.ts';
import { parseMatch } from '../../src/openflow/text/index.ts';
import { isMulticast, parseFrame } from '../../src/packet/index.ts';
import { specimenOf } from '../../src/pipeline/index.ts';
import { text } from '../../src/pipeline/pipelines.testkit.ts';
import { eventuallyPasses } from '../support/eventually.ts';
import type { Lab } from '../support/lab.ts';
import { Recordings } from '../support/recordings.ts';
import { land, linksUp, startLab, startWeft } from '../support/stage.ts';
import type { Weft } from '../support/weft.ts';

const SEED = Number(process.env.WEFT_SEED ?? 15);
const ROUNDS = Number(process.env.WEFT_ROUNDS ?? 60);
const ROUNDS_BETWEEN_CLEARINGS = 6;

/** `a` and `b` share a vBridge of red, and `c` is behind its vRouter. `x` and `y` are blue. */
const STATIONS = {
  a: { dpid: 1, port: 1, mac: '02:00:00:00:00:0a', ip: '10.0.1.2', vtn: 'red' },
  b: { dpid: 2, port: 1, mac: '02:00:00:00:00:0b', ip: '10.0.1.3', vtn: 'red' },
  c: { dpid: 3, port: 1, mac: '02:00:00:00:00:0c', ip: '10.0.2.2', vtn: 'red' },
  x: { dpid: 1, port: 2, mac: '02:00:00:00:01:0a', ip: '10.0.1.8', vtn: 'blue' },
  y: { dpid: 2, port: 2, mac: '02:00:00:00:01:0b', ip: '10.0.1.9', vtn: 'blue' },
};
type Station = (typeof STATIONS)['a'];
const { a, b, c, x, y } = STATIONS;
const GATEWAY = '02:00:00:00:ff:01';

const GUARDS = {
  dns: { vtn: 'red', from: a.ip, expect: 'reaches', to: b.ip, traffic: 'udp 53', fragments: true },
  web: { vtn: 'red', from: a.ip, expect: 'reaches', to: c.ip, traffic: 'tcp 80', fragments: true },
  apart: { vtn: 'red', from: a.ip, expect: 'never', to_vtn: 'blue', to: y.ip, fragments: true },
  alone: { vtn: 'blue', expect: 'isolated' },
};
type Name = keyof typeof GUARDS;

const KIND = text(
  'ip',
  'udp{|,tp_dst=53|,tp_dst=54|,tp_src=40001}',
  'tcp{|,tp_dst=80|,tp_dst=81|,tp_src=80|,tcp_flags=+fin}',
  'icmp',
  'arp',
);
const DETAIL = text('nw_ttl=64', 'nw_ecn=1', 'ip_frag={no|first|later}', `nw_dst={${b.ip}|${y.ip}}`);
const PLACE = text('', 'in_port={1|1|2|3|4}', `dl_dst={${b.mac}|${GATEWAY}}`, 'reg0=1');
const ENDING = text('drop', 'output:{1|2|3|4}', 'output:2', 'group:1', 'ONWARD', 'ONWARD');
const REWRITE = text('', '', 'dec_ttl,', 'set_field:1->nw_ecn,', 'check_pkt_larger(150)->NXM_NX_REG0[0],');

/** Each flow gets a priority of its own, since OpenFlow leaves a tie to the switch. */
const flows = fc
  .tuple(
    fc.constantFrom(1, 1, 2, 3),
    fc.constantFrom(0, 0, 0, 5),
    KIND,
    fc.array(DETAIL, { maxLength: 2 }),
    PLACE,
    REWRITE,
    ENDING,
  )
  .map(([dpid, table, kind, details, place, rewrite, ending]) => {
    const isIp = kind !== 'arp';
    const hasPorts = /tp_|flags/.test(kind);
    const fitting = details.filter((detail) => isIp && !(hasPorts && detail.includes('later')));
    const terms = [kind, ...new Map(fitting.map((detail) => [detail.split('=')[0], detail])).values(), place];
    const last = ending === 'ONWARD' ? (table === 0 ? 'goto_table:5' : 'output:4') : ending;
    return {
      dpid,
      table,
      rest: `${terms.filter(Boolean).join()},actions=${last === 'drop' || !isIp ? '' : rewrite}${last}`,
    };
  });

/** Two flows that lead from `a` towards `y`, if some frame meets both. */
const chains = fc
  .tuple(KIND, DETAIL, REWRITE, text('ip', 'udp', 'tcp'), DETAIL)
  .map(([kind, one, rewrite, wider, other]) => [
    {
      dpid: 1,
      table: 0,
      rest: `in_port=1,${kind === 'arp' || one.includes('later') ? 'ip' : kind},${one},actions=${rewrite}output:3`,
    },
    { dpid: 2, table: 0, rest: `vlan_tci=0,${wider},${other},actions=output:2` },
  ]);

interface Probe {
  readonly from: Station;
  readonly bytes: Uint8Array;
}

const product = (...lists: string[][]): string[] =>
  lists.reduce((all, list) => all.flatMap((some) => list.map((one) => [some, one].filter(Boolean).join())), ['']);

/** Every frame of these kinds that the flows can tell apart. */
function probes(from: Station, macs: string[], ips: string[], kinds: string[]): Probe[] {
  const addresses = product(
    macs.map((mac) => `dl_src=${from.mac},dl_dst=${mac}`),
    ips.map((ip) => `nw_src=${from.ip},nw_dst=${ip}`),
  );
  const fragments = kinds.flatMap((kind) => [kind, `${kind},ip_frag=first`, `${kind.split(',')[0]},ip_frag=later`]);
  const texts = product(
    [...new Set(fragments)],
    addresses,
    ['nw_ttl=64', 'nw_ttl=65', 'nw_ttl=66'],
    ['nw_ecn=0', 'nw_ecn=1'],
  );
  return texts.flatMap((one) =>
    [100, 200].map((length) => ({ from, bytes: specimenOf(parseMatch(one), length).bytes })),
  );
}

function arp(from: Station, operation: number, ip: string, mac = 'ff:ff:ff:ff:ff:ff'): Probe {
  const fields = `arp,dl_src=${from.mac},dl_dst=${mac},arp_op=${operation},arp_sha=${from.mac},arp_spa=${from.ip},arp_tpa=${ip}`;
  return { from, bytes: specimenOf(parseMatch(fields), 100).bytes };
}

const udp = (...ports: number[]) =>
  product(
    ports.map((port) => `udp,tp_dst=${port}`),
    ['tp_src=40000', 'tp_src=40001'],
  );
const tcp = (...ends: string[]) =>
  product(
    ends.map((end) => `tcp,${end}`),
    ['tcp_flags=+ack', 'tcp_flags=+ack+fin'],
  );
const ANY_KIND = [
  ...udp(53, 54, 55),
  ...tcp('tp_dst=80', 'tp_dst=81', 'tp_src=80,tp_dst=82', 'tp_dst=82'),
  'icmp',
  'ip,nw_proto=50',
];

const MUST_ARRIVE: Partial<Record<Name, Probe[]>> = {
  dns: [...probes(a, [b.mac], [b.ip], udp(53)), arp(a, 1, b.ip), arp(b, 2, a.ip, a.mac)],
  web: [
    ...probes(a, [GATEWAY], [c.ip], tcp('tp_src=40000,tp_dst=80')),
    ...probes(c, [GATEWAY], [a.ip], tcp('tp_src=80,tp_dst=40000')),
    arp(a, 1, '10.0.1.1'),
    arp(c, 1, '10.0.2.1'),
  ],
};
const STRAYING = [
  ...probes(a, [b.mac, GATEWAY, y.mac], [b.ip, y.ip], ANY_KIND),
  ...[b, c, x, y].flatMap((from) => probes(from, [GATEWAY], [b.ip], ANY_KIND)),
  ...Object.values(STATIONS).map((from) => arp(from, 1, '10.0.1.200')),
];

class Wire {
  private readonly recordings: Recordings;

  constructor(private readonly lab: Lab) {
    this.recordings = new Recordings(lab);
  }

  async listen(): Promise<void> {
    for (const { dpid, port } of Object.values(STATIONS)) await this.recordings.start(`s${dpid}p${port}`);
  }

  /** For each probe, the frames that stations then get. Its last two bytes say which it is. */
  async send(all: readonly Probe[]): Promise<{ at: Station; bytes: Uint8Array }[][]> {
    for (const dpid of [1, 2, 3]) {
      const lines = all.flatMap(({ from, bytes }, index) => {
        const frame = Buffer.from(bytes);
        frame.writeUInt16BE(index + 1, frame.length - 2);
        return from.dpid === dpid
          ? `packet-out in_port=${from.port} packet=${frame.toString('hex')} actions=table`
          : [];
      });
      if (lines.length > 0)
        await this.lab.run('ovs-ofctl', ['-O', 'OpenFlow14', 'bundle', `s${dpid}`, '-'], lines.join('\n'));
    }
    const heard = all.map((): { at: Station; bytes: Uint8Array }[] => []);
    for (const at of Object.values(STATIONS))
      for (const bytes of this.recordings.take(`s${at.dpid}p${at.port}`)) {
        const index = bytes.readUInt16BE(bytes.length - 2) - 1;
        // What the controller says for a vRouter has another length.
        if (Math.abs(bytes.length - (all[index]?.bytes.length ?? 0)) <= 4) heard[index]?.push({ at, bytes });
      }
    return heard;
  }

  /** Whether each probe shows that the guard is broken. */
  async breaks(name: Name, all: readonly Probe[]): Promise<boolean[]> {
    const heard = await this.send(all);
    return all.map(({ from, bytes }, index) => {
      const copies = heard[index] ?? [];
      if (name === 'apart') return from === a && copies.some(({ at }) => at === y);
      const sent = parseFrame(bytes);
      // The tenants have only the untagged frames of their ports.
      const owner = sent?.vlans.some(({ id }) => id !== 0) ? '' : from.vtn;
      if (name === 'alone') return copies.some(({ at }) => (at.vtn === 'blue') !== (owner === 'blue'));
      const address = formatIpv4(sent?.ip?.destination ?? sent?.arp?.targetIp ?? 0n);
      const to = [a, b, c].find(({ ip }) => ip === address) ?? from;
      return !copies.some(({ at, bytes: copy }) => {
        const { destination = 0n, vlans = [] } = parseFrame(copy) ?? {};
        return at === to && vlans.length === 0 && (isMulticast(destination) || formatMac(destination) === to.mac);
      });
    });
  }
}

/** Three bridges in a triangle of patch ports, so that a frame has gone all its way when its packet-out is confirmed. */
async function triangle(): Promise<{ weft: Weft; wire: Wire }> {
  const lab = await startLab();
  for (const dpid of [1, 2, 3]) await lab.addBridge(`s${dpid}`, { dpid, ports: dpid === 3 ? 1 : 2 });
  for (const [dpid, port, peer] of [1, 2, 3].flatMap((one) => [
    [one, 3, `s${(one % 3) + 1}p4`],
    [one, 4, `s${((one + 1) % 3) + 1}p3`],
  ])) {
    const name = `s${dpid}p${port}`;
    await lab.vsctl(
      'add-port',
      `s${dpid}`,
      name,
      '--',
      'set',
      'interface',
      name,
      'type=patch',
      `options:peer=${peer}`,
      `ofport_request=${port}`,
    );
  }
  const [weft, wire] = [await startWeft(lab, ['s1', 's2', 's3']), new Wire(lab)];
  await Promise.all([linksUp(weft, 3), wire.listen()]);
  await land(
    weft,
    vtn('red', bridge('l', [1, 1], [2, 1]), bridge('r', [3, 1]), router('g', { l: '10.0.1.1/24', r: '10.0.2.1/24' })),
    ...['l', 'r'].map((name) => set(`vtn:red,vrouter:g,interface:${name},mac`, GATEWAY)),
    vtn('blue', bridge('l', [1, 2], [2, 2])),
    ...[1, 2, 3].map((dpid) =>
      add(`switch:${dpid},groups`, 'group_id=1,type=all,bucket=actions=output:1,bucket=actions=output:3'),
    ),
    ...Object.entries(GUARDS).map(([name, guard]) => add(`guard:${name}`, guard)),
  );
  await eventuallyPasses(async () => {
    await wire.send(Object.values(STATIONS).map((station) => arp(station, 1, station.ip)));
    expect((await weft.get<Guard[]>('/api/v1/guards')).map(({ state }) => state)).toEqual(
      Object.keys(GUARDS).map(() => 'holds'),
    );
  });
  return { weft, wire };
}

test(
  'a guard that holds has no counter-example, every counter-example is real, and harmless changes land',
  async () => {
    const { weft, wire } = await triangle();
    const post = async <T>(path: string, body: object): Promise<T> =>
      (await weft.fetch(`/api/v1/${path}`, { method: 'POST', body: JSON.stringify(body) })).json();
    const counts = { landed: 0, dns: 0, web: 0, apart: 0, alone: 0 };
    const changes = fc.sample(
      fc.oneof(
        { arbitrary: fc.array(flows, { minLength: 1, maxLength: 3 }), weight: 3 },
        { arbitrary: chains, weight: 1 },
      ),
      { seed: SEED, numRuns: ROUNDS },
    );
    const priorities = fc
      .sample(fc.shuffledSubarray([...Array(3 * ROUNDS).keys()], { minLength: 3 * ROUNDS }), { seed: SEED, numRuns: 1 })
      .flat();
    let kept: string[] = [];
    for (const [round, change] of changes.entries()) {
      if (round % ROUNDS_BETWEEN_CLEARINGS === 0) {
        await land(weft, ...[1, 2, 3].map((dpid) => set(flowsOf(dpid), [])));
        kept = [];
      }
      const jobs = change.map(({ dpid, table, rest }) =>
        add(flowsOf(dpid), `table=${table},priority=${100 + (priorities.pop() ?? 0)},${rest}`),
      );
      const lines = jobs.map(({ params }) => `${params.path} ${params.value}`);
      const story = [...kept, 'and then', ...lines].join('\n');
      const request = { method: 'multi_job', params: { jobs } };
      const { effect, error } = await post<Preview>('jobs/preview', request);
      expect(error, story).toBeUndefined();
      // Over patch ports, Open vSwitch drops every copy of a frame that loops.
      if (effect?.loops.length) continue;

      const job = await post<Job>('jobs?wait=true', request);
      const violations = job.violations ?? [];
      expect(job.status, story).toBe(violations.length > 0 ? 'ERROR' : 'FINISHED');
      const forced =
        violations.length > 0 ? await post<Job>('jobs?wait=true', { ...request, override: 'To try it' }) : undefined;
      const leakWarnings = (forced ?? job).warnings.filter((warning) => warning.includes('makes a leak'));
      expect(leakWarnings.length > 0, story).toBe(Boolean(effect?.leaks.length));
      const mixes = violations.some(({ guard, reason }) => guard === 'alone' && !reason.includes('no tenant'));
      if (mixes || !violations.some(({ guard }) => guard === 'alone'))
        expect(leakWarnings.length > 0, story).toBe(mixes);

      for (const { guard, reason, witness } of violations) {
        const port = Number(/^in_port=(\d+)/.exec(witness?.packet ?? '')?.[1]);
        const from = Object.values(STATIONS).find((one) => one.dpid === Number(witness?.dpid) && one.port === port);
        expect(reason, story).toContain('would no longer hold');
        const probe = {
          from: from ?? { ...a, dpid: Number(witness?.dpid), port: 65_534, vtn: '' },
          bytes: Buffer.from(witness?.frame ?? '', 'hex'),
        };
        expect(await wire.breaks(guard as Name, [probe]), `${story}\n${reason}\n${witness?.packet}`).toEqual([true]);
        counts[guard as Name]++;
      }
      for (const name of (Object.keys(GUARDS) as Name[]).filter(
        (one) => !violations.some(({ guard }) => guard === one),
      )) {
        const all = MUST_ARRIVE[name] ?? STRAYING.filter(({ from }) => name === 'alone' || from === a);
        const breaking = all[(await wire.breaks(name, all)).indexOf(true)];
        expect(breaking && Buffer.from(breaking.bytes).toString('hex'), `${story}\nguard ${name}`).toBeUndefined();
      }
      if (forced) await land(weft, { method: 'revert', params: { job: forced.id } });
      else kept.push(...lines);
      counts.landed += Number(!forced);
    }
    expect(Math.min(...Object.values(counts)), JSON.stringify(counts)).toBeGreaterThan(ROUNDS / 30);
  },
  ROUNDS * 5000,
);
