import { Button, Stack } from '@mantine/core';
import { type ReactElement, type ReactNode, type SubmitEvent, use } from 'react';
import { Refusal } from '../jobs/notices.tsx';
import { type Staged, type Tray, type TrayItem, useTray } from '../tray/useTray.ts';
import { FormModal } from '../ui/FormModal.tsx';
import { itemsAfter } from './moved.ts';
import { type FormSource, Reopening } from './reopening.ts';
import { StageFooter } from './StageFooter.tsx';
import type { Form } from './useForm.ts';

interface Props {
  title: string;
  size?: number;
  form: Pick<Form<object>, 'check'>;
  /** Called once the form has no error. Without a `source`, the item opens again as its steps. */
  staged: () => Staged & { source?: FormSource };
  onStaged?: () => void;
  onClose: () => void;
  children: ReactNode;
}

const isEmpty = ({ edits, wholesale }: Staged): boolean => edits.length === 0 && !wholesale;

function restage({ items, replace, remove, put }: Tray, item: TrayItem, change: Staged): void {
  if (isEmpty(change)) remove(item.id);
  else replace(item.id, change);
  void put(itemsAfter(items, item, change));
}

/** A form whose result goes to the change tray. */
export function StageDialog({ title, size = 520, form, staged, onStaged, onClose, children }: Props): ReactElement {
  const tray = useTray();
  const reopened = use(Reopening);
  const submit = (event: SubmitEvent): void => {
    event.preventDefault();
    // React would hand it on to a form that this one was opened from.
    event.stopPropagation();
    if (!form.check()) return;
    const change = staged();
    if (reopened) restage(tray, reopened.item, change);
    else if (!isEmpty(change)) tray.stage(change);
    onClose();
    if (!reopened) onStaged?.();
  };
  return (
    <FormModal title={title} size={size} onClose={onClose}>
      <form onSubmit={submit} noValidate>
        <Stack gap="sm">
          {reopened?.refusal && <Refusal title="As it is staged, this is refused">{reopened.refusal}</Refusal>}
          {children}
          <StageFooter onCancel={onClose}>
            <Button type="submit">Stage</Button>
          </StageFooter>
        </Stack>
      </form>
    </FormModal>
  );
}
