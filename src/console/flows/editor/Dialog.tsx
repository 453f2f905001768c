import { Button, Modal, Stack } from '@mantine/core';
import type { ReactElement, ReactNode } from 'react';
import { StageFooter } from '../../staging/StageFooter.tsx';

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
    <Modal opened size={940} title={title} closeOnClickOutside={false} onClose={onClose}>
      <Stack gap="xs">
        {children}
        <StageFooter onCancel={onClose}>
          <Button disabled={!onStage} onClick={onStage}>
            Stage
          </Button>
        </StageFooter>
      </Stack>
    </Modal>
  );
}
