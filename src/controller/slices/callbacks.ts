/** FlowVisor's event callbacks: who has asked to hear of what, and the JSON-RPC calls that tell them. */
import { JobError } from '../../config/errors.ts';
import { originName, pathWithOrigin } from '../../config/origins.ts';
import { type Change, type Config, readObject } from '../../config/tree.ts';
import type { Memory } from '../../fabric/network.ts';
import type { Dpid } from '../../openflow/model.ts';
import type { Clock } from '../../runtime/clock.ts';
import type { Log } from '../../runtime/log.ts';
import { type Fetch, Outbox } from '../../runtime/outbox.ts';
import { whyBarred } from './callback-hosts.ts';
import { type EventType, type Lookout, lookoutFor } from './callback-news.ts';
import { colonDpid } from './flow-maps.ts';
import type { Guest } from './guest.ts';
import { Sight, type SightParts } from './sight.ts';

export interface Registration {
  /** A user's name, or `slice:<name>`. */
  readonly owner: string;
  readonly url: string;
  readonly method: string;
  readonly event: EventType;
  readonly cookie: string;
  readonly dpid?: Dpid;
}

export interface Callback extends Registration {
  readonly outbox: Outbox;
  readonly lookout: Lookout;
}

interface CallbackParts extends SightParts {
  readonly config: Config;
  readonly facts: Memory;
  readonly clock: Clock;
  readonly log: Log;
  readonly readOnly: boolean;
  readonly fetch?: Fetch;
}

const FACT = 'callback';
const MOST_PER_OWNER = 32;

const keyOf = ({ owner, method, event, cookie, dpid }: Registration): string =>
  JSON.stringify([owner, method, event, cookie, dpid]);
const sliceOf = ({ owner }: Registration): string | undefined => /^slice:(.+)/.exec(owner)?.[1];

declare module '../../fabric/network.ts' {
  interface FactKinds {
    [FACT]: Registration;
  }
}

export class Callbacks {
  /** Whether a user still exists. Only the API knows. */
  isUser: (name: string) => Promise<boolean> = async () => true;
  private readonly callbacks = new Map<string, Callback>();
  private lastCall = 0;

  constructor(private readonly parts: CallbackParts) {
    const { facts, fetch, slices, readOnly } = parts;
    if (fetch && !readOnly) for (const stored of facts.recall(FACT).values()) this.open(stored, fetch);
    slices.listeners.add((guest, connected) => this.guestChanged(guest, connected));
    if (fetch) parts.config.listeners.add((changes) => this.followRenames(changes, fetch));
  }

  all(): Callback[] {
    return [...this.callbacks.values()];
  }

  /** It replaces one that differs only in its URL. Throws `JobError`. */
  register(registration: Registration): void {
    const { config, facts, fetch } = this.parts;
    const key = keyOf(registration);
    const barred = whyBarred(config, registration.url);
    if (barred) throw new JobError('url', barred);
    if (!fetch) throw new JobError('', 'this Weft cannot call out');
    if (
      !this.callbacks.has(key) &&
      this.all().filter(({ owner }) => owner === registration.owner).length >= MOST_PER_OWNER
    )
      throw new JobError('', `${registration.owner} has ${MOST_PER_OWNER} callbacks, and may have no more`);
    this.callbacks.get(key)?.outbox.close();
    this.open(registration, fetch);
    facts.remember(FACT, key, registration);
  }

  unregister(callback: Callback): void {
    callback.outbox.close();
    this.callbacks.delete(keyOf(callback));
    this.parts.facts.remember(FACT, keyOf(callback), undefined);
  }

  /** A slice's callbacks go with it. */
  tick(): void {
    const { config, clock } = this.parts;
    for (const callback of this.callbacks.values()) {
      const slice = sliceOf(callback);
      if (slice !== undefined && !readObject(config, '', 'slice', slice)) this.unregister(callback);
      else for (const news of callback.lookout(clock.now())) this.call(callback, news);
    }
  }

  stop(): void {
    for (const { outbox } of this.callbacks.values()) outbox.close();
    this.callbacks.clear();
  }

  private open(registration: Registration, fetch: Fetch): void {
    const { config, clock, log } = this.parts;
    const { owner, url, event, dpid } = registration;
    const slice = sliceOf(registration);
    const outbox = new Outbox(url, {
      fetch,
      clock,
      log,
      whyBarred: async () =>
        slice !== undefined || (await this.isUser(owner))
          ? whyBarred(config, url)
          : `there is no user '${owner}' any more`,
    });
    this.callbacks.set(keyOf(registration), {
      ...registration,
      outbox,
      lookout: lookoutFor(event, new Sight(this.parts, slice), dpid),
    });
  }

  private followRenames(changes: readonly Change[], fetch: Fetch): void {
    const slices = changes.filter(({ parent, name }) => !parent && name.startsWith('slice:'));
    const moved = this.all().flatMap((callback) => {
      const { before } = slices.find(({ name }) => name === callback.owner) ?? {};
      const owner = before && pathWithOrigin(this.parts.config, originName(callback.owner, before));
      if (!owner || owner === callback.owner) return [];
      this.unregister(callback);
      const { outbox: _, lookout: __, ...registration } = callback;
      return { ...registration, owner };
    });
    for (const registration of moved) {
      this.open(registration, fetch);
      this.parts.facts.remember(FACT, keyOf(registration), registration);
    }
  }

  private guestChanged({ lease }: Guest, connected: boolean): void {
    const [{ name }, { dpid }] = [lease.slice, lease.target];
    for (const callback of this.callbacks.values()) {
      const concerns = (sliceOf(callback) ?? name) === name && (callback.dpid ?? dpid) === dpid;
      if (concerns && callback.event === (connected ? 'SLICE_CONNECTED' : 'SLICE_DISCONNECTED'))
        this.call(callback, [name, colonDpid(dpid)]);
    }
  }

  private call({ outbox, method, cookie }: Callback, news: readonly unknown[]): void {
    outbox.post({ jsonrpc: '2.0', id: ++this.lastCall, method, params: [cookie, ...news] });
  }
}
