/** HTTPS, and OpenFlow over TLS with certificates from ovs-pki. */
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import type { IncomingMessage } from 'node:http';
import { request } from 'node:https';
import { text } from 'node:stream/consumers';
import { expect, onTestFinished, test } from 'vitest';
import type { Switch } from '../../src/api/v1/contract/network.ts';
import { add, flowsOf } from '../../src/config/request.testkit.ts';
import { makeCertificate } from '../support/certificates.ts';
import { eventually, eventuallyPasses } from '../support/eventually.ts';
import type { Lab } from '../support/lab.ts';
import { Postgres } from '../support/postgres.ts';
import { land, startLab, startWeft, switchesUp } from '../support/stage.ts';
import { Weft } from '../support/weft.ts';

async function makePki(lab: Lab) {
  const at = (name: string) => `${lab.folder}/${name}`;
  const pki = (...args: string[]) =>
    lab.run('env', ['-C', lab.folder, 'ovs-pki', `--dir=${at('pki')}`, `--log=${at('pki.log')}`, ...args]);
  await pki('init');
  await pki('req+sign', 'weft', 'controller');
  await pki('req+sign', 'switch', 'switch');
  await pki('req+sign', 'stranger', 'controller');
  const flags = { key: 'weft-privkey.pem', cert: 'weft-cert.pem', ca: 'pki/switchca/cacert.pem' };
  return {
    args: Object.entries(flags).flatMap(([flag, file]) => [`--openflow-${flag}`, at(file)]),
    actAs: (name: string) =>
      lab.vsctl('set-ssl', at(`${name}-privkey.pem`), at(`${name}-cert.pem`), at('pki/controllerca/cacert.pem')),
  };
}

test('only a bridge with a certificate from the authority is taken, whichever side dials', async () => {
  const lab = await startLab();
  for (const dpid of [1, 2, 3]) await lab.addBridge(`s${dpid}`, { dpid });
  const { args, actAs } = await makePki(lab);
  await actAs('stranger');
  await lab.vsctl('set-controller', 's2', 'pssl:0:127.0.0.1');
  const port = await eventually(async () => {
    const [, digits] = /listening on port (\d+)/.exec(readFileSync(`${lab.folder}/ovs-vswitchd.log`, 'utf8')) ?? [];
    expect(digits).toBeDefined();
    return digits;
  });
  const weft = await startWeft(lab, [], ...args, '--connect', `ssl:127.0.0.1:${port}`);
  expect(weft.openflow).toMatch(/^ssl:/);
  await lab.vsctl('set-controller', 's1', weft.openflow);
  await lab.vsctl('set-controller', 's3', weft.openflow.replace('ssl', 'tcp'));
  for (const words of ['no valid certificate from --openflow-ca', 'TLS failed', 'Cannot reach a switch'])
    await eventuallyPasses(() => expect(weft.output).toContain(words));
  expect(await weft.get('/api/v1/switches')).toEqual([]);

  await actAs('switch');
  await switchesUp(weft, 2);
  await land(weft, ...[1, 2].map((dpid) => add(flowsOf(dpid), 'table=9,udp,actions=drop')));
  for (const bridge of ['s1', 's2']) expect(await lab.flows(bridge)).toContain('table=9, udp actions=drop');
  expect(await lab.flows('s3')).toEqual([]);
});

test('a switch that is not on the allow-list is neither shown nor touched', async () => {
  const lab = await startLab();
  for (const dpid of [1, 31]) await lab.addBridge(`s${dpid}`, { dpid });
  const weft = await startWeft(lab, ['s31'], '--connect', lab.target('s1'), '--allow-dpid', '7,0x1f');
  await eventuallyPasses(() => expect(weft.output).toMatch(/"0000000000000001".*not in --allow-dpid/));
  expect((await weft.get<Switch[]>('/api/v1/switches')).map(({ dpid }) => dpid)).toEqual(['000000000000001f']);
  expect(await lab.flows('s1')).toEqual([]);
});

async function signIn(weft: Weft, ca: Buffer) {
  const headers = { 'content-type': 'application/json' };
  const asking = request(`${weft.url}/api/v1/session`, { method: 'POST', headers, ca, agent: false });
  asking.end(JSON.stringify({ name: 'admin', password: weft.password }));
  const [answer] = (await once(asking, 'response')) as [IncomingMessage];
  return { cookie: answer.headers['set-cookie']?.[0], body: JSON.parse(await text(answer)) };
}

async function serve(...args: string[]) {
  const weft = await Weft.start({ args });
  onTestFinished(() => weft.stop());
  return weft;
}

test('HTTPS has a secure cookie, and takes a new certificate at SIGHUP but not a bad one', async () => {
  const lab = await startLab();
  const first = await makeCertificate(lab);
  const weft = await serve(...first.args);
  expect(await signIn(weft, first.ca)).toMatchObject({ cookie: expect.stringContaining('; Secure') });
  await expect(fetch(`${weft.url.replace('https', 'http')}/healthz`)).rejects.toThrow();

  const second = await makeCertificate(lab);
  weft.signal('SIGHUP');
  await eventually(() => signIn(weft, second.ca));
  writeFileSync(second.cert, 'half a file');
  weft.signal('SIGHUP');
  await eventuallyPasses(() => expect(weft.output).toContain('certificate stays in use'));
  expect((await signIn(weft, second.ca)).body).toMatchObject({ user: { name: 'admin' } });
});

test('a standby passes requests to its leader over HTTPS', async () => {
  const { args, ca } = await makeCertificate(await startLab());
  const postgres = await Postgres.start();
  onTestFinished(() => postgres.stop());
  args.push('--database', await postgres.newDatabase());
  const leader = await serve(...args);
  const standby = await serve(...args);
  expect(standby.output).toContain(`standby behind ${leader.url}`);
  expect((await signIn(standby, ca)).body).toMatchObject({ user: { name: 'admin' } });
});

test('a mistake in the files stops the start with one line', async () => {
  const lab = await startLab();
  const { key, cert } = await makeCertificate(lab);
  const other = await makeCertificate(await startLab());
  const weak = await makeCertificate(await startLab(), 512);
  const mistakes = {
    [`${weak.cert}: TLS cannot use it (ee key too small)`]: weak.args,
    '--https-cert also needs --https-key.': ['--https-cert', cert],
    [`${other.key}: it is not the key of ${cert}`]: ['--https-cert', cert, '--https-key', other.key],
    [`${key}: it is not a PEM file with a certificate`]: ['--https-cert', key, '--https-key', key],
    [`${key}x: it does not exist`]: ['--https-cert', cert, '--https-key', `${key}x`],
    '--openflow-key also needs --openflow-ca.': ['--openflow-cert', cert, '--openflow-key', key],
  };
  for (const [line, args] of Object.entries(mistakes))
    await expect(serve(...args)).rejects.toMatchObject({ message: `Weft ended with code 1:\nweft: ${line}\n` });
});
