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

const output = (n: number): string => `actions=output:${1 + (n % 48)}`;

/** Each logical network sets one of two bits, and its last table has flows for both. */
function staged(n: number): string {
  const [network, place] = [`metadata=${1 + Math.floor(n / 50)}`, n % 50];
  if (place === 0) return `in_port=${1 + n / 50},actions=set_field:${1 + n / 50}->metadata,resubmit(,1)`;
  if (place < 20) return `table=${place},priority=0,${network},actions=resubmit(,${place + 1})`;
  if (place < 22)
    return `table=20,${network},${place % 2 ? 'tcp' : 'udp'},actions=load:1->reg0[${place % 2}],resubmit(,21)`;
  return `table=21,${network},reg0=${1 + (n % 2)}/${1 + (n % 2)},ip,nw_dst=${address(place >> 1)},${output(n)}`;
}

const TABLES: Record<string, (n: number) => string> = {
  'at one priority': (n) => `priority=9,ip,nw_src=${prefix(n, 1)},nw_dst=${prefix(n, 3)},${output(n)}`,
  'with 625 masks and 60,000 priorities': (n) =>
    `priority=${n % 60_000},ip,nw_src=${prefix(n, 1)},nw_dst=${prefix(n, 3)},${output(n)}`,
  'each with a mask of its own': (n) =>
    `priority=${n % 100},ip,nw_src=${masked(n, 1)},nw_dst=${masked(n, 3)},${output(n)}`,
  'in 22 tables, with overlaps that no packet meets': staged,
};

export async function benchLint(report: Report): Promise<void> {
  for (const count of [10_000, 100_000]) {
    for (const [shape, line] of Object.entries(TABLES)) {
      const text = Array.from({ length: count }, (_, n) => line(n)).join('\n');
      const milliseconds = await timed(() => reportOf(lintFile(readRulesOffline(text), { isSubject: () => true })));
      const what = `Lint ${count.toLocaleString('en')} flows ${shape}`;
      report({ what, value: milliseconds / 1000, unit: 's', atMost: count / 10_000 });
    }
  }
}
