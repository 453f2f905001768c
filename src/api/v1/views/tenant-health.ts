/** A tenant's health: what the alarms have found in it, and what its own objects lack. */
import { portMapFault } from '../../../controller/network/outages.ts';
import type { State } from '../../state.ts';
import { type Health, type HealthFault, MOST_FAULTS } from '../contract/health.ts';
import type { Tenant } from '../contract/network.ts';

type Objects = Omit<Tenant, 'health' | 'fault'>;

/** A vLink only repeats the fault of one of its ends. A VLAN map's ports raise no alarm, but their stations are cut off. */
function* lacks({ config, network }: State, tenant: Objects): Iterable<string> {
  const named = (what: string, { name, fault }: { name: string; fault?: string }, owner = tenant.name): string[] =>
    fault ? [`${what} ${name} of ${owner}: ${fault}`] : [];
  for (const external of tenant.vexternals) yield* named('vExternal', external);
  for (const external of tenant.generated)
    yield* named('vExternal', { ...external, fault: portMapFault(config, network, external) });
  for (const { name, interfaces, routes } of tenant.vrouters) {
    for (const face of interfaces) yield* named('Interface', face, `vRouter ${name}`);
    for (const route of routes) yield* named('Route', route, `vRouter ${name}`);
  }
}

/** A message begins by naming what it is about. */
const objectOf = (message: string): string => message.split(': ', 1).join();

export function healthOf(state: State, tenant: Objects): Health {
  const found = state.alarms.tenantFaults().get(tenant.name) ?? [];
  const told = new Set(found.map(({ message }) => objectOf(message)));
  const faults: HealthFault[] = [
    ...found.map(({ severity, message, alarm }) => ({ severity, message, alarm })),
    ...[...lacks(state, tenant)]
      .filter((message) => !told.has(objectOf(message)))
      .map((message) => ({ severity: 'warning', message }) as const),
  ].sort((a, b) => a.severity.localeCompare(b.severity));
  const nodes = tenant.vbridges.length + tenant.vrouters.length + tenant.vexternals.length;
  return {
    state: faults[0]?.severity ?? (nodes > 0 ? 'up' : 'empty'),
    total: faults.length,
    faults: faults.slice(0, MOST_FAULTS),
  };
}
