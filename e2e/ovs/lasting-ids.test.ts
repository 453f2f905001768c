/** An ID means the same thing after a restart, a crash and a take-over, or nothing. */
import { expect, onTestFinished, test } from 'vitest';
import type { DriftReport } from '../../src/api/v1/contract/drift.ts';
import type { Dataflow, Link, Station } from '../../src/api/v1/contract/network.ts';
import { add, flowsOf, tenant } from '../../src/config/request.testkit.ts';
import { eventuallyPasses } from '../support/eventually.ts';
import type { Lab } from '../support/lab.ts';
import { Postgres } from '../support/postgres.ts';
import { addRing, land, linksUp, startLab, startWeft, switchesUp } from '../support/stage.ts';
import { ping } from '../support/traffic.ts';
import type { Weft } from '../support/weft.ts';

const PORTS = { red: 10, blue: 11 };

/** Two tenants with the same addresses. */
async function twoTenants(...args: string[]): Promise<[Lab, Weft, string[]]> {
  const lab = await startLab('netdev');
  const bridges = await addRing(lab, 3);
  for (const [name, port] of Object.entries(PORTS))
    for (const n of [1, 2]) await lab.addStation(`${name}${n}`, `s${n}`, port, `10.0.0.${n}/24`);
  const weft = await startWeft(lab, bridges, ...args);
  await linksUp(weft, 3);
  const tenants = Object.entries(PORTS).map(([name, port]) => tenant(name, [1, port], [2, port]));
  await land(weft, ...tenants, add(flowsOf(1), 'table=9,udp,actions=drop'));
  return [lab, weft, bridges];
}

/** Makes a tenant talk and a rule drift, and checks every ID against what it has meant so far. */
async function exercise(lab: Lab, weft: Weft, vtn: string, meanings: Map<string, string>): Promise<void> {
  await switchesUp(weft, 3);
  const dataflows = (): Promise<Dataflow[]> => weft.get('/api/v1/dataflows');
  await eventuallyPasses(async () => {
    await ping(lab, `${vtn}1`, '10.0.0.2');
    expect(await dataflows()).toContainEqual(expect.objectContaining({ vtn }));
  });
  await lab.ofctl('del-flows', 's1', 'table=9,udp');
  const { ended } = (await (await weft.fetch('/api/v1/drift/check', { method: 'POST' })).json()) as DriftReport;
  expect(ended).not.toEqual([]);
  const [stations, links] = [await weft.get<Station[]>('/api/v1/stations'), await weft.get<Link[]>('/api/v1/links')];
  const now = [
    ...(await dataflows()).map(({ id, vtn, from, to, since }) => [`dataflow ${id}`, `${vtn} ${from} ${to} ${since}`]),
    ...stations.map(({ id, vtn, mac }) => [`station ${id}`, `${vtn} ${mac}`]),
    ...links.map(({ id, a, b }) => [`link ${id}`, `${a.portName} ${b.portName}`]),
    ...ended.map(({ id, key, foundAt }) => [`drift ${id}`, `${key} ${foundAt}`]),
  ];
  for (const [id = '', meaning = ''] of now) {
    expect(meaning, id).toBe(meanings.get(id) ?? meaning);
    meanings.set(id, meaning);
  }
}

async function expectFirstDataflowGone(weft: Weft): Promise<void> {
  expect((await weft.fetch('/api/v1/dataflows/1/rates')).status).toBe(404);
  for (const { id, number } of await weft.get<Dataflow[]>('/api/v1/dataflows')) expect(String(number)).toBe(id);
}

test('after a restart and after kill -9', async () => {
  const [lab, weft] = await twoTenants();
  const meanings = new Map<string, string>();
  await exercise(lab, weft, 'red', meanings);
  expect(meanings.get('dataflow 1')).toMatch(/^red/);
  await weft.restart();
  await exercise(lab, weft, 'blue', meanings);
  await expectFirstDataflowGone(weft);
  await weft.kill();
  await weft.restart();
  await exercise(lab, weft, 'red', meanings);
  await expectFirstDataflowGone(weft);
});

test('after a standby has taken over', async () => {
  const postgres = await Postgres.start();
  onTestFinished(() => postgres.stop());
  const database = ['--database', await postgres.newDatabase()];
  const [lab, leader, bridges] = await twoTenants(...database);
  const standby = await startWeft(lab, bridges, ...database);
  const meanings = new Map<string, string>();
  await exercise(lab, leader, 'red', meanings);
  await land(leader, add('checkpoint:saved', {}));
  await leader.kill();
  await eventuallyPasses(async () =>
    expect((await standby.get<{ role?: string }>('/healthz')).role).not.toBe('standby'),
  );
  await exercise(lab, standby, 'blue', meanings);
  await expectFirstDataflowGone(standby);
});
