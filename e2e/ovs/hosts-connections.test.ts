import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import type { Alarm } from '../../src/api/v1/contract/network.ts';
import { add, remove, set } from '../../src/config/request.testkit.ts';
import { eventuallyPasses } from '../support/eventually.ts';
import type { Lab } from '../support/lab.ts';
import { land, startLab, startWeft } from '../support/stage.ts';
import { BRIDGE, bridge, dummy, hostOf, read, refused, socketOf, startHost, valueAt } from './hosts.testkit.ts';

async function serve(accept: (socket: Socket) => void): Promise<{ port: number; close(): void }> {
  const server = createServer((socket) => accept(socket.on('error', () => {})));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return { port: (server.address() as AddressInfo).port, close: () => server.close() };
}

async function freePort(): Promise<number> {
  const { port, close } = await serve(() => {});
  close();
  return port;
}

const addRemote = (lab: Lab, remote: string) => lab.appctl('-t', 'ovsdb-server', 'ovsdb-server/add-remote', remote);

test("the view follows ovs-vsctl, and recovers after ovsdb-server's restart and after a change of schema", async () => {
  const { lab, weft } = await startHost();
  const { changes } = await hostOf(weft);
  await lab.vsctl('set', 'port', 'p1', 'tag=4');
  await eventuallyPasses(async () => expect(await valueAt(weft, `${BRIDGE},port:p1,tag`)).toBe(4));
  expect((await hostOf(weft)).changes).toBeGreaterThan(changes);

  const schema = JSON.parse(await lab.run('ovsdb-client', ['get-schema', socketOf(lab)]));
  delete schema.cksum;
  // ovs-vswitchd does not read these, and so runs on without them.
  delete schema.tables.Port.columns.external_ids;
  delete schema.tables.Open_vSwitch.columns.system_type;
  schema.tables.Gadget = {
    columns: { name: { type: 'string' }, size: { type: { key: { type: 'real', maxReal: 2 } } } },
  };
  schema.tables.Bridge.columns.gadgets = {
    type: { key: { type: 'uuid', refTable: 'Gadget' }, min: 0, max: 'unlimited' },
  };
  writeFileSync(`${lab.folder}/other.ovsschema`, JSON.stringify(schema));
  await lab.restartDatabase(async () => {
    await eventuallyPasses(async () =>
      expect((await weft.get<Alarm[]>('/api/v1/alarms'))[0]?.subject).toEqual({ type: 'host', id: 'h1' }),
    );
    expect((await refused(weft, /the host is away/, set(`${BRIDGE},port:p1,tag`, 5))).cause).toBe('away');
  });
  await lab.vsctl('set', 'port', 'p1', 'tag=6');
  await eventuallyPasses(async () => expect(await valueAt(weft, `${BRIDGE},port:p1,tag`)).toBe(6));
  await lab.run('ovsdb-client', ['convert', socketOf(lab), `${lab.folder}/other.ovsschema`]);
  await eventuallyPasses(async () => expect(await weft.get('/api/v1/hosts/h1/schema')).toHaveProperty('tables.Gadget'));
  await land(weft, add(`${BRIDGE},gadget:g`, { size: 1.5 }), add(`${BRIDGE},port:p4`, dummy('p4')));
  expect(await lab.run('ovsdb-client', ['dump', socketOf(lab), 'Gadget'])).toMatch(/g +1\.5/);
  await refused(weft, /unknown column 'external_ids'/, set(`${BRIDGE},port:p1,external_ids,a`, 1));
  await refused(weft, /size: expected a number of at most 2/, set(`${BRIDGE},gadget:g,size`, 3));
  expect(await weft.get('/api/v1/alarms')).toEqual([]);
});

test('TCP, TLS and Unix sockets, dialling and dialled', async () => {
  const lab = await startLab();
  const weft = await startWeft(lab, []);
  const pki = (...args: string[]) =>
    lab.run('env', ['-C', lab.folder, 'ovs-pki', `--dir=${lab.folder}/pki`, `--log=${lab.folder}/pki.log`, ...args]);
  const [authority, stranger] = ['switchca', 'controllerca'].map((name) => `${lab.folder}/pki/${name}/cacert.pem`);
  await pki('init');
  await pki('req+sign', 'peer', 'switch');
  const tls = { key: `${lab.folder}/peer-privkey.pem`, certificate: `${lab.folder}/peer-cert.pem`, ca: authority };
  const fromDatabase = ['private-key', 'certificate', 'ca-cert'].map(
    (name, index) => `--${name}=${Object.values(tls)[index]}`,
  );
  const server = `${lab.folder}/second`;
  await lab.run('ovsdb-tool', ['create', `${server}.db`]);
  await lab.run('ovsdb-server', [
    `${server}.db`,
    `--remote=punix:${server}.sock`,
    `--pidfile=${server}.pid`,
    `--unixctl=${server}.ctl`,
    '--detach',
    '--no-chdir',
    ...fromDatabase,
  ]);
  const pid = Number(readFileSync(`${server}.pid`, 'utf8'));
  onTestFinished(() => void process.kill(pid));
  await lab.vsctl(
    `--db=unix:${server}.sock`,
    '--no-wait',
    'init',
    '--',
    'set',
    'open_vswitch',
    '.',
    'external_ids:hostname=second',
  );

  for (const [kind, listens] of [
    ['tcp', false],
    ['ssl', false],
    ['tcp', true],
    ['ssl', true],
  ] as const) {
    const port = await freePort();
    const [dial, listen] = [`${kind}:127.0.0.1:${port}`, `p${kind}:${port}:127.0.0.1`];
    await land(weft, set('ovs:h2', { target: listens ? `p${kind}:${port}` : dial, ...tls }));
    await lab.appctl('-t', `${server}.ctl`, 'ovsdb-server/add-remote', listens ? dial : listen);
    await eventuallyPasses(async () =>
      expect(await hostOf(weft, 'h2')).toMatchObject({ connected: true, hostname: 'second' }),
    );
    if (kind !== 'ssl' || listens) continue;
    await land(weft, set('ovs:h2,ca', stranger));
    await eventuallyPasses(async () => expect((await hostOf(weft, 'h2')).error).toMatch(/certificate/));
  }

  await land(weft, add('ovs:h1', { target: `punix:${lab.folder}/weft.sock` }));
  await addRemote(lab, `unix:${lab.folder}/weft.sock`);
  await land(weft, add(BRIDGE, bridge(1)));
  expect(await read(lab, 'list-br')).toBe('br1');
});

test('a server that chooses UUIDs itself, and one that speaks no OVSDB', async () => {
  const lab = await startLab();
  const weft = await startWeft(lab, []);
  const older = await serve((socket) => {
    const database = connect(`${lab.folder}/db.sock`).on('error', () => socket.destroy());
    socket.on('data', (bytes) => database.write(String(bytes).replaceAll('"uuid":', '"unknown":')));
    socket.on('close', () => database.destroy());
    database.pipe(socket);
  });
  await land(weft, add('ovs:h1', { target: `tcp:127.0.0.1:${older.port}`, 'bridge:br1': bridge(1, 'p1') }));
  await refused(weft, /could not open/, remove(`${BRIDGE},port:p1`), add(`${BRIDGE},port:nosuchdev0`));
  const { id } = await land(weft, add(`${BRIDGE},port:p2`, dummy('p2')));
  await land(weft, { method: 'revert', params: { job: id } });
  expect(await read(lab, 'list-ports br1')).toBe('p1');

  const web = await serve((socket) => socket.write('HTTP/1.1 400 Bad Request\r\n\r\n'));
  await refused(
    weft,
    /does not speak JSON-RPC/,
    add('ovs:h2', { target: `tcp:127.0.0.1:${web.port}`, 'bridge:b': {} }),
  );
});
