import { vi } from 'vitest';
import { traceCommand } from './flows-trace.ts';

/** Runs `weft flows trace` in this process. */
export async function runTrace(...args: string[]): Promise<{ code: number; out: string; err: string }> {
  const printed = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'] as const) {
    vi.spyOn(process[name], 'once').mockReturnThis();
    vi.spyOn(process[name], 'write').mockImplementation((chunk) => {
      printed[name] += chunk;
      return true;
    });
  }
  await traceCommand().parseAsync(args, { from: 'user' }).finally(vi.restoreAllMocks);
  const code = Number(process.exitCode ?? 0);
  process.exitCode = 0;
  return { code, out: printed.stdout, err: printed.stderr };
}
