import { Button, Stack } from '@mantine/core';
import type { ReactElement, ReactNode } from 'react';
import { StageFooter } from '../../staging/StageFooter.tsx';
import { FormModal } from '../../ui/FormModal.tsx';

interface Props {
  title: string;
  /** For work that no field shows. */
  changed?: boolean;
  /** None while there is nothing sound to stage. */
  onStage: (() => void) | undefined;
  onClose: () => void;
  children: ReactNode;
}

export function Dialog({ title, changed, onStage, onClose, children }: Props): ReactElement {
  return (
    <FormModal size={940} title={title} changed={changed} onClose={onClose}>
      <Stack gap="xs">
        {children}
        <StageFooter onCancel={onClose}>
          <Button disabled={!onStage} onClick={onStage}>
            Stage
          </Button>
        </StageFooter>
      </Stack>
    </FormModal>
  );
}
