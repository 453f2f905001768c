import { Button, Stack } from '@mantine/core';
import type { ReactElement, ReactNode, SubmitEvent } from 'react';
import { type Staged, useTray } from '../tray/useTray.ts';
import { FormModal } from '../ui/FormModal.tsx';
import { StageFooter } from './StageFooter.tsx';
import type { Form } from './useForm.ts';

interface Props {
  title: string;
  form: Pick<Form<object>, 'check'>;
  /** Called once the form has no error. */
  staged: () => Staged;
  onStaged?: () => void;
  onClose: () => void;
  children: ReactNode;
}

/** A form whose result goes to the change tray. */
export function StageDialog({ title, form, staged, onStaged, onClose, children }: Props): ReactElement {
  const { stage } = useTray();
  const submit = (event: SubmitEvent): void => {
    event.preventDefault();
    if (!form.check()) return;
    const change = staged();
    if (change.edits.length > 0) stage(change);
    onClose();
    onStaged?.();
  };
  return (
    <FormModal title={title} size={520} onClose={onClose}>
      <form onSubmit={submit} noValidate>
        <Stack gap="sm">
          {children}
          <StageFooter onCancel={onClose}>
            <Button type="submit">Stage</Button>
          </StageFooter>
        </Stack>
      </form>
    </FormModal>
  );
}
