import assert from 'node:assert';

export interface Figure {
  what: string;
  value: number;
  unit: string;
  /** What the same work takes the peer, or the baseline, in this run. */
  peer?: { name: string; value: number };
  /** A limit on `value`; with a peer, on the ratio to it. */
  atMost?: number;
  atLeast?: number;
}

export type Report = (figure: Figure) => void;

const round = (value: number) => Number(value.toPrecision(3)).toLocaleString('en');

export async function printFigures(name: string, run: (report: Report) => Promise<void>): Promise<void> {
  console.log(`\n| ${name} | Weft | Beside | Target | |\n|---|---|---|---|---|`);
  await run(({ what, value, unit, peer, atMost, atLeast }) => {
    const judged = peer ? value / peer.value : value;
    const suffix = peer ? '×' : ` ${unit}`;
    const beside = peer ? `${peer.name} ${round(peer.value)} ${unit} (${judged.toFixed(1)}×)` : '';
    const limit = atMost ?? atLeast;
    const target = limit === undefined ? '' : `${atMost === undefined ? '≥' : '≤'} ${round(limit)}${suffix}`;
    const met = judged <= (atMost ?? Infinity) && judged >= (atLeast ?? 0);
    console.log(
      `| ${what} | ${round(value)} ${unit} | ${beside} | ${target} | ${target && (met ? 'met' : 'NOT MET')} |`,
    );
  });
}

/** A size or a length of time, from the environment. */
export function setting(name: string, fallback: number): number {
  const value = Number(process.env[name] ?? fallback);
  assert(value >= 0, `${name} must be a number, and not negative`);
  return value;
}

/** Milliseconds. */
export async function timed(work: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

export function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1] ?? Number.NaN;
}

export async function medianOf(runs: number, measure: (run: number) => Promise<number>): Promise<number> {
  const values: number[] = [];
  for (let run = 0; run < runs; run++) values.push(await measure(run));
  return median(values);
}
