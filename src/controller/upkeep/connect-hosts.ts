/** `--connect-all-hosts`: one job at the start, unless an earlier one stands. Later switches and hosts need none. */
import { CONNECT_ALL_HOSTS, networkForAllHosts, tenantOfAllHosts } from '../../config/connect-hosts.ts';
import type { ConfigReader } from '../../config/tree.ts';
import type { Log } from '../../runtime/log.ts';
import type { JobQueue } from '../jobs/queue.ts';

interface Parts {
  readonly config: ConfigReader;
  readonly jobs: Pick<JobQueue, 'run'>;
  switchesBack(): Promise<void>;
}

export async function connectAllHosts(controller: Parts, log: Log): Promise<void> {
  const { config, jobs } = controller;
  if (tenantOfAllHosts(config)) return;
  await controller.switchesBack();
  const request = networkForAllHosts(config).job;
  const { id, message } = await jobs.run({ request, user: 'weft', source: 'weft', crq: CONNECT_ALL_HOSTS });
  if (message) log.warn({ job: id, reason: message }, 'The job that connects all hosts was refused');
}
