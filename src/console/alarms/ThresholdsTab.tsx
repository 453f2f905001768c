import { Text } from '@mantine/core';
import type { ReactElement } from 'react';
import { ATTRIBUTES } from '../../config/schema.ts';
import { useCanEdit } from '../api/session.ts';
import { SettingsForm } from '../switch/SettingsForm.tsx';
import { Facts, Panel } from '../ui/Page.tsx';
import { NETWORK_SETTINGS, useThresholdSettings } from './thresholds.ts';

export function ThresholdsTab(): ReactElement {
  const settings = useThresholdSettings(NETWORK_SETTINGS);
  return (
    <Panel title="Thresholds for every port" padded flex="none" maw={560}>
      <Text size="sm" c="dimmed">
        A port gets an alarm after 10 s above a threshold, and loses it after 10 s below four fifths of it. To give one
        port its own, select it on its switch's page.
      </Text>
      {useCanEdit() ? (
        <SettingsForm path={NETWORK_SETTINGS} subject="the network" schema={ATTRIBUTES.settings} settings={settings} />
      ) : (
        <Facts facts={Object.fromEntries(settings.map(({ label, held, usual }) => [label, held || usual]))} />
      )}
    </Panel>
  );
}
