/** Values that a job may write and nobody may read back, such as an IPsec tunnel's `options:psk`. */
import { isRecord } from './values.ts';

/** Stands for a secret in all that Weft shows. Given back in a job, it leaves the secret as it is. */
export const HIDDEN = '(hidden)';
const CHANGED = '(hidden, changed)';

/** Open vSwitch itself has only `psk`; other programs keep theirs in `external_ids` and `other_config`. */
const SECRET_KEY = /(^|[-_.:])(psk|password|passwd|passphrase|secret|token)$/i;

export function isSecret(key: string): boolean {
  return SECRET_KEY.test(key);
}

export function isHidden(value: unknown): boolean {
  return value === HIDDEN || value === CHANGED;
}

type Columns = Readonly<Record<string, unknown>>;

/** A row's columns, with their maps' secrets hidden. One that differs from that in `earlier` says so. */
export function concealed<Row extends Columns>(row: Row, earlier?: Columns): Row {
  let shown = row;
  for (const name in row) {
    const map = row[name];
    if (!isRecord(map)) continue;
    const old = earlier?.[name];
    const hidden = Object.keys(map)
      .filter(isSecret)
      .map((key) => [key, isRecord(old) && key in old && old[key] !== map[key] ? CHANGED : HIDDEN]);
    if (hidden.length > 0) shown = { ...shown, [name]: { ...map, ...Object.fromEntries(hidden) } };
  }
  return shown;
}
