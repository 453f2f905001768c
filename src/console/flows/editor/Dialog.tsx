import { Button, Group, Modal, Stack, Text } from '@mantine/core';
import type { ReactElement, ReactNode } from 'react';

interface Props {
  title: string;
  /** None while there is nothing sound to stage. */
  onStage: (() => void) | undefined;
  onClose: () => void;
  children: ReactNode;
}

/** A click beside it does not close it, which would lose what was typed. */
export function Dialog({ title, onStage, onClose, children }: Props): ReactElement {
  return (
    <Modal
      opened
      size={940}
      title={title}
      closeOnClickOutside={false}
      onClose={onClose}
      styles={{ title: { fontWeight: 600 }, body: { paddingBottom: 0 } }}
    >
      <Stack gap="xs">
        {children}
        <Group gap="xs" pos="sticky" bottom={0} py="sm" bg="var(--mantine-color-body)">
          <Text size="xs" c="dimmed" flex={1}>
            Nothing changes until you submit the tray.
          </Text>
          <Button variant="default" onClick={onClose}>
            Cancel
          </Button>
          <Button disabled={!onStage} onClick={onStage}>
            Stage
          </Button>
        </Group>
      </Stack>
    </Modal>
  );
}
