/** Two hypervisors, each an Open vSwitch of its own, with real VXLAN tunnels between them. */
import { connect, createServer } from 'node:net';
import { expect, onTestFinished } from 'vitest';
import type { Preview } from '../../src/api/v1/contract/preview.ts';
import type { Job } from '../../src/config/job.ts';
import { add, tenant } from '../../src/config/request.testkit.ts';
import { eventuallyPasses } from '../support/eventually.ts';
import type { Lab } from '../support/lab.ts';
import { land, linksUp, startLab, startWeft, switchesUp } from '../support/stage.ts';
import { ping } from '../support/traffic.ts';
import type { Weft } from '../support/weft.ts';
import { socketOf } from './hosts.testkit.ts';

export const ADDRESSES = { a: '10.0.0.1', b: '10.0.0.2', c: '10.0.0.3', x: '10.0.0.4' } as const;

export interface Hypervisors {
  readonly hv1: Lab;
  readonly hv2: Lab;
  readonly weft: Weft;
}

const words = (command: string): string[] => command.split(' ');

async function addUnderlay(lab: Lab, own: number, far: number): Promise<void> {
  await lab.vsctl(...words('add-br phy -- set bridge phy datapath_type=netdev -- add-port phy wire'));
  await lab.ip(...words(`address add 192.0.2.${own}/24 dev phy`));
  await lab.ip(...words('link set dev phy up'));
  await lab.addBridge(`s${own}`, { dpid: own });
  for (const key of [1, 2]) {
    const settings = `type=vxlan ofport_request=2${key} options:remote_ip=192.0.2.${far} options:key=${key}`;
    await lab.vsctl(...words(`add-port s${own} vx${key} -- set interface vx${key} ${settings}`));
  }
}

/** A bridge in a namespace cannot reach Weft's port, so it dials a socket that leads there. */
function relayTo(weft: Weft, lab: Lab): string {
  const path = `${lab.folder}/weft.sock`;
  const server = createServer((bridge) => {
    const upstream = connect({ host: '127.0.0.1', port: Number(weft.openflow.split(':').at(-1)), noDelay: true });
    bridge.on('error', () => upstream.destroy()).pipe(upstream);
    upstream.on('error', () => bridge.destroy()).pipe(bridge);
  }).listen(path);
  onTestFinished(() => void server.close());
  return `unix:${path}`;
}

/**
 * Red has `a` on s1 and `c` on s3, which are on hv1 and joined by a patch, and `b` on s2 of hv2. Blue has `x` on s1.
 * Tunnels vx1 and vx2 join s1 and s2. Weft dials s1 and s3, and is the controller of s2.
 */
export async function startHypervisors(): Promise<Hypervisors> {
  const [hv1, hv2] = [await startLab('netdev'), await startLab('netdev')];
  await hv1.addCableTo(hv2, 'wire');
  await Promise.all([addUnderlay(hv1, 1, 2), addUnderlay(hv2, 2, 1)]);
  await hv1.addBridge('s3', { dpid: 3 });
  for (const [own, far] of ['13', '31']) {
    const settings = `type=patch ofport_request=30 options:peer=to${own}`;
    await hv1.vsctl(...words(`add-port s${own} to${far} -- set interface to${far} ${settings}`));
  }
  await hv1.addStation('a', 's1', 1, `${ADDRESSES.a}/24`);
  await hv2.addStation('b', 's2', 1, `${ADDRESSES.b}/24`);
  await hv1.addStation('c', 's3', 1, `${ADDRESSES.c}/24`);
  await hv1.addStation('x', 's1', 2, `${ADDRESSES.x}/24`);
  const weft = await startWeft(hv1, ['s1', 's3']);
  await hv2.vsctl('set-controller', 's2', relayTo(weft, hv2));
  await switchesUp(weft, 3);
  await linksUp(weft, 3);
  await land(
    weft,
    add('ovs:hv1', { target: socketOf(hv1) }),
    add('ovs:hv2', { target: socketOf(hv2) }),
    tenant('red', [1, 1], [2, 1], [3, 1]),
    tenant('blue', [1, 2]),
  );
  const stage = { hv1, hv2, weft };
  await eventuallyPasses(async () => expect(await unreached(stage)).toEqual([]));
  return stage;
}

/** Which of `b` and `c` do not answer the pings of `a`. */
export async function unreached({ hv1, hv2 }: Hypervisors): Promise<string[]> {
  await Promise.all([hv1.dropCachedFlows(), hv2.dropCachedFlows()]);
  const lost = (['b', 'c'] as const).map((name) =>
    ping(hv1, 'a', ADDRESSES[name], 2).then(
      () => [],
      () => name,
    ),
  );
  return (await Promise.all(lost)).flat();
}

async function submit<T>(weft: Weft, jobs: readonly object[], more: object): Promise<T> {
  const body = JSON.stringify({ method: 'multi_job', params: { jobs }, ...more });
  return (await weft.fetch('/api/v1/jobs?wait=true', { method: 'POST', body })).json();
}

export async function preview(weft: Weft, ...jobs: object[]): Promise<Preview> {
  const answer = await submit<Preview>(weft, jobs, { dry_run: true });
  expect(answer.error).toBeUndefined();
  return answer;
}

export async function landOverriding(weft: Weft, ...jobs: object[]): Promise<Job> {
  const job = await submit<Job>(weft, jobs, { override: 'to see what happens' });
  expect(job.message).toBeUndefined();
  expect(job.status).toBe('FINISHED');
  return job;
}
