/** Posts alarms' news to the webhooks in config. Each remembers how far it got, so a restart goes on from there. */
import { JobError } from '../../config/errors.ts';
import type { Attributes } from '../../config/schema.ts';
import { type Config, listObjects } from '../../config/tree.ts';
import type { Memory } from '../../fabric/network.ts';
import type { Clock } from '../../runtime/clock.ts';
import { attempt, type Log } from '../../runtime/log.ts';
import { type Fetch, Outbox, type Patience } from '../../runtime/outbox.ts';
import type { AlarmEvent, AlarmLog } from './alarm-log.ts';
import { FOREIGN_SEAL, type WebhookUrls } from './webhook-urls.ts';

const FACT = 'webhook progress';
const PATIENCE: Patience = { firstWaitMs: 1000, longestWaitMs: 60_000, mostPosts: 1000 };

interface WebhookParts {
  readonly config: Config;
  readonly facts: Memory;
  readonly alarmLog: AlarmLog;
  readonly webhookUrls: WebhookUrls;
  readonly clock: Clock;
  readonly log: Log;
  readonly readOnly: boolean;
  readonly fetch?: Fetch;
}

export interface Webhook {
  readonly name: string;
  attributes: Attributes<'webhook'>;
  /** Or why it cannot be called. */
  readonly outbox: Outbox | string;
}

export class Webhooks {
  private readonly webhooks = new Map<string, Webhook>();
  /** The number of the last event that each has dealt with, by its origin. */
  private readonly progress: Map<string, number>;
  private revision = -1;
  private stopped = false;

  constructor(private readonly parts: WebhookParts) {
    this.progress = parts.facts.recall(FACT);
    this.tick();
    parts.alarmLog.listeners.add((event) => {
      for (const webhook of this.webhooks.values())
        attempt(parts.log, 'post an alarm', () => this.post(webhook, event));
    });
  }

  all(): Webhook[] {
    this.tick();
    return [...this.webhooks.values()];
  }

  /** Follows config. What waited for a wrong URL goes to the corrected one. */
  tick(): void {
    const { config } = this.parts;
    if (this.stopped || this.revision === config.revision) return;
    this.revision = config.revision;
    const wanted = listObjects(config, '', 'webhook');
    for (const { name, attributes, outbox } of this.webhooks.values()) {
      const next = wanted.get(name);
      if (next?.url === attributes.url && !next.disabled === !attributes.disabled) continue;
      if (outbox instanceof Outbox) outbox.close();
      this.webhooks.delete(name);
    }
    const active = new Set(Array.from(wanted, ([name, { origin = name, disabled }]) => !disabled && origin));
    for (const origin of this.progress.keys()) if (!active.has(origin)) this.setProgress(origin, undefined);
    for (const [name, attributes] of wanted) {
      const known = this.webhooks.get(name);
      if (known) known.attributes = attributes;
      else this.open(name, attributes);
    }
  }

  /** One call, past the queue. Gives why it failed; if it worked, what waits is tried at once. */
  async test({ name, attributes, outbox }: Webhook, by: string): Promise<string | undefined> {
    const once = this.outboxFor(attributes.url);
    if (typeof once === 'string') throw new JobError(`webhook:${name}`, once);
    const body = { webhook: name, type: 'test', at: this.parts.clock.now(), text: `A test from Weft, sent by ${by}` };
    await new Promise<void>((done) => once.post(body, done));
    if (once.failure === undefined && outbox instanceof Outbox) outbox.retryNow();
    return once.failure;
  }

  stop(): void {
    this.stopped = true;
    for (const { outbox } of this.webhooks.values()) if (outbox instanceof Outbox) outbox.close();
    this.webhooks.clear();
  }

  private open(name: string, attributes: Attributes<'webhook'>): void {
    const { events } = this.parts.alarmLog;
    const outbox = attributes.disabled ? 'it is disabled' : this.outboxFor(attributes.url, PATIENCE);
    const webhook = { name, attributes, outbox };
    this.webhooks.set(name, webhook);
    if (typeof outbox === 'string') return;
    const { origin = name } = attributes;
    const done = this.progress.get(origin) ?? events.at(-1)?.number ?? 0;
    this.setProgress(origin, done);
    for (const event of events) if (event.number > done) this.post(webhook, event);
  }

  private outboxFor(sealed: string, patience?: Patience): Outbox | string {
    const { webhookUrls, fetch, clock, log, readOnly } = this.parts;
    const url = webhookUrls.unseal(sealed);
    if (readOnly) return 'Weft runs with --read-only';
    if (!fetch) return 'this Weft cannot call out';
    return url ? new Outbox(url, { fetch, clock, log, patience, whyBarred: async () => undefined }) : FOREIGN_SEAL;
  }

  private post({ name, attributes, outbox }: Webhook, event: AlarmEvent): void {
    if (typeof outbox === 'string' || event.brief) return;
    if (attributes.min_severity === 'critical' && event.alarm.severity !== 'critical') return;
    outbox.post({ webhook: name, text: textOf(event), ...event }, () =>
      this.setProgress(attributes.origin ?? name, event.number),
    );
  }

  private setProgress(origin: string, number: number | undefined): void {
    if (number === undefined) this.progress.delete(origin);
    else this.progress.set(origin, number);
    this.parts.facts.remember(FACT, origin, number);
  }
}

/** Chat services show a body's `text`. */
function textOf({ type, alarm, foldedInto, closedBecause }: AlarmEvent): string {
  if (closedBecause) return `Closed, since ${closedBecause}: ${alarm.message}`;
  if (type === 'recovered') return `${foldedInto ? 'Part of another alarm' : 'Recovered'}: ${alarm.message}`;
  const more = alarm.consequences ? ` (and ${alarm.consequences.total} more from it)` : '';
  return `${alarm.severity === 'critical' ? 'Critical' : 'Warning'}: ${alarm.message}${more}`;
}
