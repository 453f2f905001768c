/**
 * Some actions have four bytes for a field's name, and those of `reg16` to `reg31` and `xxreg4` to `xxreg7` take eight.
 * The `xreg` over the same bits has a short name, and stands in for them.
 */
import type { Action, LearnSpec, Subfield } from '../model.ts';
import { inXreg, OVERLAYS } from '../registers.ts';
import { InexpressibleError } from './faults.ts';
import { hasShortHeader } from './oxm.ts';

function short<T extends number | bigint | undefined>(part: Subfield | T): Subfield | T {
  if (typeof part !== 'object' || hasShortHeader(part.field)) return part;
  const standIn = inXreg(part);
  if (standIn || !OVERLAYS.has(part.field)) return standIn ?? part;
  throw new InexpressibleError(`This action can name bits 0 to 63 or 64 to 127 of ${part.field.name}, but not both`);
}

function shortSpec(spec: LearnSpec): LearnSpec {
  if (spec.kind === 'output') return { ...spec, from: short<never>(spec.from) };
  return { ...spec, from: short(spec.from), to: short<never>(spec.to) };
}

/** Nested actions stay as they are. */
export function withShortHeaders(action: Action): Action {
  switch (action.type) {
    case 'ct':
      return { ...action, zone: short(action.zone) };
    case 'learn':
      return { ...action, specs: action.specs.map(shortSpec) };
    case 'multipath':
      return { ...action, to: short<never>(action.to) };
    case 'bundle':
      return { ...action, to: short(action.to) };
    case 'sample':
      return {
        ...action,
        observationDomain: short(action.observationDomain),
        observationPoint: short(action.observationPoint),
      };
    default:
      return action;
  }
}
