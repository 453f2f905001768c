/** A switch reports all ones for a counter that it does not keep (OpenFlow 1.5.1, section 5.9). */
export const NOT_COUNTED = 0xffffffffffffffffn;

/** What a counter adds to a sum. */
export function counted(count: bigint): bigint {
  return count === NOT_COUNTED ? 0n : count;
}

/** In decimal, or `undefined` if it is not available. */
export function countText(count: bigint | undefined): string | undefined {
  return count === NOT_COUNTED ? undefined : count?.toString();
}
