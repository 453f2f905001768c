/** Which Open vSwitch the tests run against: the first on the PATH. */
import { execFileSync } from 'node:child_process';

const INSTALLED = /\d+\.\d+/.exec(execFileSync('ovs-ofctl', ['--version'], { encoding: 'utf8' }))?.[0] ?? '0';

/** Whether it is that release or a later one. */
export function ovsHas(release = '0'): boolean {
  return INSTALLED.localeCompare(release, 'en', { numeric: true }) >= 0;
}
