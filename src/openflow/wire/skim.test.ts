import { expect, test } from 'vitest';
import type { FlowStats } from '../messages.ts';
import { parseFlow } from '../text/index.ts';
import { type Dialect, decode, decodeEntries, encode, skimDump, WireError } from './index.ts';

const DIALECTS: Dialect[] = [
  { version: 1 },
  { version: 1, nicira: true },
  { version: 2 },
  { version: 4 },
  { version: 6 },
];

function dump(dialect: Dialect, seconds: number, ...texts: string[]): Uint8Array {
  const items = texts.map(
    (text): FlowStats => ({
      flow: parseFlow(text),
      seconds,
      nanoseconds: 5,
      packets: BigInt(seconds),
      bytes: 2n ** 60n,
    }),
  );
  return encode(dialect, 1, { type: 'multipart_reply', kind: 'flows', more: false, items });
}

test.each(DIALECTS)('%j: an entry is recognised whatever its counters, and not after any change', (dialect) => {
  const part = dump(dialect, 7, 'ip,actions=output:1', 'arp,actions=drop');
  const [first] = skimDump(part);
  expect(first).toMatchObject({ seconds: 7, nanoseconds: 5, packets: 7n, bytes: 2n ** 60n });
  expect(decode(part).message).toMatchObject({
    items: [{ flow: { actions: [{ port: 1 }] } }, { flow: { actions: [] } }],
  });
  const later = skimDump(
    dump(dialect, 99, 'ip,actions=output:1', 'ip,actions=output:2', 'cookie=1,ip,actions=output:1', 'ip,actions=drop'),
  );
  expect(later.map((entry) => entry.hash === first?.hash && entry.check === first.check)).toEqual([
    true,
    false,
    false,
    false,
  ]);
  expect(() => skimDump(part.subarray(0, -4))).toThrow(WireError);
});

test.each(DIALECTS)('%j: any of the entries can be decoded without the others', (dialect) => {
  const part = dump(dialect, 7, 'ip,actions=output:1', 'arp,actions=drop', 'tcp,tp_dst=80,actions=output:2,output:3');
  const all = skimDump(part);
  const flows = decodeEntries(part, all, all);
  expect(flows.map(({ actions }) => actions.length)).toEqual([1, 0, 2]);
  for (const places of [[], [1], [0, 2], [1, 2]]) {
    const chosen = <T>(list: T[]) => list.filter((_, index) => places.includes(index));
    expect(decodeEntries(part, all, chosen(all))).toEqual(chosen(flows));
  }
});
