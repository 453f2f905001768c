import { WEFT_COMMAND, Weft } from '../support/weft.ts';

/** The built server, with the heap probe. If `WEFT_PROFILE` names a folder, it leaves a CPU profile there as it ends. */
export function startWeft(...args: string[]): Promise<Weft> {
  const folder = process.env.WEFT_PROFILE;
  const profiling = folder ? ['--cpu-prof', `--cpu-prof-dir=${folder}`] : [];
  const command = [...profiling, `--import=${import.meta.resolve('./heap-probe.mjs')}`, ...WEFT_COMMAND];
  return Weft.start({ command, args });
}
