import { Text } from '@mantine/core';
import { type ReactElement, useState } from 'react';
import type { Kind } from '../../config/schema.ts';
import type { Fields } from './edits.ts';
import { attributesOf, FieldRows, initialValues, type Rows, type Values } from './fieldRows.tsx';
import { ObjectDialog, type ObjectDialogProps } from './ObjectDialog.tsx';

export interface FieldsDialogProps<K extends Kind>
  extends Omit<ObjectDialogProps<K, Values>, 'initial' | 'attributes' | 'children'> {
  rows: Rows | ((values: Partial<Values>) => Rows);
  /** The object's attributes, where they are not just what the fields hold. */
  finish?: (fields: Fields) => Fields;
  note?: string;
}

/** An `ObjectDialog` whose fields are its object's attributes. */
export function FieldsDialog<K extends Kind>({ rows, finish, note, ...props }: FieldsDialogProps<K>): ReactElement {
  const rowsFor = (values: Partial<Values>): Rows => (typeof rows === 'function' ? rows(values) : rows);
  const [before] = useState<Fields | undefined>(props.object?.attributes);
  return (
    <ObjectDialog<K, Values>
      {...props}
      initial={initialValues(rowsFor({}), before)}
      attributes={(values) => {
        const fields = attributesOf(rowsFor(values), values, before);
        return finish?.(fields) ?? fields;
      }}
    >
      {(form) => (
        <>
          <FieldRows rows={rowsFor(form.values)} form={form} />
          {note && (
            <Text size="xs" c="dimmed">
              {note}
            </Text>
          )}
        </>
      )}
    </ObjectDialog>
  );
}
