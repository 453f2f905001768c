/** An app with a small topology of named objects, and jobs run as a Netspoc client runs them. */
import { expect } from 'vitest';
import { add } from '../../config/request.testkit.ts';
import { basic, type TestApp, testApp } from '../access/app.testkit.ts';

export const multi = (...jobs: object[]) => ({ method: 'multi_job', params: { jobs } });
export const permit = (dst: unknown, prt: unknown = 'tcp 80', src: unknown = 'user') => ({
  action: 'permit',
  src,
  dst,
  prt,
});

const machines = (subnet: string, ...numbers: number[]) =>
  Object.fromEntries(numbers.map((number) => [`host:h${number}`, { ip: `${subnet}.${10 + number}` }]));

const TOPOLOGY = multi(
  add('owner:o1', { admins: 'a@example.com' }),
  add('network:n1', { ip: '10.1.1.0/24', ...machines('10.1.1', 1, 2, 4, 6) }),
  add('network:n3', { ip: '10.1.3.0/24', ...machines('10.1.3', 3, 5) }),
  add('router:r1', { managed: null, model: 'ASA', 'interface:n1': { ip: '10.1.1.1', hardware: 'n1' } }),
);

export interface Client extends TestApp {
  run(job: object): Promise<{ status: string; message?: string; cause?: string }>;
  /** Each job must finish. */
  land(...jobs: object[]): Promise<void>;
  read(route: string): Promise<unknown>;
  config(path: string): Promise<unknown>;
}

export async function client(): Promise<Client> {
  const weft = await testApp();
  const credentials = { user: 'operator', pass: "operator's password" };
  const post = async (route: string, body: object) => (await weft.send(route, {}, { ...credentials, ...body })).json();
  const read = async (route: string) => (await weft.send(`GET /api/v1/${route}`, basic('viewer'))).json();

  const run: Client['run'] = async (job) => {
    const { id } = await post('POST /add-job', job);
    const status = async () => (await post('POST /job-status', { id })).status;
    await expect.poll(status, { interval: 5, timeout: 20_000 }).toMatch(/FINISHED|ERROR/);
    return { ...(await post('POST /job-status', { id })), cause: (await weft.controller.jobs.find(id))?.cause };
  };
  const land: Client['land'] = async (...jobs) => {
    for (const job of jobs) expect(await run(job)).toEqual({ status: 'FINISHED' });
  };
  await land(TOPOLOGY);
  return { ...weft, run, land, read, config: async (path) => (await read(`config?path=${path}`)).value };
}
