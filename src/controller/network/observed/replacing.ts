function textOf(value: unknown): string | undefined {
  return JSON.stringify(value, (_, part) =>
    typeof part === 'bigint' ? String(part) : part instanceof Map ? [...part] : part,
  );
}

/** Makes `held` equal to `wanted`, keeps each value that says the same, and gives the keys that have changed. */
export function replaceAll<Value>(held: Map<string, Value>, wanted: ReadonlyMap<string, Value>): string[] {
  const changed = [...held.keys()].filter((key) => !wanted.has(key) && held.delete(key));
  for (const [key, value] of wanted) {
    const old = held.get(key);
    if (old === value || textOf(old) === textOf(value)) continue;
    held.set(key, value);
    changed.push(key);
  }
  return changed;
}
