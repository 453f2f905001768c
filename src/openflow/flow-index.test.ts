import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FlowIndex } from './flow-index.ts';
import { selects } from './match.ts';
import type { Flow } from './model.ts';
import { flowKey, parseFlow, parseFlowFilter } from './text/index.ts';

const words = (...choices: string[][]) =>
  fc.tuple(...choices.map((some) => fc.constantFrom(...some))).map((parts) => parts.filter(Boolean).join(','));
const PLACE = [
  ['', 'table=1', 'table=2'],
  ['', 'priority=5', 'priority=6'],
  ['ip', 'tcp', 'tcp,tp_dst=80', 'tcp,tp_dst=0x50/0xf0'],
  ['', 'nw_dst=10.0.0.1', 'nw_dst=10.0.0.2', 'nw_dst=10.0.0.0/24', 'nw_dst=10.0.0.0/8'],
];
const flows = words(...PLACE, ['cookie=1', 'cookie=3'], ['actions=1', 'actions=2,2', 'actions=clone(1),group:4']);
const filters = words(
  ...PLACE,
  ['', '', 'cookie=1/1', 'cookie=3/-1'],
  ['', '', 'out_port=1', 'out_port=2', 'out_group=4'],
);

test('as flows come, change and go, it finds what a walk through all of them finds', () => {
  const step = fc.tuple(fc.array(flows, { maxLength: 60, size: 'max' }), filters, fc.boolean(), fc.boolean());
  const property = fc.property(fc.array(step, { minLength: 10, maxLength: 10 }), (steps) => {
    const [index, plain] = [new FlowIndex(), new Map<string, Flow>()];
    for (const [added, text, strict, deletes] of steps) {
      for (const flow of added.map((one) => parseFlow(one))) {
        index.put(flowKey(flow), flow);
        plain.set(flowKey(flow), flow);
      }
      const filter = parseFlowFilter(text);
      const expected = [...plain].flatMap(([key, flow]) => (selects(filter, flow, strict) ? key : []));
      expect(index.keysOf(filter, strict).sort()).toEqual(expected.sort());
      for (const key of deletes ? expected : []) {
        index.put(key, undefined);
        plain.delete(key);
      }
    }
  });
  fc.assert(property, { seed: 5746, numRuns: 30 });
});
