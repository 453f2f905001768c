/** Opens a shell beside a small OVN, which ends with that shell. See docs/tutorials/find-a-drop.md. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { startPractice } from '../support/practice.ts';

const { network, env } = await startPractice();
console.log('OVN is up. Leave this shell to take it down.');
process.on('SIGINT', () => {});
const shell = spawn('bash', ['--norc'], { stdio: 'inherit', env: { ...process.env, ...env, PS1: 'ovn$ ' } });
await once(shell, 'exit');
await network.stop();
