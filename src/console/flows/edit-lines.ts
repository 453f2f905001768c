/** The lines of staged edits of flows, groups and meters. */
import type { Edit } from '../../config/request.ts';
import { RULE_LISTS, type RuleList } from '../../config/schema.ts';
import { parseDpid } from '../../openflow/addresses.ts';

export interface RulePlace {
  /** The datapath ID; or, in a job that came through the API, perhaps the switch's name. */
  readonly device: string;
  readonly list: RuleList;
}

export interface EditLine {
  /** As the server counts it. */
  readonly number: number;
  readonly text: string;
}

export function rulePlaceOf(path: string): RulePlace | undefined {
  const [, device, name] = /^switch:([^,]+),\s*(\w+)$/.exec(path) ?? [];
  const list = RULE_LISTS.find((each) => each === name);
  return device && list ? { device: parseDpid(device) ?? device, list } : undefined;
}

export function linesOf({ params: { value, line_numbers } }: Edit): EditLine[] {
  const texts: unknown[] = typeof value === 'string' ? value.split(/\r?\n/) : [value ?? []].flat();
  return texts.map((text, index) => ({ number: line_numbers?.[index] ?? index + 1, text: String(text) }));
}

/** The text of an edit that has just one line. */
export function onlyLineOf(edit: Edit): string | undefined {
  const [only, other] = linesOf(edit);
  return other ? undefined : only?.text;
}

export function saysSomething({ text }: EditLine): boolean {
  return !/^\s*(#|$)/.test(text);
}
