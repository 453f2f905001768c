/** A few steps that end with a real change previewed, landed and reverted. */
import { Button, Group, Stack, Text } from '@mantine/core';
import { type ReactElement, useEffect, useEffectEvent, useState } from 'react';
import { useNavigate } from 'react-router';
import { useTray } from '../tray/useTray.ts';
import { Failure } from '../ui/states.tsx';
import { urlOf } from '../ui/urls.ts';
import { FloatingCard } from './FloatingCard.tsx';
import { Ping } from './Ping.tsx';
import { useDemo } from './useDemo.ts';
import { TENANT, type TourChange, useTourChange } from './useTourChange.ts';

interface Step {
  readonly title: string;
  readonly page: string;
  readonly text: string;
  readonly ping?: true;
  /** The step ends when this has landed. */
  readonly change?: { readonly what: 'add' | 'revert'; readonly button: string; readonly inTray: string };
}

/** Every demo network has them. */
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
      inTray:
        'The tray previews the change: its config, the rules for each switch, and its effect on traffic. Press Submit to land it.',
    },
  },
  {
    title: 'It has landed',
    page: urlOf.tenant(TENANT),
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
      inTray: 'A revert is previewed like any other change. Press Submit to land it.',
    },
  },
  {
    title: 'All is as it was',
    page: '/history',
    text: 'The tenant and its rules are gone, and history has both jobs. Next, open the demo panel above, cut a link, and watch the map.',
    ping: true,
  },
];

function StageButton({ step, change }: { step: NonNullable<Step['change']>; change: TourChange }): ReactElement | null {
  const { opened } = useTray();
  if (opened && change.staged) return null;
  return <Button onClick={() => change.stage(step.what)}>{change.staged ? 'Open the tray' : step.button}</Button>;
}

export function Tour({ onClose }: { onClose: () => void }): ReactElement | null {
  const demo = useDemo();
  const change = useTourChange(demo.data?.hosts.filter(({ name }) => name === FROM || name === TO) ?? []);
  const tray = useTray();
  const navigate = useNavigate();
  const [index, setIndex] = useState(0);
  const step = STEPS[index];
  const done = step?.change !== undefined && !change.staged && change.landed === (step.change.what === 'add');
  if (done) setIndex(index + 1);
  const show = useEffectEvent((page: string) => {
    tray.close();
    void navigate(page);
  });
  useEffect(() => {
    if (step) show(step.page);
  }, [step]);
  if (!step) return null;

  const leave = (): void => {
    change.withdraw();
    onClose();
  };
  const last = index === STEPS.length - 1;
  const error = change.error ?? demo.error;
  return (
    <FloatingCard title="Guided tour" place="tour" onClose={leave}>
      <Stack gap="xs">
        <div aria-live="polite">
          <Text fw={600}>{step.title}</Text>
          <Text size="sm">{step.change && change.staged ? step.change.inTray : step.text}</Text>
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
            <Button onClick={last ? leave : () => setIndex(index + 1)}>{last ? 'Finish' : 'Next'}</Button>
          )}
        </Group>
      </Stack>
    </FloatingCard>
  );
}
