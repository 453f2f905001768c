import { type ChangeEvent, use, useState } from 'react';
import { Reopening } from './reopening.ts';

export type Errors<Values> = { [Name in keyof Values]?: string };
type TextField<Values> = { [Name in keyof Values]: Values[Name] extends string ? Name : never }[keyof Values];

/** Props for a field that reports its value, not an event. */
export interface Bound<Value> {
  value: Value;
  error?: string;
  onChange: (value: Value) => void;
}

export interface Form<Values> {
  readonly values: Values;
  set(change: Partial<Values>): void;
  /** Shown once the field has been changed, or the form submitted. */
  error(name: keyof Values): string | undefined;
  bind<Name extends keyof Values>(name: Name): Bound<Values[Name]>;
  /** Props for a text input. */
  text(name: TextField<Values>): {
    value: string;
    error?: string;
    onChange: (event: ChangeEvent<HTMLInputElement>) => void;
  };
  /** Shows every error, and tells whether there is none. */
  check(): boolean;
}

/** The form of an item that is opened again starts with what was typed into it. */
export function useForm<Values extends object>(
  initial: Values,
  validate: (values: Values) => Errors<Values>,
): Form<Values> {
  const reopened = use(Reopening);
  const [changed, setChanged] = useState(
    () =>
      Object.fromEntries(Object.entries(reopened?.values ?? {}).filter(([name]) => name in initial)) as Partial<Values>,
  );
  const [checked, setChecked] = useState(reopened !== undefined);
  const [start] = useState(initial);
  const values = { ...start, ...changed };
  const errors = validate(values);
  const set = (change: Partial<Values>): void => setChanged((before) => ({ ...before, ...change }));
  const error = (name: keyof Values): string | undefined =>
    checked || values[name] !== start[name] ? errors[name] : undefined;
  return {
    values,
    set,
    error,
    bind: (name) => ({
      value: values[name],
      error: error(name),
      onChange: (value) => setChanged((before) => ({ ...before, [name]: value })),
    }),
    text: (name) => ({
      value: String(values[name]),
      error: error(name),
      onChange: ({ currentTarget }) => set({ [name]: currentTarget.value } as Partial<Values>),
    }),
    check(): boolean {
      setChecked(true);
      return Object.values(errors).every((each) => each === undefined);
    },
  };
}
