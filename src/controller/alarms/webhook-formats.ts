/** What a webhook posts, in each of its formats. */
import type { WebhookFormat } from '../../config/alarms.ts';
import type { AlarmEvent, AlarmLog } from './alarm-log.ts';
import { alertsOf, currentAlerts, postableAlert, testAlert } from './alertmanager.ts';
import { chatText } from './chat-text.ts';
import type { Topic } from './rejections.ts';

/** Far below the megabyte that proxies take by default. */
const ALERTS_IN_A_POST = 64;

export interface Sender {
  readonly name: string;
  /** The name that it had at first. */
  readonly origin: string;
  now(): number;
  wants(alarm: AlarmEvent['alarm']): boolean;
}

export interface Repeat {
  readonly topic: Topic;
  body(): object;
}

interface Format {
  event(event: AlarmEvent, sender: Sender): object;
  test(text: string, sender: Sender): object;
  /** For a receiver that forgets what it is not told again. */
  repeats?(log: AlarmLog, sender: Sender): Iterable<Repeat>;
}

export function textOf({ type, alarm, foldedInto, closedBecause }: Omit<AlarmEvent, 'number' | 'at'>): string {
  if (closedBecause) return `Closed, since ${closedBecause}: ${alarm.message}`;
  if (type === 'recovered') return `${foldedInto ? 'Part of another alarm' : 'Recovered'}: ${alarm.message}`;
  const more = alarm.consequences ? ` (and ${alarm.consequences.total} more from it)` : '';
  return `${alarm.severity === 'critical' ? 'Critical' : 'Warning'}: ${alarm.message}${more}`;
}

export const FORMATS: Readonly<Record<WebhookFormat, Format>> = {
  weft: {
    event: (event, { name }) => ({ webhook: name, text: textOf(event), ...event }),
    test: (text, { name, now }) => ({ webhook: name, type: 'test', at: now(), text }),
  },
  // Google Chat refuses any field that it does not know, and `text` is the only one that all chat services know.
  text: {
    event: (event) => ({ text: chatText(textOf(event)) }),
    test: (text) => ({ text: chatText(text) }),
  },
  alertmanager: {
    event: (event, { origin, now, wants }) =>
      alertsOf(event).flatMap((alert) => (wants(alert.alarm) ? postableAlert(alert, origin, now()) : [])),
    test: (text, { origin, now }) => [testAlert(text, origin, now())],
    *repeats(log, { origin, now, wants }) {
      const alerts = currentAlerts(log, now()).filter(({ alarm }) => wants(alarm));
      for (let first = alerts[0]; first; first = alerts[0]) {
        const batch = alerts.splice(0, ALERTS_IN_A_POST);
        const { alarm, endedAt } = first;
        const text = textOf({ type: endedAt === undefined ? 'occurred' : 'recovered', alarm });
        yield {
          topic: { alarm: alarm.id, text: batch.length > 1 ? `${text}; and ${batch.length - 1} more` : text },
          body: () => batch.map((alert) => postableAlert(alert, origin, now())),
        };
      }
    },
  },
};
