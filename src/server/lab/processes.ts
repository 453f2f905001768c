/** Finds processes by what they are, not by a number in a file, which another process may have been given since. */
import { readdirSync, readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';

const GRACE_MS = 5000;

/** The first result that is truthy, or `undefined` when the time is up. */
export async function waitFor<T>(look: () => T | Promise<T>, milliseconds: number): Promise<T | undefined> {
  const deadline = performance.now() + milliseconds;
  for (let pause = 2; ; pause = Math.min(pause * 1.5, 100)) {
    const found = await look();
    if (found) return found;
    if (performance.now() > deadline) return undefined;
    await sleep(pause);
  }
}

function about(pid: number, file: 'cmdline' | 'status'): string {
  try {
    return readFileSync(`/proc/${pid}/${file}`, 'utf8');
  } catch {
    return '';
  }
}

/** This user's processes whose arguments end in these. */
export function processesWith(args: readonly string[]): number[] {
  const ending = `\0${args.join('\0')}\0`;
  const owner = new RegExp(`^Uid:\\s+\\d+\\s+${process.geteuid?.()}\\s`, 'm');
  return readdirSync('/proc')
    .map(Number)
    .filter((pid) => pid > 0 && about(pid, 'cmdline').endsWith(ending) && owner.test(about(pid, 'status')));
}

/** A process holds its files and locks until its last thread has ended. */
function isGone(pid: number): boolean {
  const status = about(pid, 'status');
  return status === '' || (/^State:\s+Z/m.test(status) && /^Threads:\s+1$/m.test(status));
}

export async function haveEnded(pids: readonly number[]): Promise<boolean> {
  return (await waitFor(() => pids.every(isGone), GRACE_MS)) ?? false;
}

/** Sends each signal in turn until all are gone. `find` is asked anew before each, so no stale number is signalled. */
export async function endProcesses(
  find: () => number[] | Promise<number[]>,
  signals: readonly NodeJS.Signals[],
): Promise<void> {
  let pids: number[] = [];
  for (const signal of signals) {
    pids = await find();
    for (const pid of pids) {
      try {
        process.kill(pid, signal);
      } catch (error) {
        if (!isGone(pid)) throw error;
      }
    }
    if (await haveEnded(pids)) return;
  }
  throw new Error(`Process ${pids.join(', ')} does not end`);
}
