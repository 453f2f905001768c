import type { Rule } from '../../config/services/schema.ts';

/** A value that is yet to be checked may be one text in place of a list. */
export function listed(values: unknown): string {
  return [values ?? []].flat().join(', ') || 'nobody';
}

export function ruleText({ action, src, dst, prt }: Partial<Record<keyof Rule, unknown>>): string {
  return `${action} ${listed(prt)}${listed(src) === 'user' ? '' : ` from ${listed(src)}`} to ${listed(dst)}`;
}
