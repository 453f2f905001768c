/** Keys may come from outside. When there are this many, all start afresh. */
const MAX_KEYS = 200_000;

/** Lets through `rate` events a second for each key, and `burst` at once. */
export class TokenBuckets<K> {
  private readonly buckets = new Map<K, { tokens: number; at: number }>();

  constructor(private readonly limit: { readonly rate: number; readonly burst: number }) {}

  take(key: K, now: number): boolean {
    const { rate, burst } = this.limit;
    if (this.buckets.size >= MAX_KEYS) this.buckets.clear();
    const bucket = this.buckets.get(key) ?? { tokens: burst, at: now };
    bucket.tokens = Math.min(burst, bucket.tokens + (Math.max(0, now - bucket.at) * rate) / 1000);
    bucket.at = now;
    this.buckets.set(key, bucket);
    if (bucket.tokens < 1) return false;
    bucket.tokens--;
    return true;
  }
}
