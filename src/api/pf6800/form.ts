/** The fields of one of the guide's bodies, each tied to an attribute. One table serves POST, PUT and GET. */
import type { z } from 'zod';
import type { Element } from './document.ts';
import { group } from './values.ts';

type Values = Readonly<Record<string, unknown>>;

export class Field {
  constructor(
    /** Such as `action`, or `redirect.node` for part of one. */
    readonly attribute: string,
    /** `null` unsets the attribute. */
    readonly value: z.ZodType,
    readonly options: {
      spell?(value: string): string;
      /** An attribute that means nothing without this one, and so is cleared with it. */
      readonly dependent?: string;
    } = {},
  ) {}
}

export interface Fields {
  readonly [name: string]: Field | Fields;
}

/** For attributes that the guide splits or limits otherwise than config does. */
interface Conversion {
  fromConfig?(attributes: Values): Values;
  toConfig?(values: Values): Values;
}

export class Form {
  constructor(
    private readonly fields: Fields,
    private readonly conversion: Conversion = {},
  ) {}

  /** Every field is optional. */
  get shape(): z.ZodRawShape {
    return shapeOf(this.fields);
  }

  /** Leaves out what is not set, and groups in which nothing is. */
  show(attributes: Values): Element {
    return shown(this.fields, this.valuesOf(attributes));
  }

  /** `add` merges the body's fields into the attributes; `delete` clears those that it names. */
  apply(op: 'add' | 'delete', body: Values, attributes: Values = {}): Values {
    const values = this.valuesOf(attributes);
    for (const [{ attribute, options }, value] of given(this.fields, body)) {
      if (op === 'add' && value !== null) values.set(attribute, value);
      else for (const cleared of [attribute, options.dependent ?? attribute]) values.delete(cleared);
    }
    const result = nested(values);
    return this.conversion.toConfig?.(result) ?? result;
  }

  private valuesOf(attributes: Values): Map<string, unknown> {
    return new Map(flattened(this.conversion.fromConfig?.(attributes) ?? attributes));
  }
}

function shapeOf(fields: Fields): z.ZodRawShape {
  const schemaOf = (field: Field | Fields): z.ZodType => (field instanceof Field ? field.value : group(shapeOf(field)));
  return Object.fromEntries(Object.entries(fields).map(([name, field]) => [name, schemaOf(field).optional()]));
}

function isGroup(value: unknown): value is Values {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function* given(fields: Fields, body: Values): Iterable<readonly [Field, unknown]> {
  for (const [name, field] of Object.entries(fields)) {
    const value = body[name];
    if (!(field instanceof Field)) yield* given(field, isGroup(value) ? value : {});
    else if (value !== undefined) yield [field, value];
  }
}

function shown(fields: Fields, values: ReadonlyMap<string, unknown>): Element {
  const entries = Object.entries(fields).flatMap(([name, field]): [string, string | Element][] => {
    if (field instanceof Field) {
      const value = values.get(field.attribute);
      return value === undefined ? [] : [[name, field.options.spell?.(String(value)) ?? String(value)]];
    }
    const inner = shown(field, values);
    return Object.keys(inner).length > 0 ? [[name, inner]] : [];
  });
  return Object.fromEntries(entries);
}

function flattened(attributes: Values): [string, unknown][] {
  return Object.entries(attributes).flatMap(([name, value]): [string, unknown][] =>
    isGroup(value) ? Object.entries(value).map(([part, inner]) => [`${name}.${part}`, inner]) : [[name, value]],
  );
}

function nested(values: ReadonlyMap<string, unknown>): Values {
  const attributes: Record<string, unknown> = {};
  for (const [key, value] of values) {
    const [name = key, part] = key.split('.');
    if (value !== undefined) attributes[name] = part ? Object.assign({}, attributes[name], { [part]: value }) : value;
  }
  return attributes;
}
