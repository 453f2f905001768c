/** A job may use a switch or a port that its own changes of hosts bring about. That part is planned once they have. */
import { attributesOf } from '../../config/changes.ts';
import { JobError } from '../../config/errors.ts';
import { topLevelName } from '../../config/path.ts';
import type { Dpid } from '../../openflow/model.ts';
import type { RowChange } from '../../ovsdb/changes.ts';
import type { Plan } from '../plan/plan.ts';
import type { HostPlan } from './host-plan.ts';

const rowsOf = (hosts: HostPlan): RowChange[] => hosts.planned().flatMap(({ rows }) => rows);
const switchIn = ({ place }: JobError): Dpid | undefined => topLevelName('switch', { parent: place, name: '' });

function newInterfaces(hosts: HostPlan): string[] {
  return rowsOf(hosts).flatMap(({ table, before, after }) =>
    table === 'Interface' && !before ? String(after?.name) : [],
  );
}

/** The bridges that the job adds to `dial` lists. */
export function newlyDialled({ draft }: Plan): { host: string; bridge: string }[] {
  return draft.changes().flatMap(({ name, before, after }) => {
    if (!name.startsWith('ovs:')) return [];
    const [old, now] = [before, after].map((value) => [attributesOf(value).dial ?? []].flat().map(String));
    return (
      now?.filter((bridge) => !old?.includes(bridge)).map((bridge) => ({ host: name.slice('ovs:'.length), bridge })) ??
      []
    );
  });
}

/** Runs a part of the planning, and sets aside what a switch's present state keeps it from. */
export async function postponing(hosts: HostPlan, work: () => Promise<void>): Promise<void> {
  try {
    await work();
  } catch (error) {
    if (!(hosts.isInvolved && !hosts.isApplied && error instanceof JobError && switchIn(error))) throw error;
    hosts.postponed.push(error);
  }
}

/** Throws what was set aside first, unless the job's changes of hosts may cure it. */
export function requireCure(plan: Plan, hosts: HostPlan): void {
  const [error] = hosts.postponed;
  if (!error || hosts.isApplied) return;
  const bringsSwitches = (): boolean =>
    newlyDialled(plan).length > 0 ||
    rowsOf(hosts).some(({ table, after }) => after && (table === 'Bridge' || table === 'Controller'));
  if (!(error.failure === 'away' ? bringsSwitches() : newInterfaces(hosts).some((name) => error.reason.includes(name))))
    throw error;
  plan.warnings.push(`switch:${switchIn(error)}: its part of the job can be checked only once the hosts have changed`);
}

export function postponedSwitches(hosts: HostPlan): Dpid[] {
  return hosts.postponed.flatMap((error) => switchIn(error) ?? []);
}

/** Whether a name in one of the job's rules may stand for another port number once the hosts have changed. */
export function renumbersPorts(plan: Plan, hosts: HostPlan): boolean {
  const interfaces = rowsOf(hosts).filter(({ table }) => table === 'Interface');
  const leaving = new Set(interfaces.flatMap(({ before, after }) => (after ? [] : String(before?.name))));
  return (
    plan.switches.size > 0 &&
    interfaces.some(({ before, after }) => (before ? after?.ofport_request : leaving.has(String(after?.name))))
  );
}

/** A tenant's warning of a missing port may be about one that the job makes. */
export function needsSecondPlan(plan: Plan, hosts: HostPlan): boolean {
  return (
    hosts.postponed.length > 0 ||
    (plan.switches.size === 0 && plan.warnings.length > 0 && newInterfaces(hosts).length > 0)
  );
}
