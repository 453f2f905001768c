/** A staged object that gets another name takes along what the tray does to it and inside it. */
import type { TrayItem } from '../tray/useTray.ts';
import { type FormSource, sourceOf } from './reopening.ts';
import type { StagedObject } from './stagedConfig.ts';

const nameIn = (path: string): string => path.replace(/^(.*,)?\w+:/, '');

export function movedItem(item: TrayItem, from: string, to: string): TrayItem {
  const moved = (path: string): string => (`${path},`.startsWith(`${from},`) ? to + path.slice(from.length) : path);
  if (item.edits.every(({ params }) => moved(params.path) === params.path)) return item;
  const movedSource = ({ form, props, values, adds }: FormSource): FormSource => {
    const object = props.object as StagedObject<'vtn'> | undefined;
    return {
      form,
      props: {
        ...props,
        ...(typeof props.parent === 'string' && { parent: moved(props.parent) }),
        ...(object && { object: { ...object, path: moved(object.path), name: nameIn(moved(object.path)) } }),
      },
      values: adds === from ? { ...values, name: nameIn(to) } : values,
      adds: adds && moved(adds),
    };
  };
  const source = sourceOf(item);
  const words = item.label.split(' ');
  const at = words.indexOf(nameIn(from));
  return {
    ...item,
    label: (at < 0 ? words : words.with(at, nameIn(to))).join(' '),
    edits: item.edits.map(
      (edit) => ({ ...edit, params: { ...edit.params, path: moved(edit.params.path) } }) as typeof edit,
    ),
    source: source && movedSource(source),
  };
}
