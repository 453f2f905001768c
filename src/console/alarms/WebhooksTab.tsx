import { Button, Group, SimpleGrid, Text } from '@mantine/core';
import { useMutation } from '@tanstack/react-query';
import type { ReactElement } from 'react';
import type { Webhook } from '../../api/v1/contract/alarms.ts';
import { readObject } from '../../config/tree.ts';
import { api } from '../api/client.ts';
import { useCanEdit, useSession } from '../api/session.ts';
import { useConfig } from '../live/useConfig.ts';
import { useNow } from '../live/useNow.ts';
import { DialogButton, ObjectButtons } from '../staging/controls.tsx';
import { formatCount, formatDuration } from '../ui/format.ts';
import { Facts, Panel } from '../ui/Page.tsx';
import { StateBadge } from '../ui/StateBadge.tsx';
import { Empty, Loaded } from '../ui/states.tsx';
import { Ago } from '../ui/values.tsx';
import { Answer, Rejections } from './Rejections.tsx';
import { WebhookDialog } from './WebhookDialog.tsx';
import { FORMATS, isInTrouble, useWebhooks } from './webhooks.ts';

const TONES = { unused: 'neutral', working: 'good', failing: 'bad', off: 'warning' } as const;

/** One post that arrives does not make up for those that were lost, nor an old one for a test that has just failed. */
function State({ webhook, testFailed }: { webhook: Webhook; testFailed: boolean }): ReactElement {
  const state = testFailed && webhook.state !== 'off' ? 'failing' : webhook.state;
  if (state === 'failing' || state === 'off' || !isInTrouble(webhook))
    return <StateBadge state={state} tone={TONES[state]} />;
  return <StateBadge state="has lost posts" tone="warning" />;
}

function WebhookCard({ webhook, isAdmin }: { webhook: Webhook; isAdmin: boolean }): ReactElement {
  const { name, reason, retryAt, deliveredAt, failed, dropped } = webhook;
  const retryIn = useNow((now) => (retryAt ? `in ${formatDuration(retryAt - now)}` : ''));
  const settings = JSON.stringify(readObject(useConfig(), '', 'webhook', name));
  const test = useMutation({
    mutationFn: () => api('POST /webhooks/{name}/test', { name }),
    onMutate: () => ({ settings, deliveredAt }),
  });
  // A result says nothing about settings that have changed since.
  const result = test.context?.settings === settings ? test.data : undefined;
  const failure = test.error?.message ?? result?.reason;
  return (
    <Panel title={`Webhook ${name}`} padded>
      <Facts
        facts={{
          State: (
            <State
              webhook={webhook}
              testFailed={result?.delivered === false && test.context?.deliveredAt === deliveredAt}
            />
          ),
          Because: reason,
          'Next try': retryIn,
          Description: webhook.description,
          URL: `${webhook.origin}/…`,
          Format: FORMATS[webhook.format].label,
          Headers: webhook.headers.join(', '),
          Sends: webhook.min_severity === 'critical' ? 'critical alarms' : 'all alarms',
          Waiting: formatCount(webhook.waiting),
          Delivered: formatCount(webhook.delivered),
          'Last delivery': deliveredAt && <Ago at={deliveredAt} />,
          Lost: failed + dropped > 0 ? `${formatCount(failed)} refused, ${formatCount(dropped)} dropped` : undefined,
        }}
      />
      {isAdmin && (
        <Group gap="xs">
          <Button variant="default" loading={test.isPending} onClick={() => test.mutate()}>
            Send a test
          </Button>
          <ObjectButtons object={{ path: `webhook:${name}` }} what={`webhook ${name}`}>
            {(close) => <WebhookDialog webhook={webhook} onClose={close} />}
          </ObjectButtons>
        </Group>
      )}
      <Text size="sm" role="status" c={failure ? 'red' : 'green'}>
        {failure ? `The test failed: ${failure}` : result && 'The test was delivered.'}
      </Text>
      <Answer text={result?.answer} />
      <Rejections rejections={webhook.rejections} />
    </Panel>
  );
}

export function WebhooksTab(): ReactElement {
  const { user } = useSession();
  const isAdmin = useCanEdit() && user?.role === 'admin';
  const query = useWebhooks();
  return (
    <Loaded query={query} what="the webhooks">
      {(webhooks) => (
        <>
          <Group justify="space-between">
            <Text size="sm" c="dimmed">
              Weft posts each alarm that is raised or recovers, in order, and tries again until it arrives or is
              refused.
            </Text>
            {isAdmin && (
              <DialogButton label="New webhook" icon="add" variant="filled">
                {(close) => <WebhookDialog taken={webhooks.map(({ name }) => name)} onClose={close} />}
              </DialogButton>
            )}
          </Group>
          {webhooks.length === 0 && (
            <Panel flex={1}>
              <Empty title="No webhook yet">
                An admin can add one, to send alarms to a chat, a pager or a ticket system.
              </Empty>
            </Panel>
          )}
          <SimpleGrid cols={{ base: 1, md: 2, xl: 3 }} spacing={10}>
            {webhooks.map((webhook) => (
              <WebhookCard key={webhook.name} webhook={webhook} isAdmin={isAdmin} />
            ))}
          </SimpleGrid>
        </>
      )}
    </Loaded>
  );
}
