import { z } from 'zod';
import { PERMISSIONS } from '../../config/slices.ts';
import { text } from './params.ts';

export type Permission = (typeof PERMISSIONS)[number];

/** FlowVisor's manual gives DELEGATE as 1, and its source as 8. The first is what is listed. */
const BITS = { read: [2], write: [4], delegate: [1, 8] } as const;

/** A number, the same as text, or letters among `r`, `w` and `d`. */
export const permissions = text.transform((given, context) => {
  const bits = /^\d\d?$/.test(given) && Number(given) < 16 ? Number(given) : 0;
  const letters = /^[rwd]+$/i.test(given) ? given.toLowerCase() : '';
  const granted = PERMISSIONS.filter((one) => letters.includes(one.charAt(0)) || BITS[one].some((bit) => bits & bit));
  if (granted.length > 0) return granted;
  context.addIssue({
    code: 'custom',
    message: 'expected a sum of READ 2, WRITE 4 and DELEGATE 1 or 8; or letters among r, w and d',
  });
  return z.NEVER;
});

export function bitsOf(granted: readonly Permission[]): number {
  return granted.reduce((sum, one) => sum + BITS[one][0], 0);
}
