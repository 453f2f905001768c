/** A JSON object or list with some members replaced. It is copied only if one differs, since a request can be large. */
export function withMembers(value: object, replace: (member: unknown, key: string) => unknown): unknown {
  if (Array.isArray(value)) {
    const items = value.map((item) => replace(item, ''));
    return items.every((item, index) => item === value[index]) ? value : items;
  }
  const fields = value as Record<string, unknown>;
  let changed: [string, unknown][] | undefined;
  for (const key in fields) {
    const member = replace(fields[key], key);
    if (member === fields[key]) continue;
    changed ??= [];
    changed.push([key, member]);
  }
  return changed ? Object.fromEntries([...Object.entries(fields), ...changed]) : value;
}
