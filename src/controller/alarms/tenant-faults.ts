/** Each tenant's faults, also those that are folded under another's alarm. */
import type { Fault } from '../network/fault.ts';
import type { Finding } from './survey.ts';

export interface TenantFault extends Fault {
  /** The ID of the alarm that shows it. It has none while its cause is in doubt. */
  readonly alarm?: string;
}

export type TenantFaults = ReadonlyMap<string, readonly TenantFault[]>;

/** A tenant whose faults are the same as `before` keeps its list, so that a change can be told by identity. */
export function byTenant(findings: readonly Finding[], shown: readonly Fault[], before: TenantFaults): TenantFaults {
  const alarms = new Set(shown.map(({ id }) => id));
  const lists = new Map<string, TenantFault[]>();
  for (const { fault, culprit } of findings) {
    if (fault.subject.type !== 'tenant') continue;
    const list = lists.get(fault.subject.id) ?? [];
    lists.set(fault.subject.id, list);
    list.push({ ...fault, alarm: alarms.has(fault.id) ? fault.id : culprit?.alarm });
  }
  return new Map(
    Array.from(lists, ([name, list]) => {
      const old = before.get(name);
      return [name, old && JSON.stringify(old) === JSON.stringify(list) ? old : list];
    }),
  );
}
