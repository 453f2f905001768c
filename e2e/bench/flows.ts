/** 100,000 flows on one Open vSwitch bridge, through Weft and through ovs-ofctl. */
import assert from 'node:assert';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { eventually } from '../support/eventually.ts';
import { Lab } from '../support/lab.ts';
import { Weft } from '../support/weft.ts';
import { Client } from './client.ts';
import { benchFlowPage } from './flow-page.ts';
import { median, medianOf, type Report, timed } from './report.ts';

const COUNT = 100_000;
const RUNS = 3;

const address = (index: number) => `10.${index >> 16}.${(index >> 8) & 255}.${index & 255}`;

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
    await lab.restartSwitches();
    const started = await Weft.start({ args: ['--connect', lab.target('br0'), '--discovery', 'off'] });
    await eventually(async () => (await started.get<{ state: string }[]>('/api/v1/switches'))[0]?.state === 'up');
    weft = started;
    return started;
  };
  try {
    await lab.addBridge('br0', { dpid: 1, protocols: 'OpenFlow13', ports: 4 });
    const peer = await timeOvsOfctl(lab);
    const empty = await fresh();
    report({ what: 'Single adds, 8 connections', value: await singleAdds(empty), unit: 'a second', atLeast: 2000 });

    const installs = [];
    for (let run = 0; run < RUNS; run++) installs.push(await install(await fresh()));
    assert(weft);
    const ofctl = (value: number) => ({ name: 'ovs-ofctl', value });
    report({
      what: 'Install, as one durable job',
      value: median(installs.map(({ took }) => took)),
      unit: 'ms',
      peer: ofctl(peer.install),
      atMost: 3,
    });
    report({
      what: 'Slowest other answer meanwhile',
      value: median(installs.map(({ slowest }) => slowest)),
      unit: 'ms',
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
    await lab.restartSwitches();
    await eventually(() => lab.flows('br0'));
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

function addOne(client: Client, index: number): Promise<void> {
  const flow = {
    dpid: 1,
    table_id: 20,
    match: { eth_type: 0x800, ipv4_dst: address(index) },
    actions: [{ type: 'OUTPUT', port: 1 }],
  };
  return client.post('/stats/flowentry/add', JSON.stringify(flow));
}

async function singleAdds(weft: Weft): Promise<number> {
  const clients = await Promise.all(Array.from({ length: 8 }, () => Client.to(weft)));
  const total = 20_000;
  let next = 0;
  const took = await timed(() =>
    Promise.all(
      clients.map(async (client) => {
        while (next < total) await addOne(client, next++);
        client.close();
      }),
    ),
  );
  return (total / took) * 1000;
}

async function smallJob(weft: Weft): Promise<number> {
  const client = await Client.to(weft);
  for (let warmUp = 0; warmUp < 2000; warmUp++) await addOne(client, warmUp % 300);
  const took = await medianOf(300, (index) => timed(() => addOne(client, index)));
  client.close();
  return took;
}
