/** Traces against Open vSwitch: `weft flows trace` beside `ofproto/trace`, and the API beside real pings. */
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterEach, beforeEach, describe, expect, test } from 'vitest';
import type { Station } from '../../src/api/v1/contract/network.ts';
import type { TraceAnswer, TraceRequest } from '../../src/api/v1/contract/trace.ts';
import { tenant } from '../../src/config/request.testkit.ts';
import { canonicalMatch, overlaps, VLAN_PRESENT } from '../../src/openflow/match.ts';
import type { Flow } from '../../src/openflow/model.ts';
import {
  decodeText,
  formatEntry,
  formatMatch,
  type RuleEntry,
  readRulesOffline,
} from '../../src/openflow/text/index.ts';
import type { DumpAccount } from '../../src/pipeline/index.ts';
import { connectionStates, descriptions, pipelines, trackedPipelines } from '../../src/pipeline/pipelines.testkit.ts';
import { runTrace } from '../../src/server/commands/flows-trace.testkit.ts';
import { corpusPath, corpusTitle, hasCorpus } from '../support/corpus.ts';
import { eventually } from '../support/eventually.ts';
import { Lab } from '../support/lab.ts';
import { addRing, land, linksUp, startLab, startWeft } from '../support/stage.ts';
import { ping } from '../support/traffic.ts';
import type { Weft } from '../support/weft.ts';

const SEEDS = Number(process.env.WEFT_SEEDS ?? 10);
const PACKETS = 6;
const LOCAL = 65_534;

/** Open vSwitch's own table, which `bridge/dump-flows` shows and no one may write. */
const isInternal = (entry: RuleEntry): boolean =>
  entry.kind === 'flow' && entry.command === 'add' && entry.rule.table === 254;

describe('weft flows trace agrees with ofproto/trace', () => {
  let lab: Lab;
  /** OpenFlow's port numbers, by the datapath's. */
  let ports = new Map<string, number>();

  beforeEach(async () => {
    lab = await Lab.start();
    await lab.vsctl('set', 'Open_vSwitch', '.', 'other_config:vlan-limit=2');
  });
  afterEach(() => lab?.stop());

  async function makeBridge(numbers: readonly number[]): Promise<void> {
    await lab.vsctl('--if-exists', 'del-br', 'br0');
    await lab.addBridge('br0', { dpid: 1 });
    const add = (port: number): string[] =>
      `-- add-port br0 p${port} -- set interface p${port} type=dummy ofport_request=${port}`.split(' ');
    if (numbers.length > 0) await lab.vsctl(...numbers.flatMap(add));
    const shown = (await lab.appctl('dpif/show')).matchAll(/ (\d+)\/(\d+):/g);
    ports = new Map(Array.from(shown, ([, port, inDatapath = '']) => [inDatapath, Number(port)]));
  }

  async function load(groups: readonly string[], flows: readonly string[]): Promise<void> {
    await lab.ofctl('del-flows', 'br0');
    await lab.ofctl('-O', 'OpenFlow15', 'del-groups', 'br0');
    await lab.run('ovs-ofctl', ['-O', 'OpenFlow15', 'add-groups', 'br0', '-'], groups.join('\n'));
    await lab.run('ovs-ofctl', ['-O', 'OpenFlow15', 'add-flows', 'br0', '-'], flows.join('\n'));
  }

  function outputsIn(trace: string): (number | undefined)[] {
    return Array.from(trace.matchAll(/^Datapath actions: (.*)/gm), ([, actions = '']) => {
      let bare = actions;
      while (bare.includes('('))
        bare = bare.replace(/(\w*)\(([^()]*)\)/g, (_, name, inner) => (name === 'clone' ? inner : ''));
      return bare.split(',').filter((action) => /^\d+$/.test(action));
    }).flatMap((numbers) => numbers.map((number) => ports.get(number)));
  }

  /** Our trace, if it claims to be sure; it has then been compared. */
  async function compare(
    file: string,
    packet: string,
    states: readonly string[],
    ...options: string[]
  ): Promise<DumpAccount | undefined> {
    const next = states.flatMap((state) => ['--ct-next', state]);
    const { out, err } = await runTrace(file, packet, '--json', ...next, ...options);
    expect(err.replace(/^.*: Passed over, .*\n/gm, ''), packet).toBe('');
    const ours: DumpAccount & { outputs: number[] } = JSON.parse(out);
    if (ours.unjudged || ours.steps.some(({ tie, alternatives }) => tie ?? alternatives)) return undefined;
    const used = ours.steps.filter(({ state }) => state).length;
    const theirs = await lab.appctl('ofproto/trace', 'br0', packet, ...next.slice(0, 2 * used));
    const matched = ours.steps.flatMap(({ table, rule }) => (rule ? `${table} ${rule.priority}` : []));
    const theirMatches = Array.from(
      theirs.matchAll(/^ *(\d+)\. .*priority (\d+)/gm),
      ([, table, priority]) => `${table} ${priority}`,
    );
    // We list a tracked copy's tables at its ct; ofproto/trace lists them at the end.
    expect(matched.sort(), `${file}\n${theirs}`).toEqual(theirMatches.sort());
    expect(ours.outputs.toSorted(), `${file}\n${theirs}`).toEqual(outputsIn(theirs).sort());
    return ours;
  }

  test.each([
    ['groups, action sets and conjunctions', pipelines, descriptions],
    [
      'ct, learn and bundle',
      trackedPipelines.map((flows) => ({ flows, groups: [] as string[] })),
      descriptions.filter((text) => /,(tcp|udp|icmp),/.test(text)),
    ],
  ] as [string, fc.Arbitrary<{ flows: string[]; groups: string[] }>, fc.Arbitrary<string>][])(
    'on random tables with %s',
    async (_, tables, packets) => {
      await makeBridge([1, 2, 3, 4]);
      const file = join(lab.folder, 'dump');
      let outputs = 0;
      for (const [seed, { flows, groups }] of fc.sample(tables, { seed: 2, numRuns: SEEDS }).entries()) {
        await load(groups, flows);
        const dumps = ['dump-groups', 'dump-flows'].map((what) =>
          lab.ofctl('-O', 'OpenFlow15', '--names', what, 'br0'),
        );
        writeFileSync(file, (await Promise.all(dumps)).join(''));
        for (const [packet, states] of fc.sample(fc.tuple(packets, connectionStates), { seed, numRuns: PACKETS }))
          outputs += (await compare(file, packet, states, '--ports', 'p1=1,p2=2,p3=3,p4=4'))?.copies.length ?? 0;
      }
      expect(outputs).toBeGreaterThan(2 * SEEDS);
    },
    300_000,
  );

  /** Packets that fit a rule of table 0 and, where they can, a rule further on. */
  function packetsFor(flows: readonly Flow[]): string[] {
    const entries = flows.filter(({ table }) => table === 0);
    const packets = flows.flatMap((flow, index) => {
      const fitting = entries.filter(({ match }) => overlaps(match, flow.match));
      const entry = fitting[index % fitting.length];
      const own = flow.match.filter(({ field }) => !/^(reg|ct_|conj_id|metadata|tun_meta)/.test(field.name));
      const terms = canonicalMatch([...(entry?.match ?? []), ...own]).filter(
        ({ field }) => !/^(tun_meta|nsh|packet_type)/.test(field.name),
      );
      const exact = terms.map(({ field, value }) => ({
        field,
        value: field.name === 'vlan_tci' && value ? value | VLAN_PRESENT : value,
      }));
      const text = formatMatch(exact).replace(
        /(udp|sctp)(6?,.*)/,
        (_, name, rest) => name + rest.replaceAll('tp_', `${name}_`),
      );
      return entry && text
        ? text.replace(
            /(icmp6.*)icmp_type(.*?)(icmp_code|$)/,
            (_, a, b, code) => `${a}icmpv6_type${b}${code && 'icmpv6_code'}`,
          )
        : [];
    });
    const all = [...new Set(packets)];
    return all.filter((_, index) => index % Math.ceil(all.length / (2 * PACKETS)) === 0);
  }

  test.skipIf(!hasCorpus)(
    corpusTitle('on the dumps of other projects'),
    async () => {
      const counts = { files: 0, traces: 0, outputs: 0 };
      // Open vSwitch's own test files list rules of every kind, not pipelines.
      for (const name of readdirSync(corpusPath('flows')).filter((file) => /^(?!ovs-testsuite).*\.txt$/.test(file))) {
        const file = corpusPath('flows', name);
        const { entries, names } = readRulesOffline(decodeText(readFileSync(file)));
        const flows = entries.flatMap((entry) => (entry.kind === 'flow' && entry.command === 'add' ? entry.rule : []));
        const packets = packetsFor(flows);
        const linesOf = (kind: string): string[] =>
          entries.filter((entry) => entry.kind === kind && !isInternal(entry)).map((entry) => formatEntry(entry));
        const used = [...linesOf('flow'), ...linesOf('group')].join().matchAll(/(?:output:|in_port=)(\d+)/g);
        const numbers = [
          ...new Set([...Array.from(used, ([, port]) => Number(port)), ...(names.ports?.keys() ?? [])]),
        ].filter(Boolean);
        if (packets.length === 0) continue;
        await makeBridge(numbers);
        await lab.ofctl('add-tlv-map', 'br0', '{class=0x102,type=0x80,len=4}->tun_metadata0');
        // An excerpt may use a group or a meter that it does not show, and then no switch takes it.
        const refusal = await load(linesOf('group'), linesOf('flow')).catch(String);
        if (refusal) {
          expect(refusal, name).toMatch(/BAD_OUT_GROUP|INVALID_METER/);
          continue;
        }
        const listed = [...numbers, LOCAL].map((port) => [names.ports?.get(port), port].filter(Boolean).join('='));
        counts.files++;
        for (const [index, packet] of packets.entries()) {
          const states = Array(12).fill(index % 2 ? 'trk,est' : 'trk,new');
          const ours = await compare(file, packet, states, '--skip-errors', '--ports', listed.join());
          counts.traces += Number(ours !== undefined);
          counts.outputs += ours?.copies.length ?? 0;
        }
      }

      expect(counts.files).toBeGreaterThan(15);
      expect(counts.traces).toBeGreaterThan(150);
      expect(counts.outputs).toBeGreaterThan(15);
    },
    300_000,
  );
});

async function trace(weft: Weft, request: TraceRequest): Promise<TraceAnswer> {
  return (await weft.fetch('/api/v1/trace', { method: 'POST', body: JSON.stringify(request) })).json();
}

test('a trace across switches sees at once the foreign rule that stops a ping', async () => {
  const lab = await startLab('netdev');
  const bridges = await addRing(lab, 4);
  await lab.addStation('a', 's1', 10, '10.0.0.1/24');
  await lab.addStation('b', 's3', 10, '10.0.0.2/24');
  const weft = await startWeft(lab, bridges);
  await linksUp(weft, 4);
  await land(weft, tenant('red', [1, 10], [3, 10]));
  await eventually(() => ping(lab, 'a', '10.0.0.2'));
  const [from, to] = (await weft.get<Station[]>('/api/v1/stations'))
    .sort((a, b) => a.at.dpid.localeCompare(b.at.dpid))
    .map(({ id }) => id);
  const { forward, reply } = await trace(weft, { from, to });
  expect([forward.outcome, forward.hops.length, reply?.outcome]).toEqual(['arrives', 3, 'arrives']);

  const transit = `s${Number(forward.hops[1]?.dpid)}`;
  await lab.ofctl('add-flow', transit, 'priority=60000,icmp,nw_dst=10.0.0.2,actions=ct(table=5)');
  await lab.ofctl('add-flow', transit, 'table=5,ct_state=+trk+new,actions=drop');
  expect((await trace(weft, { from, to })).forward).toMatchObject({ outcome: 'unknown', decisive: 1 });
  const stopped = (await trace(weft, { from, to, ct: ['new'] })).forward;
  expect(stopped).toMatchObject({ outcome: 'lost', summary: expect.stringContaining(`at ${transit} table 5`) });
  expect(stopped.hops[1]?.steps[0]?.rule?.owner).toBe('foreign');
  await lab.dropCachedFlows();
  await expect(ping(lab, 'a', '10.0.0.2', 1)).rejects.toThrow();
  expect((await trace(weft, { from, to, traffic: 'tcp 443' })).forward.outcome).toBe('arrives');
});

test('a pasted command brings its states, unless the request has its own', async () => {
  const lab = await startLab();
  await lab.addBridge('br0', { dpid: 1, ports: 2 });
  await lab.ofctl('add-flow', 'br0', 'ip,actions=ct(commit,table=1,nat(src=192.0.2.7))');
  await lab.ofctl('add-flow', 'br0', 'table=1,ip,nw_src=192.0.2.7,ct_state=+trk+est,actions=2');
  const weft = await startWeft(lab, ['br0']);
  const packet = "$ ovs-appctl ofproto/trace br0 'in_port=br0p1,tcp' -generate --ct-next trk,est";
  expect((await trace(weft, { switch: '1', packet })).forward.hops).toMatchObject([{ out: [{ port: 2 }] }]);
  expect((await trace(weft, { switch: '1', packet, ct: ['new'] })).forward.outcome).toBe('lost');
});

test('a table miss goes to the controller before OpenFlow 1.3, and is dropped since', async () => {
  const lab = await startLab();
  await lab.addBridge('old', { dpid: 1, protocols: 'OpenFlow10', ports: 1 });
  await lab.addBridge('new', { dpid: 2, protocols: 'OpenFlow13', ports: 1 });
  const weft = await startWeft(lab, ['old', 'new']);
  expect((await trace(weft, { switch: '1', packet: 'in_port=oldp1,ip' })).forward.hops).toMatchObject([
    { end: 'controller' },
  ]);
  expect((await trace(weft, { switch: '2', packet: 'in_port=newp1,ip' })).forward.hops).toMatchObject([
    { end: 'dropped' },
  ]);
});
