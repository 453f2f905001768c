/** The least, default and greatest value of each bound of a capture. */
export const CAPTURE_BOUNDS = {
  seconds: { least: 1, usual: 60, most: 900 },
  packets: { least: 1, usual: 10_000, most: 100_000 },
  bytes: { least: 64, usual: 8 * 2 ** 20, most: 16 * 2 ** 20 },
  snapLength: { least: 14, usual: 65_535, most: 65_535 },
} as const;
