/** The wire forms of a family of things, such as actions or messages, by version and by number. */
import { EXPERIMENTER } from '../fields.ts';
import type { Version } from '../model.ts';
import type { Layout } from './layout.ts';
import type { Dialect } from './writer.ts';

/** A standard type number, or a vendor's subtype. */
export type Code = number | { readonly vendor: number; readonly subtype: number };

export const nicira = (subtype: number): Code => ({ vendor: EXPERIMENTER.nicira, subtype });
export const onf = (subtype: number): Code => ({ vendor: EXPERIMENTER.onf, subtype });

/** OpenFlow versions as operators write them: one, a range, or all from one on. */
type Minor = 0 | 1 | 2 | 3 | 4 | 5;
export type Versions = `1.${Minor}` | `1.${Minor}+` | `1.${Minor}-1.${Minor}`;

export interface Form<T> {
  readonly name: string;
  readonly versions: Versions;
  readonly code: Code;
  readonly body: Layout<object>;
  /** Whether to write this value in this form. Every form is read. */
  when?(value: T, dialect: Dialect): boolean;
}

/** For forms that others send, and that Weft spells another way. */
export const readOnly = (): boolean => false;
export const withNicira = (_: unknown, dialect: Dialect): boolean => dialect.nicira === true;

function includes(versions: Versions, version: Version): boolean {
  const last = versions.endsWith('+') ? 5 : Number(versions.at(-1));
  return version - 1 >= Number(versions[2]) && version - 1 <= last;
}

/** Vendors' subtypes are small, so vendor and subtype fit one safe integer. */
function keyOf(vendor: number, subtype: number): number {
  return subtype > 0xffff ? -1 : (vendor + 1) * 0x10000 + subtype;
}

export class Forms<T> {
  private readonly byName: Map<string, Form<T>[]>[] = [];
  private readonly byCode: Map<number, Form<T>>[] = [];

  /** Where several forms fit, the first wins. */
  constructor(forms: readonly Form<T>[]) {
    for (const version of [1, 2, 3, 4, 5, 6] as const) {
      const names = new Map<string, Form<T>[]>();
      const codes = new Map<number, Form<T>>();
      for (const form of forms.filter(({ versions }) => includes(versions, version))) {
        const key = typeof form.code === 'number' ? form.code : keyOf(form.code.vendor, form.code.subtype);
        names.set(form.name, [...(names.get(form.name) ?? []), form]);
        if (!codes.has(key)) codes.set(key, form);
      }
      this.byName[version] = names;
      this.byCode[version] = codes;
    }
  }

  standard(version: Version, type: number): Form<T> | undefined {
    return this.byCode[version]?.get(type);
  }

  extension(version: Version, vendor: number, subtype: number): Form<T> | undefined {
    return this.byCode[version]?.get(keyOf(vendor, subtype));
  }

  toWrite(dialect: Dialect, name: string, value: T): Form<T> | undefined {
    const forms = this.byName[dialect.version]?.get(name);
    if (forms) for (const form of forms) if (!form.when || form.when(value, dialect)) return form;
    return undefined;
  }
}
