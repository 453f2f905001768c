/** What a trace says of `nat`, beside what Open vSwitch's connection tracker does to the packets of a connection. */
import { afterAll, beforeAll, beforeEach, expect, test } from 'vitest';
import { FIELDS } from '../../src/openflow/fields.ts';
import { formatFieldValue, parseFlow } from '../../src/openflow/text/index.ts';
import { pack } from '../../src/packet/bytes.ts';
import { buildIcmp, buildUdp } from '../../src/packet/index.ts';
import { CtTurns } from '../../src/pipeline/ct-state.ts';
import { datapathOf, evaluate, Packet, parseCtState, parsePacket, type Trace, walk } from '../../src/pipeline/index.ts';
import { eventually } from '../support/eventually.ts';
import { Lab } from '../support/lab.ts';

const ETHERNET = { source: 0x020000000001n, destination: 0x020000000002n };
const [CLIENT, SERVER] = [0x0a000005n, 0xc6336401n];
const ip = (source: bigint, destination: bigint) => ({ version: 4, source, destination }) as const;

let lab: Lab;
beforeAll(async () => {
  lab = await Lab.start();
  await lab.addBridge('br0', { dpid: 1, ports: 2 });
});
beforeEach(() => lab.appctl('dpctl/flush-conntrack'));
afterAll(() => lab?.stop());

const REQUEST = buildUdp(ETHERNET, ip(CLIENT, SERVER), { sourcePort: 5000, destinationPort: 53 });

function replyTo(packet: Packet): Uint8Array {
  const [destinationPort, sourcePort] = [Number(packet.read(FIELDS.udp_src)), Number(packet.read(FIELDS.udp_dst))];
  return buildUdp(ETHERNET, ip(packet.read(FIELDS.ip_dst), packet.read(FIELDS.ip_src)), {
    sourcePort,
    destinationPort,
  });
}

/** "Port unreachable", from the one who got the packet. */
function errorAbout(packet: Packet): Uint8Array {
  const [source, destination] = [packet.read(FIELDS.ip_src), packet.read(FIELDS.ip_dst)];
  const ports = {
    sourcePort: Number(packet.read(FIELDS.udp_src)),
    destinationPort: Number(packet.read(FIELDS.udp_dst)),
  };
  const quoted = buildUdp(ETHERNET, ip(source, destination), ports).subarray(14, 42);
  return buildIcmp(ETHERNET, ip(destination, source), { type: 3, code: 3, body: pack([0, 4], quoted) });
}

const COMPARED = [FIELDS.ct_state, FIELDS.ip_src, FIELDS.ip_dst, FIELDS.udp_src, FIELDS.udp_dst];
const told = (packet?: Packet): string[] =>
  COMPARED.map((field) => `${field.name}=${formatFieldValue(field, packet?.read(field) ?? 0n)}`);

/** One `ct`, on the switch and in a trace. */
class CtAction {
  private constructor(private readonly flows: readonly string[]) {}

  static async load(options: string): Promise<CtAction> {
    const flows = [`ip,actions=ct(table=1,zone=5,${options})`, 'table=1,actions=2'];
    await lab.run('ovs-ofctl', ['-O', 'OpenFlow13', 'replace-flows', 'br0', '-'], flows.join('\n'));
    return new CtAction(flows);
  }

  /** The packet as it comes back from the tracker, from the datapath's flow for its second pass. */
  async send(frame: Uint8Array): Promise<Packet> {
    await lab.dropCachedFlows();
    await lab.appctl('netdev-dummy/receive', 'br0p1', Buffer.from(frame).toString('hex'));
    const line = await eventually(
      async () => /.*recirc_id\(0x.*/.exec(await lab.appctl('dpctl/dump-flows', '-m'))?.[0],
    );
    return parsePacket(line, { ports: new Map([[1, 'br0p1']]) });
  }

  trace(frame: Uint8Array, state: string): Trace {
    const datapath = datapathOf(this.flows.map((flow) => parseFlow(flow)));
    return evaluate(datapath, Packet.arriving(frame, 1), undefined, new CtTurns([parseCtState(state)]));
  }

  /** Where the trace asks, or says that it assumes, its example is filled in with what the switch did. */
  async compare(frame: Uint8Array, state: string): Promise<{ real: Packet; asked: boolean }> {
    const real = await this.send(frame);
    let trace = this.trace(frame, state);
    const asked = trace.unjudged !== undefined;
    let example = trace.unjudged?.example;
    walk(trace.steps, (step) => {
      if (step.type === 'ct' && step.doubts?.some((doubt) => doubt.includes('picks'))) example = step.example;
    });
    const filled = example?.replace(/(nw|tp)_(src|dst)=[A-Z]+/g, (_, kind, side: 'src' | 'dst') => {
      const field = FIELDS[`${kind === 'nw' ? 'ip' : 'udp'}_${side}`];
      return `${kind}_${side}=${formatFieldValue(field, real.read(field))}`;
    });
    if (filled) trace = this.trace(frame, filled);
    expect(told(trace.outputs[0]?.packet), filled ?? state).toEqual(told(real));
    return { real, asked };
  }
}

test.each([
  'nat(src=192.0.2.7)',
  'nat(dst=192.0.2.7)',
  'nat(dst=192.0.2.7:5353)',
  'nat(src=192.0.2.7:6000)',
  'nat(src=192.0.2.7-192.0.2.20:1024-2000)',
  'nat(dst=192.0.2.7-192.0.2.20)',
])('%s is followed one way, and asks on the way back', async (nat) => {
  const ct = await CtAction.load(`commit,${nat}`);
  const first = await ct.compare(REQUEST, 'new');
  const reply = await ct.compare(replyTo(first.real), 'est,rpl');
  const again = await ct.compare(REQUEST, 'est');
  const errorBack = await ct.compare(errorAbout(first.real), 'rel,rpl');
  const errorThere = await ct.compare(errorAbout(reply.real), 'rel');
  expect([first, again, errorThere].map(({ asked }) => asked)).toEqual([false, false, false]);
  expect([reply, errorBack].map(({ asked }) => asked)).toEqual([true, true]);
});

test.each([
  ['commit', 'est,rpl', 'est'],
  ['commit,nat(src=192.0.2.7)', 'est,rpl,dnat', 'est,snat'],
  ['commit,nat(dst=192.0.2.7)', 'est,rpl,snat', 'est,dnat'],
])('a bare nat does to a connection what ct(%s) began', async (opening, back, there) => {
  const first = await (await CtAction.load(opening)).send(REQUEST);
  const ct = await CtAction.load('nat');
  await ct.compare(replyTo(first), back);
  await ct.compare(REQUEST, there);
});
