/** Posts alarms' news to the webhooks in config. Each remembers how far it got, so a restart goes on from there. */
import { isSame } from '../../config/changes.ts';
import { JobError } from '../../config/errors.ts';
import type { Attributes } from '../../config/schema.ts';
import { type Config, listObjects } from '../../config/tree.ts';
import type { Memory } from '../../fabric/network.ts';
import type { Clock } from '../../runtime/clock.ts';
import { attempt, type Log } from '../../runtime/log.ts';
import { type Failure, type Fetch, Outbox, type Patience } from '../../runtime/outbox.ts';
import type { AlarmEvent, AlarmLog } from './alarm-log.ts';
import { REPEAT_MS } from './alertmanager.ts';
import { Rejections, shownAnswer } from './rejections.ts';
import { FORMATS, type Sender, textOf } from './webhook-formats.ts';
import type { WebhookSecrets } from './webhook-secrets.ts';

const FACT = 'webhook progress';
const PATIENCE: Patience = { firstWaitMs: 1000, longestWaitMs: 60_000, mostPosts: 1000 };

type Settings = Attributes<'webhook'>;

interface WebhookParts {
  readonly config: Config;
  readonly facts: Memory;
  readonly alarmLog: AlarmLog;
  readonly webhookSecrets: WebhookSecrets;
  readonly clock: Clock;
  readonly log: Log;
  readonly readOnly: boolean;
  readonly fetch?: Fetch;
}

export interface Webhook {
  readonly name: string;
  attributes: Settings;
  /** Or why it cannot be called. */
  readonly outbox: Outbox | string;
  readonly rejections: Rejections;
  repeatedAt?: number;
}

const originOf = (name: string, { origin = name }: Settings): string => origin;
const formatOf = ({ format = 'weft' }: Settings) => FORMATS[format];

function postsAlike(a: Settings, b: Settings): boolean {
  return a.url === b.url && formatOf(a) === formatOf(b) && isSame(a.headers, b.headers);
}

export class Webhooks {
  private readonly webhooks = new Map<string, Webhook>();
  /** The number of the last event that each has dealt with, by its origin. */
  private readonly progress: Map<string, number>;
  /** By origin. */
  private readonly rejections = new Map<string, Rejections>();
  private revision = -1;
  private stopped = false;

  constructor(private readonly parts: WebhookParts) {
    this.progress = parts.facts.recall(FACT);
    for (const [origin, losses] of parts.facts.recall('webhook losses'))
      this.rejections.set(origin, new Rejections(origin, parts, losses));
    this.followConfig();
    parts.alarmLog.listeners.add((event) => {
      for (const webhook of this.webhooks.values())
        attempt(parts.log, 'post an alarm', () => this.post(webhook, event));
    });
  }

  all(): Webhook[] {
    this.followConfig();
    return [...this.webhooks.values()];
  }

  tick(): void {
    for (const webhook of this.all()) this.repeat(webhook);
  }

  /** One call, past the queue. Gives why it failed; if it worked, what waits is tried at once. */
  async test(webhook: Webhook, by: string): Promise<Failure | undefined> {
    const { name, attributes, outbox } = webhook;
    const once = this.outboxFor(attributes);
    if (typeof once === 'string') throw new JobError(`webhook:${name}`, once);
    const body = formatOf(attributes).test(`A test from Weft, sent by ${by}`, this.senderOf(webhook));
    const failure = await new Promise<Failure | undefined>((done) => once.post(body, done));
    if (!failure && outbox instanceof Outbox) outbox.retryNow();
    return failure;
  }

  stop(): void {
    this.stopped = true;
    for (const { outbox } of this.webhooks.values()) if (outbox instanceof Outbox) outbox.close();
    this.webhooks.clear();
  }

  /** What waited for a wrong URL, format or header goes out with the corrected one. */
  private followConfig(): void {
    const { config } = this.parts;
    if (this.stopped || this.revision === config.revision) return;
    this.revision = config.revision;
    const wanted = listObjects(config, '', 'webhook');
    const byOrigin = new Map(Array.from(wanted, ([name, attributes]) => [originOf(name, attributes), attributes]));
    for (const { name, attributes, outbox, rejections } of this.webhooks.values()) {
      const next = byOrigin.get(originOf(name, attributes));
      const isAlike = next !== undefined && postsAlike(next, attributes);
      if (isAlike && next === wanted.get(name) && !next.disabled === !attributes.disabled) continue;
      if (outbox instanceof Outbox) outbox.close();
      rejections.reset(!isAlike);
      this.webhooks.delete(name);
    }
    for (const origin of this.progress.keys())
      if (!byOrigin.has(origin) || byOrigin.get(origin)?.disabled) this.setProgress(origin, undefined);
    for (const [origin, rejections] of this.rejections) {
      if (byOrigin.has(origin)) continue;
      rejections.forget();
      this.rejections.delete(origin);
    }
    for (const [name, attributes] of wanted) {
      const known = this.webhooks.get(name);
      if (known) known.attributes = attributes;
      else this.open(name, attributes);
    }
  }

  private open(name: string, attributes: Settings): void {
    const { events } = this.parts.alarmLog;
    const origin = originOf(name, attributes);
    const outbox = attributes.disabled ? 'it is disabled' : this.outboxFor(attributes, PATIENCE);
    const rejections = this.rejections.get(origin) ?? new Rejections(origin, this.parts);
    const webhook = { name, attributes, outbox, rejections };
    this.rejections.set(origin, rejections);
    this.webhooks.set(name, webhook);
    if (typeof outbox === 'string') return;
    const done = this.progress.get(origin) ?? events.at(-1)?.number ?? 0;
    this.setProgress(origin, done);
    for (const event of events) if (event.number > done) this.post(webhook, event);
  }

  private outboxFor(attributes: Settings, patience?: Patience): Outbox | string {
    const { webhookSecrets, fetch, clock, log, readOnly } = this.parts;
    if (readOnly) return 'Weft runs with --read-only';
    if (!fetch) return 'this Weft cannot call out';
    const destination = webhookSecrets.unseal(attributes);
    if (typeof destination === 'string') return destination;
    const { url, headers } = destination;
    const shown = (answer: string): string => shownAnswer(answer, destination);
    return new Outbox(url, { fetch, clock, log, patience, headers, shown, whyBarred: async () => undefined });
  }

  private senderOf({ name, attributes }: Webhook): Sender {
    return {
      name,
      origin: originOf(name, attributes),
      now: () => this.parts.clock.now(),
      wants: ({ severity }) => severity === 'critical' || attributes.min_severity !== 'critical',
    };
  }

  private post(webhook: Webhook, event: AlarmEvent): void {
    const { attributes, outbox, rejections } = webhook;
    const { alarm, number, brief } = event;
    const sender = this.senderOf(webhook);
    if (typeof outbox === 'string' || brief || !sender.wants(alarm)) return;
    outbox.post(
      () => formatOf(attributes).event(event, sender),
      (failure) => {
        rejections.note({ alarm: alarm.id, text: textOf(event), number }, failure);
        if (!failure || failure.final) this.setProgress(sender.origin, number);
      },
    );
  }

  /** Only behind an empty queue, so that repeats do not pile up during an outage. */
  private repeat(webhook: Webhook): void {
    const { attributes, outbox, rejections, repeatedAt = 0 } = webhook;
    const now = this.parts.clock.now();
    if (typeof outbox === 'string' || outbox.backlog > 0 || Math.abs(now - repeatedAt) < REPEAT_MS) return;
    webhook.repeatedAt = now;
    for (const { topic, body } of formatOf(attributes).repeats?.(this.parts.alarmLog, this.senderOf(webhook)) ?? [])
      outbox.post(body, (failure) => rejections.note(topic, failure));
  }

  private setProgress(origin: string, number: number | undefined): void {
    if (number === undefined) this.progress.delete(origin);
    else this.progress.set(origin, number);
    this.parts.facts.remember(FACT, origin, number);
  }
}
