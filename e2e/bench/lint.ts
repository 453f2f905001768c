/** Lint from text to findings, on tables that are awkward in different ways. */
import { readRulesOffline } from '../../src/openflow/text/index.ts';
import { lintFile } from '../../src/pipeline/lint/file.ts';
import { reportOf } from '../../src/pipeline/lint/report.ts';
import { type Report, timed } from './report.ts';

function scatter(n: number, salt: number): number {
  const mixed = Math.imul(n + 1, 0x9e3779b1) ^ Math.imul(salt, 0x85ebca6b);
  const again = Math.imul(mixed ^ (mixed >>> 15), 0x2c1b3c6d);
  return (again ^ (again >>> 13)) >>> 0;
}

const address = (bits: number): string => [24, 16, 8, 0].map((shift) => (bits >>> shift) & 255).join('.');
const prefix = (n: number, salt: number): string => `${address(scatter(n, salt))}/${8 + (scatter(n, salt + 1) % 25)}`;
const masked = (n: number, salt: number): string => `${address(scatter(n, salt))}/${address(scatter(n, salt + 1))}`;

const TABLES: Record<string, (n: number) => string> = {
  'at one priority': (n) => `priority=9,ip,nw_src=${prefix(n, 1)},nw_dst=${prefix(n, 3)}`,
  'with 625 masks and 60,000 priorities': (n) =>
    `priority=${n % 60_000},ip,nw_src=${prefix(n, 1)},nw_dst=${prefix(n, 3)}`,
  'each with a mask of its own': (n) => `priority=${n % 100},ip,nw_src=${masked(n, 1)},nw_dst=${masked(n, 3)}`,
};

export async function benchLint(report: Report): Promise<void> {
  for (const count of [10_000, 100_000]) {
    for (const [shape, match] of Object.entries(TABLES)) {
      const text = Array.from({ length: count }, (_, n) => `${match(n)},actions=output:${1 + (n % 48)}`).join('\n');
      const milliseconds = await timed(() => reportOf(lintFile(readRulesOffline(text), { isSubject: () => true })));
      const what = `Lint ${count.toLocaleString('en')} flows ${shape}`;
      report({ what, value: milliseconds / 1000, unit: 's', atMost: count / 10_000 });
    }
  }
}
