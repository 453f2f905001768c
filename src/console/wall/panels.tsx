import { IconAlertTriangle, IconCircleCheck, IconCircleMinus, IconCircleX, IconClock } from '@tabler/icons-react';
import type { ReactElement, ReactNode } from 'react';
import type { Board, BoardJob, Load } from '../../api/v1/contract/wall.ts';
import { OUTCOME_TONES } from '../../config/job-state.ts';
import { useNow } from '../live/useNow.ts';
import { estimate, formatBitRate, formatCount, formatDuration, listed } from '../ui/format.ts';
import { blindClauses } from '../ui/standing.ts';
import { WithSwitchNames } from '../ui/switchNames.ts';
import { Unattended } from './Unattended.tsx';
import classes from './Wall.module.css';

/** A link that is this full stands out. */
const NEARLY_FULL = 0.8;

const ICONS = {
  good: IconCircleCheck,
  busy: IconClock,
  warning: IconAlertTriangle,
  bad: IconCircleX,
  neutral: IconCircleMinus,
};

export function Mark({ tone, label }: { tone: keyof typeof ICONS; label?: string }): ReactElement {
  const Icon = ICONS[tone];
  const naming = label ? { role: 'img', 'aria-label': label } : { 'aria-hidden': true };
  return <Icon className={classes.mark} data-tone={tone} {...naming} />;
}

function Age({ since }: { since: number }): ReactElement {
  return <span className={classes.aside}>{useNow((now) => formatDuration(now - since))}</span>;
}

interface PanelProps {
  title: string;
  /** Beside the title. */
  note?: string;
  /** Stands in for an empty list. */
  none: ReactNode;
  children: readonly ReactElement[];
}

function ListPanel({ title, note, none, children }: PanelProps): ReactElement {
  return (
    <section aria-label={title} className={classes.panel}>
      <h2>
        {title} <span className={classes.note}>{note}</span>
      </h2>
      <Unattended>{children.length > 0 ? <ul>{children}</ul> : <p className={classes.empty}>{none}</p>}</Unattended>
    </section>
  );
}

export function Alarms({
  board: { alarms, worstAlarms, blind },
  stale,
}: {
  board: Board;
  stale: boolean;
}): ReactElement {
  const more = alarms.all - worstAlarms.length;
  const caveats = blindClauses(blind);
  const calm = (
    <>
      <Mark tone={caveats.length > 0 ? 'neutral' : 'good'} /> No open alarm
      {caveats.length > 0 && `, but ${listed(caveats)}`}
    </>
  );
  return (
    <ListPanel
      title="Open alarms"
      note={more > 0 ? `and ${formatCount(more)} more` : undefined}
      none={stale ? 'Not known' : calm}
    >
      {worstAlarms.map(({ id, severity, message, since, acknowledged }) => (
        <li key={id} className={classes.alarm} data-severity={acknowledged ? undefined : severity}>
          <Mark tone={severity === 'critical' ? 'bad' : 'warning'} label={severity} />
          <span className={classes.message}>
            {acknowledged && <span className={classes.aside}>Acknowledged: </span>}
            <WithSwitchNames text={message} />
          </span>
          {since !== undefined && <Age since={since} />}
        </li>
      ))}
    </ListPanel>
  );
}

/** A bar is a share of the link's speed, or else of the busiest row. If `blind`, some traffic is not measured. */
export function Busiest({
  title,
  loads,
  blind,
}: {
  title: string;
  loads: readonly Load[];
  blind: boolean;
}): ReactElement {
  const top = Math.max(1, ...loads.map(({ bitRate }) => bitRate));
  return (
    <ListPanel title={title} none={blind ? 'Not known' : 'No traffic'}>
      {loads.map(({ id, name, bitRate, lostBitRate, use, estimated }) => (
        <li key={id}>
          <span className={classes.name}>{name}</span>
          {lostBitRate !== undefined && (
            <span className={classes.aside} data-tone="bad">
              {Math.ceil((100 * lostBitRate) / (bitRate + lostBitRate))}% lost
            </span>
          )}
          {use !== undefined && <span className={classes.aside}>{Math.round(100 * use)}%</span>}
          <span
            className={classes.bar}
            data-tone={use !== undefined && use >= NEARLY_FULL ? 'warning' : 'busy'}
            style={{ width: `${100 * Math.min(1, use ?? bitRate / top)}%` }}
          />
          <span className={classes.rate}>{estimate(formatBitRate(bitRate), estimated)}</span>
        </li>
      ))}
    </ListPanel>
  );
}

export function Jobs({ jobs }: { jobs: readonly BoardJob[] }): ReactElement {
  return (
    <ListPanel title="Recent jobs" none="No recent job">
      {jobs.map(({ id, outcome, what, submittedAt }) => (
        <li key={id}>
          <Mark tone={OUTCOME_TONES[outcome]} label={outcome} />
          {outcome !== 'FINISHED' && (
            <span className={classes.aside} aria-hidden>
              {outcome}
            </span>
          )}
          <span className={classes.name}>
            <WithSwitchNames text={what} />
          </span>
          <Age since={submittedAt} />
        </li>
      ))}
    </ListPanel>
  );
}
