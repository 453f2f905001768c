/** How far back rates are shown, in milliseconds. It has no schema, so that the map loads without Zod. */
export const RATE_SPANS = { '5m': 300_000, '30m': 1_800_000, '6h': 21_600_000, '3d': 259_200_000 } as const;

export type RateSpan = keyof typeof RATE_SPANS;

export const SPAN_NAMES = Object.keys(RATE_SPANS) as RateSpan[];
