/** A lone surrogate has no UTF-8, so SQLite would give another name back. A key that has one is kept as marked JSON. */
const MARK = '\uffff';
const UNFIT = /^\uffff|\p{Surrogate}/u;

export function toKey(text: string): string {
  return UNFIT.test(text) ? MARK + JSON.stringify(text) : text;
}

export function fromKey(key: string): string {
  return key.startsWith(`${MARK}"`) && key.endsWith('"') ? JSON.parse(key.slice(1)) : key;
}
