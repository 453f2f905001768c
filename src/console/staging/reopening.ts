/** What a form keeps in the tray, and what it is told when its item is opened again. */
import { createContext } from 'react';
import type { Kind } from '../../config/schema.ts';
import type { TrayItem } from '../tray/useTray.ts';
import type { Fields } from './edits.ts';

/** A form and the props that it was opened with, all of them plain data. Most forms go by their object's kind. */
export interface Opening {
  readonly form: Kind | 'service rule' | 'slice settings' | 'quick network' | 'webhook form' | 'host form';
  readonly props: Fields;
}

export interface FormSource extends Opening {
  readonly values: Fields;
  /** Of the object that it adds. */
  readonly adds?: string;
}

export function sourceOf({ source }: Pick<TrayItem, 'source'>): FormSource | undefined {
  const isOurs = source instanceof Object && ['form', 'props', 'values'].every((key) => key in source);
  return isOurs ? (source as FormSource) : undefined;
}

export interface Reopened {
  readonly item: TrayItem;
  readonly refusal?: string;
  /** What was typed, by the name of the field. Without it, a form is given the object that the item adds. */
  readonly values?: Fields;
}

/** A form inside it sees only the items before this one, and replaces it. */
export const Reopening = createContext<Reopened | undefined>(undefined);
