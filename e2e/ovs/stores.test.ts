/** Stores that earlier releases wrote. See e2e/stores/record.ts. */
import { execFileSync } from 'node:child_process';
import { copyFileSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { set } from '../../src/config/request.testkit.ts';
import { openDatabase } from '../../src/server/store/database.ts';
import { eventuallyPasses } from '../support/eventually.ts';
import { Postgres } from '../support/postgres.ts';
import { land, startLab, switchesUp } from '../support/stage.ts';
import { WEFT_COMMAND, Weft } from '../support/weft.ts';

const FOLDER = join(import.meta.dirname, '../stores');
const SAMPLES = readdirSync(FOLDER).filter((name) => name.endsWith('.db'));

test("there is a sample of today's format", () => {
  expect(SAMPLES).toContain(`format-${openDatabase().pragma('user_version', { simple: true })}.db`);
});

test.each(SAMPLES.flatMap((name) => ['a folder', 'PostgreSQL'].map((place) => [name, place])))(
  '%s opens whole in %s',
  async (name, place) => {
    const sample = JSON.parse(readFileSync(join(FOLDER, name.replace('.db', '.json')), 'utf8'));
    const lab = await startLab();
    await lab.addBridge('s1', { dpid: 1, ports: 4 });
    const data = join(lab.folder, 'data');
    const args = ['--connect', lab.target('s1')];
    mkdirSync(data);
    copyFileSync(join(FOLDER, name), join(data, 'weft.db'));
    if (place === 'PostgreSQL') {
      const postgres = await Postgres.start();
      onTestFinished(() => postgres.stop());
      const database = ['--database', await postgres.newDatabase()];
      execFileSync(process.execPath, [...WEFT_COMMAND, 'restore', ...database, join(data, 'weft.db')]);
      args.push(...database);
    }
    const weft = await Weft.start({ data, args });
    onTestFinished(() => weft.stop());
    await switchesUp(weft, 1);

    for (const [path, answer] of Object.entries<object>(sample.answers))
      expect(await weft.get(`/api/v1${path}`), path).toMatchObject(answer);
    for (const authorization of [`Bearer ${sample.token}`, `Basic ${btoa('ann:a sample password')}`])
      expect((await weft.fetch('/api/v1/switches', { headers: { authorization } })).status).toBe(200);
    const flows = async () => (await lab.flows('s1')).filter((line) => line.includes('table=9,'));
    await eventuallyPasses(async () => expect(await flows()).toEqual(sample.flows));
    await land(weft, set('vtn:red,description', 'after the upgrade'), { method: 'revert', params: { job: '7' } });
    expect(await flows()).toHaveLength(sample.flows.length + 1);
  },
);
