import { expect, test } from 'vitest';
import { addCounters, Traffic } from '../controller/switches/traffic.ts';
import { NOT_COUNTED } from './counters.ts';
import { compileFilter, flowRow, type HeldFlow, pipelineOf, sortFlows } from './query/index.ts';
import { parseFlow } from './text/index.ts';

const held = (priority: number, packets: bigint): HeldFlow => ({
  ...{ key: `priority=${priority}`, flow: parseFlow(`priority=${priority},actions=drop`), owner: 'foreign' },
  ...{ packets, bytes: 640n, seconds: 1, packetRate: 0, bitRate: 0 },
});

test('a counter of all ones is left out of rows and sums, and is not the largest', () => {
  const [unknown, known] = [held(1, NOT_COUNTED), held(2, 10n)];
  expect(flowRow(unknown)).toMatchObject({ packets: undefined, bytes: '640' });
  expect(pipelineOf([unknown, known]).tables).toMatchObject([{ flows: 2, packets: '10' }]);
  expect(addCounters(unknown, known)).toEqual({ packets: 10n, bytes: 1280n });
  expect(sortFlows([unknown, known], 'packets', 'desc')).toEqual([known, unknown]);
  expect([unknown, known].filter(compileFilter('packets>5'))).toEqual([known]);
  expect([unknown, known].filter(compileFilter('packets=0'))).toEqual([]);
});

test('it gives no rate as it comes and goes, and the other counter still shows traffic', () => {
  const traffic = new Traffic();
  const rates = [5n, NOT_COUNTED, NOT_COUNTED, 7n, 11n].map((packets, turn) => {
    const moved = traffic.read({ packets, bytes: BigInt(turn * 1000) }, 2000 * (turn + 1));
    return [moved, traffic.packetRate, traffic.bitRate];
  });
  expect(rates).toEqual([
    [true, 0, 0],
    [true, 0, 0],
    [true, 0, 4000],
    [true, 0, 0],
    [true, 2, 4000],
  ]);
});
