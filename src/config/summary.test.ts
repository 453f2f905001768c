import { expect, test } from 'vitest';
import { add, remove, set } from './request.testkit.ts';
import { summaryOf } from './summary.ts';

const multi = (...jobs: unknown[]) => ({ method: 'multi_job', params: { jobs } });
const FLOWS = 'switch:1,flows';

test.each([
  [
    'add domain:west and 2 more',
    multi(
      remove('domain:east,subdomain:a,gateway:g'),
      remove('domain:east,switches', ['1', '2']),
      add('domain:west', { switches: ['1', '2'] }),
    ),
  ],
  [
    'set domain:west,switches (2) and 1 more',
    multi(remove('domain:east,switches', ['1']), set('domain:west,switches', ['1', '2'])),
  ],
  [
    'add domain:west,subdomain:b and 1 more',
    multi(add('domain:west,switches', ['1']), add('domain:west,subdomain:b', {})),
  ],
  ['delete vtn:red,vbridge:b and 1 more', multi(remove('vtn:red,vlink:l'), remove('vtn:red,vbridge:b'))],
  ['set vtn:red,description and 1 more', multi(add('checkpoint:before', {}), set('vtn:red,description', 'x'))],
  [`add ${FLOWS} and 1 more`, multi(remove(FLOWS, 'ip'), add(FLOWS, 'arp,actions=drop'))],
  [`delete ${FLOWS} (3) and 1 more`, multi(add(FLOWS, 'actions=drop'), remove(FLOWS, ['ip', 'arp', 'tcp']))],
  ['add vtn:red and 2 more', multi(multi(add('vtn:red', {}), add('vtn:blue', {})), add('vtn:green', {}))],
  ['revert job 7 and 1 more', multi(add('vtn:red', {}), { method: 'revert', params: { job: 7 } })],
  ['rename vtn:red to blue', { method: 'rename', params: { path: 'vtn:red', to: 'blue' } }],
  ['replace switch:leaf1 with 0x2a', { method: 'replace_switch', params: { path: 'switch:leaf1', to: '0x2a' } }],
  ['multi_job', multi()],
  ['job', null],
  ['job and 1 more', multi(7, { params: [] })],
])('a job is titled "%s"', (title, request) => {
  expect(summaryOf(request)).toBe(title);
});
