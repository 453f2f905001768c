/** Where config names a switch, and perhaps one of its ports. */
import { isRecord } from '../ovsdb/values.ts';

export interface SwitchReference {
  readonly switch: string;
  readonly port?: string;
}

type Follow = (reference: SwitchReference) => SwitchReference;

/** No object lies deeper, so a value that does is refused later. */
const MAX_DEPTH = 12;

/** `switch:…` or `datapath:…`, as a step of a path or a key of a value. */
export function stepWithSwitch(step: string, follow: Follow): string {
  return step.replace(/^(\s*(?:switch|datapath):)(.*)$/s, (_, kind, id) => kind + follow({ switch: id }).switch);
}

/** The value of the attribute or object `key`, with each switch in it as `follow` gives it. It may be unchecked. */
export function withSwitches(key: string, value: unknown, follow: Follow, depth = 0): unknown {
  if (depth > MAX_DEPTH) return value;
  if (typeof value === 'string') return inText(key, value, follow);
  if (Array.isArray(value)) return value.map((item) => withSwitches(key, item, follow, depth + 1));
  if (!isRecord(value)) return value;
  const { switch: id, port } = value;
  if (typeof id === 'string' && typeof port === 'string') return { ...value, ...follow({ switch: id, port }) };
  return Object.fromEntries(
    Object.entries(value).map(([inner, content]) => [
      stepWithSwitch(inner, follow),
      withSwitches(inner, content, follow, depth + 1),
    ]),
  );
}

function inText(key: string, text: string, follow: Follow): string {
  if (key === 'switch' || key === 'switches') return follow({ switch: text }).switch;
  const [, id, port] = (/^(from|to|via)$/.test(key) && /^\s*switch:([^,]+)(?:,port:(.+))?$/.exec(text)) || [];
  if (id === undefined) return text;
  const end = follow({ switch: id, port });
  return `switch:${end.switch}${end.port === undefined ? '' : `,port:${end.port}`}`;
}
