// @vitest-environment jsdom
import { expect, test } from 'vitest';
import type { Job } from '../../config/job.ts';
import { add, flowsOf, set } from '../../config/request.testkit.ts';
import { NO_OPTIONS, readOptions } from './options.ts';
import { itemsOf, optionsWith } from './put-back.ts';

const REST = { id: '7', user: 'ann', source: 'v1', summary: '', submittedAt: 0, warnings: [], switches: [] };
const REFUSED: Job = { ...REST, status: 'ERROR' };
const multi = (jobs: unknown[], base?: number) => ({ method: 'multi_job', params: { jobs, base } });

test('each object becomes an item, with the revision that its author saw', () => {
  const flows = [add(flowsOf(1), 'ip,actions=drop'), add(flowsOf(1), 'arp,actions=drop')];
  const request = multi([add('vtn:a', {}), set('vtn:a,description', 'x'), multi(flows, 3)], 5);
  const items = itemsOf(REFUSED, request);
  expect(items).toMatchObject([{ base: 5, edits: { length: 2 } }, { base: 3 }]);
  expect(items[1]?.edits).toEqual(flows);
  expect(itemsOf({ ...REST, status: 'FINISHED', revision: 9 }, request)).toMatchObject([{ base: 9 }, { base: 9 }]);
});

test('very many objects share one item', () => {
  const tenants = Array.from({ length: 500 }, (_, index) => add(`vtn:t${index}`, {}));
  expect(itemsOf(REFUSED, multi(tenants))).toMatchObject([{ label: 'From job 7: add vtn:t0 and 499 more' }]);
});

test("a mistaken edit comes back to be mended, and Netspoc's old methods as edits", () => {
  const slip = { method: 'add', params: { path: 'vtn:a', valeu: {} } };
  const old = { method: 'add_to_group', params: { name: 'g', object: 'host:h' } };
  expect(itemsOf(REFUSED, multi([slip, old])).flatMap(({ edits }) => edits)).toEqual([
    slip,
    add('group:g,elements', 'host:h'),
  ]);
  expect(() => itemsOf(REFUSED, multi([slip, { method: 'ad', params: {} }]))).toThrow("step 2: Unknown method 'ad'");
});

test('an item says that its secret is hidden', () => {
  const [item] = itemsOf(REFUSED, multi([set('ovs:a,interface:c,options,psk', '(hidden)')]));
  expect(item?.label).toContain('type its secret again');
});

test("the tray's own options stay, and both descriptions", () => {
  const own = { ...NO_OPTIONS, description: 'mine', confirmWithin: 60 };
  const asked = { ...multi([]), crq: 'theirs', confirm_within: 10, override: 'why' };
  expect(optionsWith(asked, own)).toEqual({ ...own, description: 'mine; theirs', override: 'why' });
});

test('a description that was stored without the other options is read', () => {
  localStorage.setItem('weft-tray-description:ann', '"CRQ 7"');
  expect(readOptions('ann')).toEqual({ ...NO_OPTIONS, description: 'CRQ 7' });
});
