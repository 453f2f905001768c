import { expect, test } from 'vitest';
import { readDocument } from './document.ts';

test('reads a reply', () => {
  const [first] = readDocument('{"7":[{"priority":3,"match":{"in_port":4},"actions":["OUTPUT:5"]}]}', {});
  expect(first).toMatchObject({
    switch: '7',
    found: { rule: { priority: 3, actions: [{ type: 'output', port: 5 }] } },
  });
});
