/** An object's attributes as an operator would say them, with a line for each thing that can change by itself. */
import { ruleText } from '../services/words.ts';

export interface Line {
  readonly name?: string;
  readonly text: string;
  /** It is one of a list's plain values. */
  readonly listed?: boolean;
}

type Item = Readonly<Record<string, unknown>>;

const portText = (item: Item): string => `port ${item.port} of switch ${item.switch}`;

/** By the attribute that lists them. */
const ITEMS = new Map<string, { name: string; text: (item: Item) => string }>([
  ['rules', { name: 'rule', text: ruleText }],
  ['members', { name: 'member', text: portText }],
  ['weights', { name: 'weight', text: (item) => `${item.weight} for ${portText(item)}` }],
]);

const isItem = (value: unknown): value is Item => typeof value === 'object' && value !== null;

function inOneLine(value: unknown): string {
  if (Array.isArray(value)) return value.map(inOneLine).join(' ');
  if (!isItem(value)) return String(value);
  return Object.entries(value)
    .map(([name, held]) => `${name} ${inOneLine(held)}`)
    .join(', ');
}

function linesAt(name: string, value: unknown): Line[] {
  const known = ITEMS.get(name);
  if (!isItem(value)) return [{ name, text: String(value) }];
  if (Object.keys(value).length === 0) return known ? [] : [{ name, text: 'none' }];
  if (!Array.isArray(value) && !known) return attributeLines(value, `${name} › `);
  return [value].flat().map((item: unknown) => {
    if (!isItem(item)) return { name, text: String(item), listed: true };
    return known ? { name: known.name, text: known.text(item) } : { name, text: inOneLine(item) };
  });
}

export function attributeLines(attributes: Item, within = ''): Line[] {
  return Object.entries(attributes).flatMap(([name, value]) => linesAt(within + name, value));
}
