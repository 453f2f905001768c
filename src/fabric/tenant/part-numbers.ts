import { JobError } from '../../config/errors.ts';
import { MAX_PARTS } from '../layout.ts';

/** FNV-1a. */
export function hashOf(text: string): number {
  let hash = 0x811c9dc5;
  for (let index = 0; index < text.length; index++) hash = Math.imul(hash ^ text.charCodeAt(index), 0x01000193);
  return hash >>> 0;
}

/**
 * Numbers a VTN's parts for metadata. They never leave a switch, so nothing need remember them; coming from origins,
 * they stay as they are when other parts come and go.
 */
export function numberParts(names: Iterable<string>): (name: string) => number {
  const numbers = new Map<string, number>();
  const used = new Set<number>();
  for (const name of [...new Set(names)].sort()) {
    if (used.size === MAX_PARTS)
      throw new JobError('', `a VTN can have ${MAX_PARTS} vLinks, VLAN maps, vRouters and next hops`);
    let number = (hashOf(name) % MAX_PARTS) + 1;
    while (used.has(number)) number = (number % MAX_PARTS) + 1;
    used.add(number);
    numbers.set(name, number);
  }
  return (name) => numbers.get(name) ?? 0;
}
