/** The 32 registers, and the wider fields that lie over them. */
import { ALL_FIELDS, type Field } from './fields.ts';
import type { Subfield } from './model.ts';

/** One of two fields that share bits. `at` is where the narrower one starts in the wider. */
export interface Overlaid {
  readonly field: Field;
  readonly at: number;
}

const named = (pattern: RegExp): Field[] => ALL_FIELDS.filter(({ name }) => pattern.test(name));

const REGISTERS = named(/^reg\d/);
const XREGS = named(/^xreg/);

function registersUnder(wide: Field, index: number): [Field, Overlaid[]] {
  const count = wide.bits / 32;
  const registers = REGISTERS.slice(index * count, (index + 1) * count);
  return [wide, registers.map((field, place) => ({ field, at: wide.bits - 32 * (place + 1) }))];
}

/** The registers of each `xreg` and `xxreg`. The first holds the highest bits. */
export const OVERLAYS: ReadonlyMap<Field, readonly Overlaid[]> = new Map([
  ...XREGS.map(registersUnder),
  ...named(/^xxreg/).map(registersUnder),
]);

/** The `xreg` over each register, and where the register stands in it. */
export const XREG_OVER: ReadonlyMap<Field, Overlaid> = new Map(
  XREGS.flatMap((xreg) => OVERLAYS.get(xreg)?.map(({ field, at }) => [field, { field: xreg, at }] as const) ?? []),
);

/** The same bits of a register or an `xxreg` as those of an `xreg`, if one has them all. */
export function inXreg({ field, offset, bits }: Subfield): Subfield | undefined {
  const lowest = OVERLAYS.get(field)?.find(({ at }) => at <= offset) ?? { field, at: 0 };
  const xreg = XREG_OVER.get(lowest.field);
  if (!xreg) return undefined;
  const start = xreg.at + offset - lowest.at;
  return start + bits <= xreg.field.bits ? { field: xreg.field, offset: start, bits } : undefined;
}
