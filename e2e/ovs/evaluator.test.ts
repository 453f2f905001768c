/** The evaluator against Open vSwitch: the same rules match, and the same bytes leave the same ports. */
import fc from 'fast-check';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { PORT_CONFIG, PORT_STATE } from '../../src/openflow/messages.ts';
import { parseFlow, parseGroup } from '../../src/openflow/text/index.ts';
import { datapathOf, evaluate, Packet, walk } from '../../src/pipeline/index.ts';
import { frames, PORTS, pipelines } from '../../src/pipeline/pipelines.testkit.ts';
import { Lab } from '../support/lab.ts';
import { Recordings } from '../support/recordings.ts';

const SEEDS = Number(process.env.WEFT_SEEDS ?? 20);
const PACKETS_PER_SEED = 12;
const DOWN_PORT = 5;

const ports = new Map([
  ...PORTS.map((port) => [port, { config: 0, state: PORT_STATE.live }] as const),
  [DOWN_PORT, { config: PORT_CONFIG.down, state: PORT_STATE.link_down }],
]);
let lab: Lab;
let recordings: Recordings;

const ofctl = (args: string[], input?: string): Promise<string> =>
  lab.run('ovs-ofctl', ['-O', 'OpenFlow13', ...args], input);
const hex = (bytes: Uint8Array): string => Buffer.from(bytes).toString('hex');

beforeAll(async () => {
  lab = await Lab.start();
  await lab.vsctl('set', 'Open_vSwitch', '.', 'other_config:vlan-limit=2');
  await lab.addBridge('br0', { dpid: 1, ports: DOWN_PORT });
  recordings = new Recordings(lab);
  for (const port of PORTS) await recordings.start(`br0p${port}`);
  await ofctl(['mod-port', 'br0', String(DOWN_PORT), 'down']);
});
afterAll(() => lab?.stop());

async function compare(
  flows: string[],
  groups: string[],
  arrivals: [port: number, bytes: Uint8Array][],
): Promise<number> {
  await ofctl(['del-flows', 'br0']);
  await ofctl(['del-groups', 'br0']);
  await ofctl(['add-groups', 'br0', '-'], groups.join('\n'));
  await ofctl(['add-flows', 'br0', '-'], flows.join('\n'));
  const rules = datapathOf(
    flows.map((line) => parseFlow(line)),
    groups.map((line) => parseGroup(line)),
  );
  let outputs = 0;
  for (const [inPort, bytes] of arrivals) {
    const theirs = await lab.appctl('ofproto/trace', 'br0', `in_port=${inPort}`, hex(bytes));
    await ofctl(['packet-out', 'br0', `in_port=${inPort} packet=${hex(bytes)} actions=table`]);
    const ours = evaluate({ ...rules, ports }, Packet.arriving(bytes, inPort));
    const sent = PORTS.map((port) => recordings.take(`br0p${port}`).map(hex));
    // Open vSwitch keeps track of two tags at most.
    if (ours.outputs.some(({ packet }) => packet.layout.tags > 2)) continue;
    const cookies: string[] = [];
    walk(ours.steps, (step) => step.type === 'table' && step.rule && cookies.push(step.rule.flow.cookie.toString(16)));
    const sentTo = (port: number): string[] =>
      ours.outputs.flatMap((output) =>
        output.type === 'output' && output.port === port ? hex(output.packet.bytes) : [],
      );
    expect(ours.unjudged).toBeUndefined();
    expect(cookies, theirs).toEqual(Array.from(theirs.matchAll(/cookie 0x(\w+)/g), ([, cookie]) => cookie));
    expect(PORTS.map(sentTo), theirs).toEqual(sent);
    outputs += ours.outputs.length;
  }
  return outputs;
}

const arrivalsFor = (seed: number): [number, Uint8Array][] =>
  fc.sample(fc.tuple(fc.constantFrom(...PORTS), frames), { seed, numRuns: PACKETS_PER_SEED });

it('agrees on random tables and packets', async () => {
  let outputs = 0;
  for (const [seed, { flows, groups }] of fc.sample(pipelines, { seed: 1, numRuns: SEEDS }).entries()) {
    outputs += await compare(flows, groups, arrivalsFor(seed));
  }
  expect(outputs).toBeGreaterThan(SEEDS * PACKETS_PER_SEED);
});

it.each([
  'ip,actions=push_mpls:0x8847,output:1,set_field:77->mpls_label,dec_mpls_ttl,output:2,push_mpls:0x8847,output:3',
  'ipv6,actions=push_mpls:0x8847,output:1,pop_mpls:0x86dd,output:2',
])('agrees on %s', async (flow) => {
  await compare([`cookie=1,${flow}`], [], arrivalsFor(1));
});
