import type { Rule } from '../../openflow/rule.ts';
import { type Dialect, sameFlow, sameGroup, sameMeter } from '../../openflow/wire/index.ts';

/** Whether `held` is what installing `wanted` leaves on a switch. */
export function isInstalled(dialect: Dialect, wanted: Rule | undefined, held: Rule | undefined): boolean {
  if (wanted?.list === 'flows' && held?.list === 'flows') {
    return wanted.flow === held.flow || sameFlow(dialect, wanted.flow, held.flow);
  }
  if (wanted?.list === 'groups' && held?.list === 'groups') return sameGroup(dialect, wanted.group, held.group);
  if (wanted?.list === 'meters' && held?.list === 'meters') return sameMeter(wanted.meter, held.meter);
  return wanted === held;
}
