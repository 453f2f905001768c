import { Button, Group, Text } from '@mantine/core';
import type { ReactElement, ReactNode } from 'react';

/** Ends a form whose result goes to the tray, and stays in view while the form scrolls. `children` is its Stage button. */
export function StageFooter({ onCancel, children }: { onCancel: () => void; children: ReactNode }): ReactElement {
  return (
    <Group gap="xs" py="sm" mb={-12} pos="sticky" bottom={0} style={{ zIndex: 2 }} bg="var(--mantine-color-body)">
      <Text size="xs" c="dimmed" flex={1}>
        Nothing changes until you submit the tray.
      </Text>
      <Button variant="default" onClick={onCancel}>
        Cancel
      </Button>
      {children}
    </Group>
  );
}
