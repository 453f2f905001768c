/** From `kill -9` of the leader until the standby has landed a job, on a ring of four real bridges. */
import assert from 'node:assert';
import { tenant } from '../../src/config/request.testkit.ts';
import { eventually } from '../support/eventually.ts';
import { addRing, Lab } from '../support/lab.ts';
import { Postgres } from '../support/postgres.ts';
import { Weft } from '../support/weft.ts';
import { median, type Report, timed } from './report.ts';

const TAKE_OVERS = 7;

export async function benchPair(report: Report): Promise<void> {
  const [lab, postgres] = [await Lab.start(), await Postgres.start()];
  const wefts: Weft[] = [];
  try {
    const bridges = await addRing(lab, 4);
    await lab.vsctl('add-port', 's1', 'h1', '--', 'set', 'interface', 'h1', 'type=dummy', 'ofport_request=1');
    await lab.vsctl('add-port', 's3', 'h3', '--', 'set', 'interface', 'h3', 'type=dummy', 'ofport_request=1');
    const args = [
      '--database',
      await postgres.newDatabase(),
      ...bridges.flatMap((bridge) => ['--connect', lab.target(bridge)]),
    ];
    for (const _ of [1, 2]) wefts.push(await Weft.start({ args }));
    const land = async (weft: Weft, ...jobs: object[]) =>
      assert.equal((await weft.job('multi_job', { jobs })).message, undefined);
    const times: number[] = [];
    for (let run = 0; run < TAKE_OVERS; run++) {
      const [leader, standby] = run % 2 ? wefts.toReversed() : wefts;
      assert(leader && standby);
      await eventually(async () => (await standby.get<unknown[]>('/api/v1/links')).length === 4);
      if (run === 0) await land(standby, tenant('red', [1, 1], [3, 1]));
      const flow = { method: 'add', params: { path: 'switch:1,flows', value: `table=9,priority=${run},actions=drop` } };
      times.push(await timed(() => leader.kill().then(() => land(standby, flow))));
      await leader.restart();
    }
    report({ what: `Take-over, median of ${TAKE_OVERS}`, value: median(times), unit: 'ms', atMost: 5000 });
    report({ what: 'The slowest', value: Math.max(...times), unit: 'ms', atMost: 5000 });
  } finally {
    for (const weft of wefts) await weft.stop();
    await Promise.all([lab.stop(), postgres.stop()]);
  }
}
