import { expect, test, vi } from 'vitest';
import { flowRule } from '../../openflow/rule.ts';
import { parseFlow } from '../../openflow/text/index.ts';
import { encode } from '../../openflow/wire/index.ts';
import { systemClock } from '../../runtime/clock.ts';
import { type Connection, ConnectionLost } from './connection.ts';
import { Holdings } from './holdings.ts';

const DIALECT = { version: 4 } as const;
const ours = flowRule(parseFlow('cookie=0x5746000000000000,ip,actions=output:1'));

function dumpOf(packets: bigint, ...texts: string[]): Uint8Array {
  const items = texts.map((text) => ({ flow: parseFlow(text), seconds: 1, nanoseconds: 0, packets, bytes: packets }));
  return encode(DIALECT, 1, { type: 'multipart_reply', kind: 'flows', more: false, items });
}

const answering = (part: Uint8Array, close = vi.fn()) =>
  ({ listUndecoded: async () => [part], close }) as unknown as Connection;

test('what was sent stays on record while someone changes, removes and puts back the flow', async () => {
  const holdings = new Holdings(systemClock);
  holdings.sending([{ key: ours.key, rule: ours }]);
  await holdings.confirm([{ key: ours.key, rule: ours }]);
  await holdings.settle(DIALECT);
  const outputs = [];
  for (const ports of [[1], [1], [2], [], [1]]) {
    const texts = ports.map((port) => `cookie=0x5746000000000000,ip,actions=output:${port}`);
    await holdings.readAllFlows(answering(dumpOf(0n, ...texts)));
    outputs.push(holdings.flows.get(ours.key)?.flow.actions);
    expect(holdings.sent(ours.key)).toBe(ours);
    expect([...holdings.allSent()]).toHaveLength(1);
  }
  expect(outputs).toMatchObject([[{ port: 1 }], [{ port: 1 }], [{ port: 2 }], undefined, [{ port: 1 }]]);
});

test('a flow that had counted nothing has a rate from its first packets on', async () => {
  let now = 1000;
  const holdings = new Holdings({ ...systemClock, now: () => now });
  await holdings.readAllFlows(answering(dumpOf(0n, 'ip,actions=drop')));
  now += 2000;
  await holdings.readAllFlows(answering(dumpOf(50n, 'ip,actions=drop')));
  const [held] = holdings.flows.values();
  expect([held?.packets, held?.packetRate, held?.bitRate]).toEqual([50n, 25, 200]);
});

test('a dump that is not well formed ends the connection', async () => {
  const [part, close] = [dumpOf(0n, 'ip,actions=drop'), vi.fn()];
  part[17] = 3;
  await expect(new Holdings(systemClock).readAllFlows(answering(part, close))).rejects.toThrow(ConnectionLost);
  expect(close).toHaveBeenCalledWith(expect.stringContaining('a flow has a wrong length'));
});
