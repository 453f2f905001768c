/** The means of a few rates over time, at three resolutions, in a fixed number of bytes. */

export interface Resolution {
  readonly stepMs: number;
  readonly steps: number;
  /** Where its ring starts among a series' steps. */
  readonly offset: number;
}

const FINEST: Resolution = { stepMs: 10_000, steps: 181, offset: 0 };
const MIDDLE: Resolution = { stepMs: 120_000, steps: 181, offset: 181 };
const COARSEST: Resolution = { stepMs: 1_800_000, steps: 145, offset: 362 };
const RESOLUTIONS = [FINEST, MIDDLE, COARSEST];

/** A ring has one step more than it spans: the one that is being filled. */
const spanOf = ({ stepMs, steps }: Resolution): number => stepMs * (steps - 1);

export const RETENTION_MS = spanOf(COARSEST);

/** The finest that reaches this far back. */
export function resolutionFor(ageMs: number): Resolution {
  return RESOLUTIONS.find((one) => ageMs <= spanOf(one)) ?? COARSEST;
}

/** 16 bits on a logarithmic scale hold 0.01 to 10^14 to within 0.03 %. */
const CODE = { gap: 0, zero: 1, unit: 0.01, perE: 1750 } as const;
const encode = (value: number): number =>
  Math.min(0xffff, CODE.zero + Math.round(Math.log1p(value / CODE.unit) * CODE.perE));
const decode = (code: number): number => Math.expm1((code - CODE.zero) / CODE.perE) * CODE.unit;

export class Series {
  /** When it last had a reading, and one above zero. */
  private readAt = 0;
  activeAt = 0;
  private readonly codes: Uint16Array;
  /** For the step that each resolution is filling: the number of readings, then each rate's sum. */
  private readonly sums: number[];

  /** With a `witness`, it starts as zero wherever that had readings. */
  constructor(
    private readonly width: number,
    witness?: Series,
  ) {
    this.codes = new Uint16Array((COARSEST.offset + COARSEST.steps) * width);
    this.sums = new Array(RESOLUTIONS.length * (width + 1)).fill(0);
    if (!witness) return;
    this.readAt = witness.readAt;
    for (let index = 0; index < this.codes.length; index++)
      if (witness.codes[Math.floor(index / width) * witness.width]) this.codes[index] = CODE.zero;
    for (const level of RESOLUTIONS.keys())
      this.sums[level * (width + 1)] = witness.sums[level * (witness.width + 1)] ?? 0;
  }

  /** A clock that is set back adds to the newest step until it has caught up. */
  add(time: number, rates: readonly number[]): void {
    const at = Math.max(time, this.readAt);
    for (const [level, resolution] of RESOLUTIONS.entries()) {
      const base = level * (this.width + 1);
      this.advance(resolution, base, at);
      this.sums[base] = (this.sums[base] ?? 0) + 1;
      for (let column = 0; column < this.width; column++)
        this.sums[base + 1 + column] = (this.sums[base + 1 + column] ?? 0) + (rates[column] ?? 0);
    }
    this.readAt = at;
    if (rates.some((rate) => rate > 0)) this.activeAt = at;
  }

  /** The mean over the step that holds `at`; `null` if it had no reading. */
  mean(resolution: Resolution, at: number, column: number): number | null {
    const { stepMs, steps } = resolution;
    const [step, newest] = [Math.floor(at / stepMs), Math.floor(this.readAt / stepMs)];
    if (step > newest || step <= newest - steps) return null;
    const base = RESOLUTIONS.indexOf(resolution) * (this.width + 1);
    const code = step === newest ? this.openCode(base, column) : this.codes[this.indexOf(resolution, step) + column];
    return code ? Number(decode(code).toPrecision(3)) : null;
  }

  private advance(resolution: Resolution, base: number, at: number): void {
    const { stepMs, steps } = resolution;
    const [open, next] = [Math.floor(this.readAt / stepMs), Math.floor(at / stepMs)];
    if (next === open) return;
    for (let column = 0; column < this.width; column++)
      this.codes[this.indexOf(resolution, open) + column] = this.openCode(base, column);
    for (let step = Math.max(open, next - steps) + 1; step <= next; step++) {
      const index = this.indexOf(resolution, step);
      this.codes.fill(CODE.gap, index, index + this.width);
    }
    this.sums.fill(0, base, base + 1 + this.width);
  }

  private openCode(base: number, column: number): number {
    const readings = this.sums[base];
    return readings ? encode((this.sums[base + 1 + column] ?? 0) / readings) : CODE.gap;
  }

  private indexOf({ offset, steps }: Resolution, step: number): number {
    return (offset + (step % steps)) * this.width;
  }
}
