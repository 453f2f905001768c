/** What a job's changes of hosts would do to the switches. It only reads. */
import { endpointKey } from '../../../fabric/network.ts';
import type { Alterations } from '../../plan/alterations.ts';
import { switchesOf } from '../bridges.ts';
import { Findings } from './findings.ts';
import { HostChange, type HostDatabase, type Surroundings } from './host-change.ts';
import { judgeInterfaces } from './interfaces.ts';
import { judgeMirrors } from './mirroring.ts';
import { judgePatches } from './patches.ts';
import { judgeSettings } from './settings.ts';
import { judgeBridges } from './switches.ts';
import { judgeTunnels, type Locate } from './tunnels.ts';

export type { HostDatabase, KnownSwitch, Surroundings } from './host-change.ts';

/** `others` are the hosts that the job leaves alone. One is read only if a changed tunnel ends there. */
export function alterationsOf(
  changed: readonly HostDatabase[],
  others: readonly HostDatabase[],
  around: Surroundings,
): Alterations {
  const hosts = changed.map((database) => new HostChange(database, around));
  const read = new Map(hosts.map((host) => [host.database, host]));
  const locate: Locate = (end) => {
    const database =
      hosts.find(({ switches }) => [...switches.values()].includes(end.dpid))?.database ??
      others.find(({ graph }) => switchesOf(graph).includes(end.dpid));
    if (!database) return undefined;
    const host = read.get(database) ?? new HostChange(database, around);
    read.set(database, host);
    const old = [...host.before.interfaces.values()].find(({ name }) => {
      const found = host.endOf(name);
      return found && endpointKey(found) === endpointKey(end);
    });
    return old && { host, old };
  };
  const findings = new Findings();
  for (const host of hosts) {
    judgeBridges(host, findings);
    judgeInterfaces(host, findings);
    judgePatches(host, findings);
    judgeTunnels(host, locate, findings);
    judgeMirrors(host, findings);
    judgeSettings(host, findings);
  }
  return findings.alterations();
}
