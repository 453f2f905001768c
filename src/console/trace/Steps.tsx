import { Text } from '@mantine/core';
import {
  type Icon,
  IconArrowBarToRight,
  IconArrowsExchange,
  IconArrowsSplit,
  IconCircleX,
  IconCopy,
  IconCornerDownRight,
  IconGauge,
  IconHelpCircle,
  IconListCheck,
  IconPencil,
  IconPoint,
  IconServer,
  IconTable,
} from '@tabler/icons-react';
import type { CSSProperties, ReactElement } from 'react';
import type { TraceRule, TraceStep } from '../../api/v1/contract/trace.ts';
import { AsWritten } from '../flows/AsWritten.tsx';
import { OwnerLabel } from '../flows/OwnerLabel.tsx';
import { plural } from '../ui/format.ts';
import { JobLink, TextLink } from '../ui/links.tsx';
import { withQuery } from '../ui/urls.ts';
import { CtChoice } from './CtChoice.tsx';
import classes from './Trace.module.css';
import type { CtStates } from './useCtStates.ts';

const LOOKS: Record<TraceStep['type'], { Icon: Icon; tone?: string; isCode?: boolean }> = {
  table: { Icon: IconTable },
  group: { Icon: IconArrowsSplit },
  bucket: { Icon: IconCornerDownRight, isCode: true },
  clone: { Icon: IconCopy },
  action_set: { Icon: IconListCheck },
  ct: { Icon: IconArrowsExchange, isCode: true },
  rewrite: { Icon: IconPencil, isCode: true },
  action: { Icon: IconPoint, isCode: true },
  meter: { Icon: IconGauge },
  output: { Icon: IconArrowBarToRight, tone: 'plain' },
  controller: { Icon: IconServer },
  drop: { Icon: IconCircleX, tone: 'bad' },
  unjudged: { Icon: IconHelpCircle, tone: 'warning' },
};

interface Context {
  /** The page that lists these rules: a switch's, or a dump's. */
  readonly home: string;
  readonly ct: CtStates;
}

function RuleLine({ title, rule, home }: { title: ReactElement; rule: TraceRule; home: string }): ReactElement {
  const { key, priority, match, actions, owner, purpose, written, job } = rule;
  return (
    <>
      <div className={classes.line}>
        {title}
        <TextLink
          className={`weft-link weft-mono ${classes.match}`}
          to={withQuery(home, { tab: 'flows', flow: key })}
          title="Open this rule"
        >
          priority={priority}
          {match && `,${match}`}
        </TextLink>
        {owner && (
          <span className={classes.origin}>
            <OwnerLabel owner={owner} purpose={purpose} />
            {job && (
              <>
                {' · '}
                <JobLink id={job}>job {job}</JobLink>
              </>
            )}
          </span>
        )}
      </div>
      <Text size="xs" c="dimmed" ff="monospace">
        actions={actions}
      </Text>
      <AsWritten text={written} />
    </>
  );
}

function TableStep({ step: { text, rule, tie, clauses = [] }, home }: { step: TraceStep; home: string }): ReactElement {
  const title = <b>{text}</b>;
  if (!rule) {
    return (
      <div className={classes.line}>
        {title}
        <Text span inherit c="dimmed">
          no rule matches
        </Text>
      </div>
    );
  }
  const others = [
    ...clauses.map((clause) => ['by the clause', clause] as const),
    ...(tie ? [['the switch may instead take', tie] as const] : []),
  ];
  return (
    <div>
      <RuleLine title={title} rule={rule} home={home} />
      {others.map(([words, other]) => (
        <div key={other.key} className={classes.aside}>
          <RuleLine title={<span>{words}</span>} rule={other} home={home} />
        </div>
      ))}
    </div>
  );
}

function OtherStep({ step, home, ct }: Context & { step: TraceStep }): ReactElement {
  const { type, text, group, changes = [], alternatives = [], turn, state, example } = step;
  return (
    <div>
      <div className={classes.line}>
        {type === 'group' ? (
          <TextLink to={withQuery(home, { tab: 'groups', group: String(group) })}>{text}</TextLink>
        ) : (
          <span className={LOOKS[type].isCode ? 'weft-mono' : undefined}>{text}</span>
        )}
        {changes.map(({ field, before, after }) => (
          <span key={field} className={classes.change}>
            {field} {before} → <b>{after}</b>
          </span>
        ))}
      </div>
      {alternatives.map((bucket) => (
        <div key={bucket} className={classes.aside}>
          the switch may instead take <span className="weft-mono">{bucket}</span>
        </div>
      ))}
      {turn !== undefined && turn <= ct.answered && (
        <CtChoice key={state} state={state} example={example} onChoose={(chosen) => ct.choose(turn, chosen)} />
      )}
    </div>
  );
}

/** A packet's way through one switch. */
export function Steps({
  steps,
  omittedSteps,
  ...context
}: Context & { steps: readonly TraceStep[]; omittedSteps: number }): ReactElement {
  return (
    <>
      <ol className={classes.steps} aria-label="Steps">
        {[...steps.entries()].map(([place, step]) => {
          const { Icon, tone } = LOOKS[step.type];
          return (
            <li key={place} data-type={step.type} data-tone={tone} style={{ '--depth': step.depth } as CSSProperties}>
              <Icon size={15} aria-hidden />
              {step.type === 'table' ? (
                <TableStep step={step} home={context.home} />
              ) : (
                <OtherStep step={step} {...context} />
              )}
            </li>
          );
        })}
      </ol>
      {omittedSteps > 0 && (
        <Text size="sm" c="dimmed" mt="xs">
          {plural(omittedSteps, 'more step')} left out.
        </Text>
      )}
    </>
  );
}
