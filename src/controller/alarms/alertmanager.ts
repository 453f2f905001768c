/** Alarms as the alerts of Alertmanager's API v2: https://prometheus.io/docs/alerting/latest/alerts_api/ */
import type { Alarm, AlarmEvent, AlarmLog } from './alarm-log.ts';

/** Alertmanager stores nothing, and resolves an alert whose end has passed. So clients say all of it again and again. */
export const REPEAT_MS = 60_000;
/** Several repeats may fail, or Weft may restart, before an alert resolves by itself. */
const FIRING_MS = 300_000;
const RESOLVED_MS = 300_000;
/** Longer than Alertmanager's default `group_wait`, so that somebody is told. */
const TEST_MS = 60_000;

export interface Alert {
  readonly alarm: Alarm;
  /** Without it, it is firing. */
  readonly endedAt?: number;
}

const rfc3339 = (time: number): string => new Date(time).toISOString();

/** The severity is a label, so an alarm that turns critical becomes another alert, and its warning must end. */
export function alertsOf({ type, alarm, at }: AlarmEvent): Alert[] {
  if (type === 'recovered') return [{ alarm, endedAt: at }];
  const wasWarning = at > alarm.since;
  return wasWarning ? [{ alarm: { ...alarm, severity: 'warning' }, endedAt: at }, { alarm }] : [{ alarm }];
}

/** Those that fire, and those that ended lately. Each is there once: an earlier end would resolve a later alert. */
export function currentAlerts(log: AlarmLog, now: number): Alert[] {
  const ended = log.events
    .filter(({ brief, at }) => !brief && now - at < RESOLVED_MS)
    .flatMap(alertsOf)
    .filter(({ endedAt }) => endedAt !== undefined);
  const firing = [...log.open.values()].flatMap((alarm) =>
    log.announcedSince(alarm.id) === undefined ? [] : { alarm },
  );
  return [...new Map([...ended, ...firing].map((one) => [`${one.alarm.severity} ${one.alarm.id}`, one])).values()];
}

/** Labels are an alert's identity, so they hold only what no rename changes. `webhook` is the webhook's origin. */
export function postableAlert({ alarm, endedAt }: Alert, webhook: string, now: number): object {
  const { id, severity, subject, message, consequences, acknowledged, since } = alarm;
  return {
    labels: {
      alertname: `Weft${subject.type.replace(/^./, (first) => first.toUpperCase())}Alarm`,
      severity,
      alarm: id,
      webhook,
    },
    annotations: {
      summary: message,
      description: [alarm, ...(consequences?.first ?? [])].map((one) => one.message).join('\n'),
      subject: subject.id,
      acknowledged_by: acknowledged?.by,
    },
    startsAt: rfc3339(since),
    // An end before the start is refused, and a clock can be set back.
    endsAt: rfc3339(Math.max(since, endedAt ?? now + FIRING_MS)),
  };
}

export function testAlert(summary: string, webhook: string, now: number): object {
  return {
    labels: { alertname: 'WeftTest', severity: 'info', webhook },
    annotations: { summary },
    startsAt: rfc3339(now),
    endsAt: rfc3339(now + TEST_MS),
  };
}
