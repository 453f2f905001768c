/** A few steps that end with a real change previewed, landed and reverted. */
import { Button, Code, Group, Stack, Text } from '@mantine/core';
import { type ReactElement, useEffect, useEffectEvent, useState } from 'react';
import { useNavigate } from 'react-router';
import { tenantOfAllHosts } from '../../config/connect-hosts.ts';
import { useConfig } from '../live/useConfig.ts';
import { useTray } from '../tray/useTray.ts';
import { Failure } from '../ui/states.tsx';
import { urlOf } from '../ui/urls.ts';
import { FloatingCard } from './FloatingCard.tsx';
import { Ping } from './Ping.tsx';
import { useDemo } from './useDemo.ts';
import { type TourChange, type TourProgress, tourTenant, useTourChange } from './useTourChange.ts';

interface Step {
  readonly title: string;
  /** By default, that of the tour's tenant. */
  readonly page?: string;
  readonly text: string;
  readonly ping?: true;
  /** The step ends when this has landed. */
  readonly change?: { readonly what: 'add' | 'revert'; readonly button: string };
}

/** Every demo network has them, but for one from MiniEdit. */
const [FROM, TO] = ['spare-1', 'spare-2'];

const STEPS: readonly Step[] = [
  {
    title: 'The network, live',
    page: '/topology',
    text: 'These switches are simulated, but they speak real OpenFlow to the real controller, which has found each link by itself.',
  },
  {
    title: 'Two hosts without a tenant',
    page: '/tenants',
    text: `A tenant is a private network on the shared switches. The hosts ${FROM} and ${TO} are in none, so a ping between them gets no answer.`,
    ping: true,
  },
  {
    title: 'Preview a change, and land it',
    page: '/tenants',
    text: 'Give the two a tenant of their own. An edit first waits in the change tray, and touches no switch.',
    change: {
      what: 'add',
      button: 'Stage the new tenant',
    },
  },
  {
    title: 'It has landed',
    text: 'Every switch concerned has confirmed its rules. Had one refused, all would have been undone. Now the ping gets through.',
    ping: true,
  },
  {
    title: 'Revert it',
    page: '/history',
    text: 'History keeps every job, and can take it back.',
    change: {
      what: 'revert',
      button: 'Stage the revert',
    },
  },
  {
    title: 'All is as it was',
    page: '/history',
    text: 'The tenant and its rules are gone, and history has every job. Next, open the demo panel above, cut a link, and watch the map.',
    ping: true,
  },
];

const ADDING = STEPS.findIndex(({ change }) => change?.what === 'add');
const REVERTING = STEPS.findIndex(({ change }) => change?.what === 'revert');

const IN_TRAY = {
  add: 'The tray previews the change: its config, the rules for each switch, and its effect on traffic. Press Submit to land it.',
  revert: 'A revert is previewed like any other change. Press Submit to land it.',
  delete:
    'The tenant has been changed since it landed, so one revert would not remove it. This deletes it instead. Press Submit to land it.',
};

function StageButton({ step, change }: { step: NonNullable<Step['change']>; change: TourChange }): ReactElement | null {
  const { opened } = useTray();
  if (opened && change.staged) return null;
  return <Button onClick={() => change.stage(step.what)}>{change.staged ? 'Open the tray' : step.button}</Button>;
}

/** The step to be on. The tenant can come and go behind the tour's back, and a reload of the static site loses it. */
function stepFor(index: number, { landed, staged }: TourChange, isResumed: boolean): number {
  if (index <= ADDING) return landed && !staged ? ADDING + 1 : index;
  if (landed || index > REVERTING) return index;
  if (index < REVERTING || isResumed) return ADDING;
  return staged ? index : index + 1;
}

interface TourProps {
  progress: TourProgress;
  /** It was under way when the page loaded, so the user stays on the page that they asked for. */
  resumed: boolean;
  onProgress: (progress: TourProgress) => void;
  onClose: () => void;
}

export function Tour({ progress: saved, resumed, onProgress, onClose }: TourProps): ReactElement | null {
  const demo = useDemo();
  const config = useConfig();
  const progress = { ...saved, tenant: saved.tenant ?? tourTenant(config) };
  const spares = demo.data?.hosts.filter(({ name }) => name === FROM || name === TO);
  const change = useTourChange(spares ?? [], progress);
  const tray = useTray();
  const navigate = useNavigate();
  const [isResumed, setResumed] = useState(resumed);
  const index = stepFor(progress.step, change, isResumed);
  const step = STEPS[index];
  const arrive = useEffectEvent((at: number) => {
    const justAdded = progress.step === ADDING && at > ADDING;
    onProgress({ ...progress, step: at, addedIn: justAdded ? change.writtenIn : progress.addedIn });
    setResumed(false);
    if (isResumed && at === progress.step) return;
    tray.close();
    void navigate(STEPS[at]?.page ?? urlOf.tenant(change.landed ?? progress.tenant));
  });
  useEffect(() => arrive(index), [index]);
  if (!step) return null;
  if (spares && spares.length < 2) {
    return (
      <FloatingCard title="Guided tour" place="tour" onClose={onClose}>
        <Text size="sm">
          The tour needs the hosts {FROM} and {TO}, and this network has only the hosts of its file. To take the tour,
          run <Code>weft serve --demo</Code> without a file.
        </Text>
      </FloatingCard>
    );
  }

  const leave = (): void => change.tidy(onClose);
  const last = index === STEPS.length - 1;
  const error = change.error ?? demo.error;
  const catchAll = step.ping && !change.landed && tenantOfAllHosts(config);
  return (
    <FloatingCard title="Guided tour" place="tour" onClose={leave}>
      <Stack gap="xs">
        <div aria-live="polite">
          <Text fw={600}>{step.title}</Text>
          <Text size="sm">{step.change && change.staged ? IN_TRAY[change.staged] : step.text}</Text>
          {catchAll && (
            <Text size="sm">Here, though, tenant {catchAll} takes every free port, so the ping is answered.</Text>
          )}
        </div>
        {step.ping && <Ping key={index} from={FROM} to={TO} />}
        {error && <Failure title="The tour cannot go on" error={error} />}
        <Group justify="space-between" mih={30}>
          <Text size="xs" c="dimmed">
            Step {index + 1} of {STEPS.length}
          </Text>
          {step.change ? (
            demo.data && <StageButton step={step.change} change={change} />
          ) : (
            <Button onClick={last ? leave : () => onProgress({ ...progress, step: index + 1 })}>
              {last ? 'Finish' : 'Next'}
            </Button>
          )}
        </Group>
      </Stack>
    </FloatingCard>
  );
}
