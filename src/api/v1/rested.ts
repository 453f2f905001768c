import type { Clock } from '../../runtime/clock.ts';

/** A reading rests this many times as long as it took, which bounds its share of the processor. */
const REST_FACTOR = 20;

/** Gives the very same value until something that it depends on has changed and it has rested. A change of `urgent` ends the rest. */
export function rested<Value>(
  clock: Clock,
  dependsOn: () => readonly unknown[],
  read: () => Value,
  urgent?: () => unknown,
): () => Value {
  let last: { value: Value; versions: readonly unknown[]; at: number; rest: number; urgent: unknown } | undefined;
  return () => {
    // The system's clock may be set back.
    if (last && last.urgent === urgent?.() && Math.abs(clock.now() - last.at) < last.rest) return last.value;
    const versions = dependsOn();
    if (last?.versions.every((version, index) => version === versions[index])) return last.value;
    const at = clock.now();
    const value = read();
    last = { value, versions, at, rest: (clock.now() - at) * REST_FACTOR, urgent: urgent?.() };
    return value;
  };
}
