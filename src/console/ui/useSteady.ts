import { useState } from 'react';

/** The same object for as long as it says the same. */
export function useSteady<Value>(value: Value): Value {
  const [held, hold] = useState(value);
  if (JSON.stringify(held) === JSON.stringify(value)) return held;
  hold(value);
  return value;
}
