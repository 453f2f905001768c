/** Stored rules in today's spelling. A Weft that lacked a field or an action stored it by its number, or as bytes. */
import { flowOfKey, formatRule, storedRule } from './rule.ts';
import { SAMPLE4_HEADER } from './text/actions/raw.ts';
import { flowKey, TextError } from './text/index.ts';

/** Spares all other rules the parsing. */
const MAY_BE_OUTDATED = new RegExp(`oxm_|${SAMPLE4_HEADER}`);

function respelled(text: string, respell: () => string): string {
  try {
    return MAY_BE_OUTDATED.test(text) ? respell() : text;
  } catch (error) {
    // Two opaque fields may give one register two values.
    if (error instanceof TextError) return text;
    throw error;
  }
}

export function respelledKey(key: string): string {
  return respelled(key, () => flowKey(flowOfKey(key)));
}

export function respelledText(key: string, text: string): string {
  return respelled(text, () => formatRule(storedRule(respelledKey(key), text)));
}
