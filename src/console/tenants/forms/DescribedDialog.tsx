import type { ReactElement } from 'react';
import { joinPath } from '../../../config/tree.ts';
import { saveEdits } from '../../staging/edits.ts';
import { nameError } from '../../staging/names.ts';
import { NameFields, StageDialog } from '../../staging/StageDialog.tsx';
import { useForm } from '../../staging/useForm.ts';

interface Props {
  /** Such as `tenant`. */
  what: string;
  parent: string;
  kind: string;
  /** Left out for a new one. */
  object?: { name: string; attributes: { description?: string } };
  taken: Iterable<string>;
  onStaged?: (name: string) => void;
  onClose: () => void;
}

/** The form of an object that has only a name and a description. */
export function DescribedDialog({ what, parent, kind, object, taken, onStaged, onClose }: Props): ReactElement {
  const form = useForm({ name: object?.name ?? '', description: object?.attributes.description ?? '' }, ({ name }) => ({
    name: object ? undefined : nameError(name, taken),
  }));
  const { name, description } = form.values;
  return (
    <StageDialog
      title={object ? `Edit ${what} ${name}` : `New ${what}`}
      form={form}
      staged={() => ({
        label: `${object ? 'Edit' : 'Add'} ${what} ${name}${parent.replace('vtn:', ' in ')}`,
        edits: saveEdits(joinPath(parent, `${kind}:${name}`), object?.attributes, { description }),
      })}
      onStaged={() => onStaged?.(name)}
      onClose={onClose}
    >
      <NameFields form={form} isNew={!object} />
    </StageDialog>
  );
}
