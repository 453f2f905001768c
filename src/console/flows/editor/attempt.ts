import { TextError } from '../../../openflow/text/index.ts';

export type Attempt<Value> = { value: Value; error?: never } | { value?: never; error: TextError };

/** Bad text is an everyday state of an input, so it becomes a value. */
export function attempt<Value>(read: () => Value): Attempt<Value> {
  try {
    return { value: read() };
  } catch (error) {
    if (error instanceof TextError) return { error };
    throw error;
  }
}
