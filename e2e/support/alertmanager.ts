/** A real Alertmanager, on loopback and in no cluster. */
import { spawn } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { onTestFinished } from 'vitest';
import { eventually } from './eventually.ts';
import { end } from './lab.ts';

/** Gives the URL of its alerts. It tells `notifyUrl` at once of each alert that fires or resolves. */
export async function startAlertmanager(folder: string, notifyUrl: string): Promise<string> {
  const file = `${folder}/alertmanager.yml`;
  const route = { receiver: 'test', group_by: ['...'], group_wait: '0s', group_interval: '1s' };
  writeFileSync(file, JSON.stringify({ route, receivers: [{ name: 'test', webhook_configs: [{ url: notifyUrl }] }] }));
  const child = spawn('prometheus-alertmanager', [
    `--config.file=${file}`,
    `--storage.path=${folder}/alertmanager`,
    '--web.listen-address=127.0.0.1:0',
    '--cluster.listen-address=',
  ]);
  onTestFinished(() => end(child));
  let log = '';
  child.stderr.on('data', (chunk) => {
    log += chunk;
  });
  return `http://${await eventually(() => /"Listening on" address=(\S+)\s/.exec(log)?.[1])}/api/v2/alerts`;
}
