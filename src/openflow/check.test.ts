import { expect, test } from 'vitest';
import { checkFlow, checkGroup, RuleError } from './check.ts';
import { FIELDS } from './fields.ts';
import { matchOf } from './match.ts';
import { flow } from './model.ts';

test('a flow built without text gets the same checks', () => {
  expect(() => checkFlow(flow({ match: matchOf({ ip_dst: 1 }) }))).toThrow(/nw_dst needs ip/);
  expect(() => checkFlow(flow({ match: matchOf({ eth_type: 0x800, nw_ttl: [1, 1] }) }))).toThrow(/cannot take a mask/);
  const actions = [{ type: 'set_field', field: FIELDS.ip_dst, value: 1n }] as const;
  expect(() => checkFlow(flow({ match: matchOf({ eth_type: 0x86dd }), actions }))).toThrow(RuleError);
  expect(() => checkFlow(flow({ match: matchOf({ eth_type: 0x800 }), actions }))).not.toThrow();
});

test('a group built without text gets the same checks', () => {
  const buckets = [{ weight: 0, actions: [] }];
  expect(() => checkGroup({ id: 1, type: 'ff', buckets })).toThrow(/needs watch_port or watch_group/);
  expect(() => checkGroup({ id: 1, type: 'all', buckets })).not.toThrow();
});
