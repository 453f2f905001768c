/** The parts of an OpenAPI 3.1 document that the reference shows. */

export interface Schema {
  readonly $ref?: string;
  readonly type?: string | readonly string[];
  readonly description?: string;
  readonly default?: unknown;
  readonly const?: unknown;
  readonly enum?: readonly unknown[];
  readonly items?: Schema;
  readonly prefixItems?: readonly Schema[];
  readonly properties?: Readonly<Record<string, Schema>>;
  readonly additionalProperties?: Schema | boolean;
  readonly required?: readonly string[];
  readonly anyOf?: readonly Schema[];
  readonly oneOf?: readonly Schema[];
  readonly allOf?: readonly Schema[];
}

export interface Message {
  readonly description?: string;
  readonly content?: Readonly<Record<string, { readonly schema?: Schema }>>;
}

export interface Parameter {
  readonly name: string;
  readonly in: string;
  readonly required?: boolean;
  readonly description?: string;
  readonly schema?: Schema;
}

interface Operation {
  readonly summary?: string;
  readonly tags?: readonly string[];
  readonly parameters?: readonly Parameter[];
  readonly requestBody?: Message;
  readonly responses?: Readonly<Record<string, Message>>;
}

export interface OpenApi {
  readonly info: { readonly version: string };
  readonly paths: Readonly<Record<string, Readonly<Record<string, Operation>>>>;
}

export interface Route extends Operation {
  readonly method: string;
  readonly path: string;
}

export function routesIn({ paths }: OpenApi): Route[] {
  return Object.entries(paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, operation]) => ({ ...operation, path, method: method.toUpperCase() })),
  );
}

/** As a TypeScript type. */
export function typeOf(schema: Schema = {}, indent = ''): string {
  const inner = (one?: Schema): string => typeOf(one, indent);
  const choices = schema.anyOf ?? schema.oneOf;
  if (schema.$ref) return schema.$ref.replace(/^.*\//, '');
  if (choices) return choices.map(inner).join(' | ');
  if (schema.allOf) return schema.allOf.map(inner).join(' & ');
  if (schema.enum) return schema.enum.map((value) => JSON.stringify(value)).join(' | ');
  if ('const' in schema) return JSON.stringify(schema.const);
  const named = (type: string): string => {
    if (type === 'object') return objectOf(schema, indent);
    if (type !== 'array') return type;
    if (schema.prefixItems) return `[${schema.prefixItems.map(inner).join(', ')}]`;
    const item = inner(schema.items);
    return /^(\w+|\{\n.*\})$/s.test(item) && !item.includes(`\n${indent}} `) ? `${item}[]` : `(${item})[]`;
  };
  return [schema.type ?? 'unknown'].flat().map(named).join(' | ');
}

function objectOf({ properties = {}, required = [], additionalProperties }: Schema, indent: string): string {
  const deeper = `${indent}  `;
  const lines = Object.entries(properties).map(([name, field]) => {
    const remark = remarkOn(field);
    return `${name}${required.includes(name) ? '' : '?'}: ${typeOf(field, deeper)}${remark && `  // ${remark}`}`;
  });
  if (typeof additionalProperties === 'object') lines.push(`[name]: ${typeOf(additionalProperties, deeper)}`);
  return lines.length === 0 ? '{}' : `{\n${lines.map((line) => deeper + line).join('\n')}\n${indent}}`;
}

export function remarkOn(schema: Schema = {}): string {
  const fallback = schema.default === undefined ? undefined : `By default ${JSON.stringify(schema.default)}`;
  return [schema.description, fallback].filter(Boolean).join('. ');
}
