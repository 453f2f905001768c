import { HTTPException } from 'hono/http-exception';
import type { Cancel } from '../../runtime/clock.ts';
import { type Limits, limitText, OverLimit } from '../../runtime/limits.ts';

/** The shares of `--limit connections` that event streams may take, so that requests still find room. */
const SHARES = { oneCredential: 1 / 2, all: 3 / 4, withAdmins: 7 / 8 };

/** Counts event streams, each of which holds a connection for as long as it likes. */
export class StreamRoom {
  private readonly counts = new Map<string, number>();
  private total = 0;

  constructor(private readonly limits: Pick<Limits, 'streams' | 'connections'>) {}

  /** Throws if there is no room for one more. What it returns gives the room back, and must be called once. */
  take(credential: string, isAdmin: boolean): Cancel {
    const { streams, connections } = this.limits;
    const own = Math.min(streams, Math.ceil(connections * SHARES.oneCredential));
    const all = Math.ceil(connections * (isAdmin ? SHARES.withAdmins : SHARES.all));
    if ((this.counts.get(credential) ?? 0) >= own) {
      const limit = limitText(own < streams ? 'connections' : 'streams', own, 'event streams open');
      throw new HTTPException(429, { message: `One wall link, token, session or password may have ${limit}` });
    }
    if (this.total >= all)
      throw new OverLimit(`There are ${limitText('connections', all, 'event streams open')}`, true);
    this.count(credential, 1);
    return () => this.count(credential, -1);
  }

  private count(credential: string, change: number): void {
    const count = (this.counts.get(credential) ?? 0) + change;
    if (count > 0) this.counts.set(credential, count);
    else this.counts.delete(credential);
    this.total += change;
  }
}
