/** A lab that a Weft knows as `ovs:h1`, with a bridge `br1` of datapath ID 1 that a job has made. */
import { expect } from 'vitest';
import type { Host } from '../../src/api/v1/contract/hosts.ts';
import type { Job } from '../../src/config/job.ts';
import { add } from '../../src/config/request.testkit.ts';
import type { Lab } from '../support/lab.ts';
import { land, startLab, startWeft } from '../support/stage.ts';
import type { Weft } from '../support/weft.ts';

export const BRIDGE = 'ovs:h1,bridge:br1';

export const socketOf = (lab: Lab) => `unix:${lab.folder}/db.sock`;

/** A port with one dummy interface. */
export const dummy = (name: string, columns = {}) => ({ ...columns, [`interface:${name}`]: { type: 'dummy' } });

export const bridge = (dpid: number, ...ports: string[]) => ({
  datapath_type: 'dummy',
  other_config: { 'datapath-id': String(dpid).padStart(16, '0'), 'disable-in-band': true },
  ...Object.fromEntries(ports.map((name) => [`port:${name}`, dummy(name)])),
});

export async function startHost(): Promise<{ lab: Lab; weft: Weft }> {
  const lab = await startLab();
  const weft = await startWeft(lab, [], '--discovery', 'off');
  await land(weft, add('ovs:h1', { target: socketOf(lab) }), add(BRIDGE, bridge(1, 'p1', 'p2', 'p3')));
  return { lab, weft };
}

export const hostOf = (weft: Weft, name = 'h1') => weft.get<Host>(`/api/v1/hosts/${name}`);

export async function valueAt(weft: Weft, path: string): Promise<unknown> {
  return (await weft.get<{ value: unknown }>(`/api/v1/config?path=${encodeURIComponent(path)}`)).value;
}

/** What `ovs-vsctl` prints for a command, on one line. */
export async function read(lab: Lab, command: string): Promise<string> {
  return (await lab.vsctl('--bare', ...command.split(' '))).trim().replace(/\s+/g, ' ');
}

export async function refused(weft: Weft, message: RegExp, ...jobs: object[]): Promise<Job> {
  const job = await weft.job('multi_job', { jobs });
  expect(job.message).toMatch(message);
  expect(job.status).toBe('ERROR');
  return job;
}

/** The rows and their settings, by Open vSwitch's own tool. */
export async function settings(lab: Lab): Promise<string[]> {
  const columns = {
    bridge: '_uuid,name,ports,mirrors,controller,fail_mode,external_ids,flow_tables',
    port: '_uuid,name,tag,trunks,interfaces,qos',
    interface: '_uuid,name,type,options,ofport',
    qos: '_uuid,queues',
    queue: '_uuid,other_config',
    mirror: '_uuid,select_src_port,output_port',
  };
  const lists = Object.entries(columns).flatMap(([table, names]) => ['--', `--columns=${names}`, 'list', table]);
  return (await lab.vsctl('--format=csv', ...lists)).split('\n').sort();
}
