/** Forms' values as edits. */
import type { Edit } from '../../config/request.ts';

export type Fields = Readonly<Record<string, unknown>>;

/** An empty field is an attribute that is not set. */
export function given(fields: Fields): Fields {
  const isEmpty = (value: unknown): boolean =>
    value === undefined || value === '' || (Array.isArray(value) && value.length === 0);
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => !isEmpty(value)));
}

export function optionalNumber(text: string): number | undefined {
  return text === '' ? undefined : Number(text);
}

export function deleteEdit(path: string): Edit {
  return { method: 'delete', params: { path } };
}

export function addEdit(path: string, fields: Fields): Edit {
  return { method: 'add', params: { path, value: given(fields) } };
}

/** One edit for each attribute in `after` that differs: `set` on the object would replace its children too. */
export function attributeEdits(path: string, before: Fields, after: Fields): Edit[] {
  const values = given(after);
  return Object.keys(after)
    .filter((name) => JSON.stringify(values[name]) !== JSON.stringify(given(before)[name]))
    .map((name): Edit => {
      const params = { path: `${path},${name}` };
      return name in values
        ? { method: 'set', params: { ...params, value: values[name] } }
        : { method: 'delete', params };
    });
}

/** `before` is `undefined` for a new object. */
export function saveEdits(path: string, before: Fields | undefined, after: Fields): Edit[] {
  return before ? attributeEdits(path, before, after) : [addEdit(path, after)];
}
