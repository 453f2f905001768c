import { eventually } from '../support/eventually.ts';
import { WEFT_COMMAND, Weft } from '../support/weft.ts';

/** The built server, with the heap probe. If `WEFT_PROFILE` names a folder, it leaves a CPU profile there as it ends. */
export function startWeft(...args: string[]): Promise<Weft> {
  const folder = process.env.WEFT_PROFILE;
  const profiling = folder ? ['--cpu-prof', `--cpu-prof-dir=${folder}`] : [];
  const command = [...profiling, `--import=${import.meta.resolve('./heap-probe.mjs')}`, ...WEFT_COMMAND];
  return Weft.start({ command, args });
}

/** User and system time so far. */
export async function cpuSecondsOf(weft: Weft): Promise<number> {
  const metrics = await (await weft.fetch('/metrics')).text();
  return Number(/^process_cpu_seconds_total (\S+)/m.exec(metrics)?.[1]);
}

/** After a collection, with buffers. */
export async function heapMegabytesOf(weft: Weft, patienceMs?: number): Promise<number> {
  const seen = weft.output.length;
  const printed = () => /heap after GC (\d+)\n/.exec(weft.output.slice(seen))?.[1];
  weft.signal('SIGUSR2');
  await eventually(() => printed() !== undefined, patienceMs);
  return Number(printed()) / 1e6;
}
