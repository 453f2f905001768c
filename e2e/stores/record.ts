/** Adds a sample of today's store format: `npm run build && npx tsx e2e/stores/record.ts`. Samples never change. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { add, flowsOf, remove, set, tenant } from '../../src/config/request.testkit.ts';
import { Lab } from '../support/lab.ts';
import { switchesUp } from '../support/stage.ts';
import { Weft } from '../support/weft.ts';

const SWITCH = 'switch:0000000000000001';
const EDITS = [
  add(SWITCH, { name: 'edge' }),
  add(`${SWITCH},meters`, 'meter=7,kbps,band=type=drop,rate=1000'),
  add(`${SWITCH},groups`, 'group_id=5,type=all,bucket=output:3,bucket=output:4'),
  add(flowsOf(1), ['table=9,cookie=0xfedcba9876543210,tcp,actions=meter:7,group:5', 'table=9,udp,actions=drop']),
  tenant('red', [1, 1], [1, 2, 20]),
  set('vtn:red,description', 'Größe <b>'),
  remove(flowsOf(1), 'table=9,udp'),
  add(flowsOf(1), 'tp_dst=80,actions=drop'),
];
const SINCE_FORMAT_3 = [
  { method: 'multi_job', params: { jobs: [set('settings:network,history_days', 3650)] } },
  { ...set('vtn:red,description', 'later'), at: '2099-01-01T00:00:00Z' },
];

const lab = await Lab.start();
await lab.addBridge('s1', { dpid: 1, ports: 4 });
const weft = await Weft.start({ args: ['--connect', lab.target('s1')] });
try {
  await switchesUp(weft, 1);
  const database = new Sqlite(join(weft.data, 'weft.db'), { readonly: true });
  const format = Number(database.pragma('user_version', { simple: true }));
  const send = async (method: string, path: string, body: object) =>
    (await weft.fetch(`/api/v1${path}`, { method, body: JSON.stringify(body) })).json();
  const paths = ['/config', '/users'];
  for (const edit of [...EDITS, ...(format >= 3 ? SINCE_FORMAT_3 : [])]) {
    const { id, status, message } = await send('POST', `/jobs?wait=${!('at' in edit)}`, edit);
    console.log(id, status, message ?? '');
    paths.push(`/jobs/${id}`, `/jobs/${id}/changes`);
  }
  await send('PUT', '/users/ann', { role: 'operator', password: 'a sample password' });
  const { secret: token } = await send('POST', '/tokens', { label: 'sample' });
  const answers = Object.fromEntries(
    await Promise.all(paths.map(async (path) => [path, await weft.get(`/api/v1${path}`)])),
  );
  const stem = join(import.meta.dirname, `format-${format}`);
  const flows = (await lab.flows('s1')).filter((line) => line.includes('table=9,'));
  writeFileSync(`${stem}.json`, JSON.stringify({ token, flows, answers }), { flag: 'wx' });
  database.prepare('VACUUM INTO ?').run(`${stem}.db`);
  database.close();
} finally {
  await weft.stop();
  await lab.stop();
}
