/** Replies as JSON text, in which a `bigint` is a bare number with all its digits. */

export type Json = null | string | number | bigint | readonly Json[] | JsonObject;

/** Keys are our own plain names, never a user's or a switch's. A member that is `undefined` is left out. */
export interface JsonObject {
  readonly [key: string]: Json | undefined;
}

export function toJson(value: Json): string {
  if (typeof value === 'string') return JSON.stringify(value);
  if (typeof value !== 'object' || value === null) return `${value}`;
  let text = '';
  if (Array.isArray(value)) {
    for (const item of value) text += text ? `,${toJson(item)}` : toJson(item);
    return `[${text}]`;
  }
  for (const key in value) {
    const member = (value as JsonObject)[key];
    if (member !== undefined) text += `${text ? ',"' : '"'}${key}":${toJson(member)}`;
  }
  return `{${text}}`;
}

/** `{"<key>": [ ... ]}`, an item at a time. */
export function* listUnder(key: string, items: Iterable<Json>): Iterable<string> {
  yield `{"${key}":[`;
  let separator = '';
  for (const item of items) {
    yield separator + toJson(item);
    separator = ',';
  }
  yield ']}';
}
