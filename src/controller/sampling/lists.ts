/** Maps of short lists, none of which is empty. */

export function append<Key, Value>(lists: Map<Key, Value[]>, key: Key, value: Value): void {
  const list = lists.get(key);
  if (list) list.push(value);
  else lists.set(key, [value]);
}

export function remove<Key, Value>(lists: Map<Key, Value[]>, key: Key, value: Value): void {
  const others = lists.get(key)?.filter((one) => one !== value);
  if (others?.length) lists.set(key, others);
  else lists.delete(key);
}
