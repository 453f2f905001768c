import { TextInput } from '@mantine/core';
import { type ReactElement, type ReactNode, use, useState } from 'react';
import type { Edit } from '../../config/request.ts';
import { ATTRIBUTES, type Kind, wordFor } from '../../config/schema.ts';
import { joinPath, listObjects } from '../../config/tree.ts';
import { type Fields, given, saveEdits } from './edits.ts';
import { checkName, freeName } from './names.ts';
import { type FormSource, Reopening } from './reopening.ts';
import { StageDialog } from './StageDialog.tsx';
import { schemaErrors } from './schemaErrors.ts';
import type { StagedObject } from './stagedConfig.ts';
import { type Errors, type Form, useForm } from './useForm.ts';
import { useStagedConfig } from './useStagedConfig.ts';

export interface DialogProps<K extends Kind> {
  /** The path of what holds the object. */
  parent: string;
  /** Left out for a new one. */
  object?: StagedObject<K>;
  onStaged?: (name: string) => void;
  onClose: () => void;
}

export interface ObjectDialogProps<K extends Kind, Values extends Fields> extends DialogProps<K> {
  kind: K;
  /** The kind in words. */
  what: string;
  /** The names that a new one cannot have; by default, those of its kind beside it. */
  taken?: Iterable<string>;
  /** A new one's name, where its place decides it. */
  fixedName?: string;
  /** For a kind whose name is a number or an address. */
  nameLabel?: string;
  /** Names a new one that the user leaves unnamed. */
  suggestName?: (values: Values) => string;
  initial: Values;
  /** By default, the values themselves. The schema's objection to an attribute shows at the field of the same name. */
  attributes?: (values: Values) => Fields;
  validate?: (values: Values) => Errors<Values>;
  /** For a kind without children whose attributes must fit each other: they cannot be changed one at a time. */
  atOnce?: boolean;
  /** The whole change, given the edits of the object itself. */
  edits?: (own: Edit[], values: Values, name: string) => Edit[];
  children?: (form: Form<Values>) => ReactNode;
}

/** The form that adds or edits one config object. A name is part of a path, so only a new one's can be typed. */
export function ObjectDialog<K extends Kind, Values extends Fields>(props: ObjectDialogProps<K, Values>): ReactElement {
  const { kind, what, parent, object, attributes = (values: Values): Fields => values } = props;
  const config = useStagedConfig();
  // As the form opened: against a newer state, the fields that the user leaves alone would undo another's change.
  const [before] = useState<Fields | undefined>(object?.attributes);
  const taken = new Set(props.taken ?? listObjects(config, parent, kind).keys());
  const resulting = (values: Values): Fields => {
    const edited = attributes(values);
    const untouched = Object.entries(before ?? {}).filter(([name]) => !(name in edited));
    return { ...Object.fromEntries(untouched), ...given(edited) };
  };
  const form = useForm(
    props.initial,
    (values) =>
      ({
        ...schemaErrors(ATTRIBUTES[kind], resulting(values)),
        ...given(props.validate?.(values) ?? {}),
      }) as Errors<Values>,
  );
  const suggested = props.suggestName && freeName(props.suggestName(form.values), taken);
  const naming = useForm(
    { name: object?.name ?? props.fixedName ?? '', description: String(before?.description ?? '') },
    ({ name }) => ({
      name: object ? undefined : checkName(kind, name || (suggested ?? ''), taken).error,
    }),
  );
  const name = object?.name ?? checkName(kind, naming.values.name || (suggested ?? ''), taken).name;
  const owner = parent.replace(/\w+:/g, '').replaceAll(',', ' · ');
  const path = joinPath(parent, `${wordFor(kind)}:${name}`);
  const reopened = use(Reopening);
  const addsGiven = reopened !== undefined && !reopened.values;
  const held = addsGiven ? undefined : before;
  const source: FormSource = {
    form: kind,
    props: { kind, parent, object, fixedName: props.fixedName },
    values: { ...form.values, ...naming.values, name },
    adds: held ? undefined : path,
  };
  const edits = (): Edit[] => {
    const after = { ...before, description: naming.values.description, ...attributes(form.values) };
    const each = saveEdits(path, held, after);
    const whole: Edit = { method: 'set', params: { path, value: given(after) } };
    const own = props.atOnce && each.length > 1 ? [whole] : each;
    return props.edits?.(own, form.values, name) ?? own;
  };
  return (
    <StageDialog
      title={object ? `Edit ${what} ${name}` : `New ${what}`}
      form={{ check: () => [naming.check(), form.check()].every(Boolean) }}
      staged={() => ({
        label: `${held ? 'Edit' : 'Add'} ${what} ${name}${owner && ` in ${owner}`}`,
        edits: edits(),
        source: addsGiven ? undefined : source,
      })}
      onStaged={() => props.onStaged?.(name)}
      onClose={props.onClose}
    >
      {!object && !props.fixedName && (
        <TextInput
          label={props.nameLabel ?? 'Name'}
          placeholder={suggested}
          data-autofocus
          autoComplete="off"
          {...naming.text('name')}
        />
      )}
      {'description' in ATTRIBUTES[kind].shape && (
        <TextInput label="Description" placeholder="Optional" maxLength={500} {...naming.text('description')} />
      )}
      {props.children?.(form)}
    </StageDialog>
  );
}
