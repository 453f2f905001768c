/** 100,000 flows on one Open vSwitch bridge, through Weft and through ovs-ofctl. */
import assert from 'node:assert';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Lab } from '../support/lab.ts';
import type { Weft } from '../support/weft.ts';
import { addOne, address, emptyBridge, startOnBridge } from './bridge.ts';
import { Client } from './client.ts';
import { benchFlowPage } from './flow-page.ts';
import { median, medianOf, type Report, timed } from './report.ts';

const COUNT = 100_000;
const RUNS = 3;

const FLOWS = Array.from({ length: COUNT }, (_, index) => {
  const match = index % 2 ? `tcp,nw_dst=${address(index)},tp_dst=${1 + (index % 1000)}` : `ip,nw_dst=${address(index)}`;
  const actions = index % 3 ? `output:${1 + (index % 4)}` : 'set_field:02:00:00:00:00:01->eth_dst,dec_ttl,output:2';
  return `table=${index % 10},priority=${100 + (index % 50)},cookie=${index},${match},actions=${actions}`;
});

export async function benchFlows(report: Report): Promise<void> {
  const lab = await Lab.start();
  let weft: Weft | undefined;
  const fresh = async () => {
    await weft?.stop();
    weft = await startOnBridge(lab);
    return weft;
  };
  try {
    await lab.addBridge('br0', { dpid: 1, protocols: 'OpenFlow13', ports: 4 });
    const peer = await timeOvsOfctl(lab);
    const installs = [];
    for (let run = 0; run < RUNS; run++) installs.push(await install(await fresh()));
    assert(weft);
    const ofctl = (value: number) => ({ name: 'ovs-ofctl', value });
    report({
      what: 'Install, as one durable job',
      value: median(installs.map(({ took }) => took)),
      unit: 'ms',
      peer: ofctl(peer.install),
      atMost: 2,
    });
    report({
      what: 'Slowest other answer meanwhile',
      value: median(installs.map(({ slowest }) => slowest)),
      unit: 'ms',
      atMost: 250,
    });

    const loaded = weft;
    const dump = await medianOf(RUNS, () => timed(async () => (await loaded.fetch('/stats/flow/1')).arrayBuffer()));
    assert.equal((await loaded.get<Record<string, unknown[]>>('/stats/flow/1'))[1]?.length, COUNT);
    report({ what: 'GET /stats/flow', value: dump, unit: 'ms', peer: ofctl(peer.dump), atMost: 5 });

    await benchFlowPage(loaded, ofctl(peer.dump), report);
    const withFlows = await smallJob(loaded);
    const peak = Number(/VmHWM:\s+(\d+)/.exec(readFileSync(`/proc/${loaded.pid}/status`, 'utf8'))?.[1]) / 1024;
    const without = await smallJob(await fresh());
    report({
      what: 'One small job',
      value: withFlows,
      unit: 'ms',
      peer: { name: 'with no flows', value: without },
      atMost: 2,
    });
    report({ what: 'Peak server memory', value: peak, unit: 'MB', atMost: 500 });
  } finally {
    await weft?.stop();
    await lab.stop();
  }
}

async function timeOvsOfctl(lab: Lab): Promise<{ install: number; dump: number }> {
  const file = join(lab.folder, 'flows.txt');
  writeFileSync(file, FLOWS.join('\n'));
  const install = await medianOf(RUNS, async () => {
    await emptyBridge(lab);
    return timed(() => lab.ofctl('-O', 'OpenFlow13', '--bundle', 'add-flows', 'br0', file));
  });
  return { install, dump: await medianOf(RUNS, () => timed(() => lab.ofctl('-O', 'OpenFlow13', 'dump-flows', 'br0'))) };
}

/** As a script would: `/add-job`, then `/job-status` until it is over. */
async function install(weft: Weft): Promise<{ took: number; slowest: number }> {
  const body = JSON.stringify({ method: 'add', params: { path: 'switch:1,flows', value: FLOWS } });
  let slowest = 0;
  const took = await timed(async () => {
    const { id } = await (await weft.fetch('/add-job', { method: 'POST', body })).json();
    for (let status = 'WAITING'; status !== 'FINISHED'; await sleep(20)) {
      const asked = performance.now();
      ({ status } = await (await weft.fetch('/job-status', { method: 'POST', body: JSON.stringify({ id }) })).json());
      slowest = Math.max(slowest, performance.now() - asked);
      assert.notEqual(status, 'ERROR');
    }
  });
  return { took, slowest };
}

async function smallJob(weft: Weft): Promise<number> {
  const client = await Client.to(weft);
  for (let warmUp = 0; warmUp < 2000; warmUp++) await addOne(client, warmUp % 300);
  const took = await medianOf(300, (index) => timed(() => addOne(client, index)));
  client.close();
  return took;
}
