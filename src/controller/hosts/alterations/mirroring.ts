/** Mirrors that come, go or change, also by a change of their ports. */
import type { Dpid } from '../../../openflow/model.ts';
import type { Entry } from '../../../ovsdb/graph.ts';
import type { Mirror } from '../../../pipeline/index.ts';
import { areSameMirrors, mirrorsOn, portNumberOf, reservedPorts } from '../mirrors.ts';
import type { Findings } from './findings.ts';
import { type HostChange, nameOf, type Side } from './host-change.ts';

export function judgeMirrors(host: HostChange, findings: Findings): void {
  const numberAfter = (entry: Entry): number | undefined => {
    const old = host.kept(nameOf(entry)) && host.before.interfaces.get(nameOf(entry));
    return old && portNumberOf(old.entry);
  };
  for (const [name, old] of host.before.bridges) {
    const [now, dpid] = [host.after.bridges.get(name), host.switches.get(name)];
    if (!now) continue;
    const had = mirrorsOn(host.name, host.before.graph, old);
    const has = mirrorsOn(host.name, host.after.graph, now, numberAfter);
    const isSame = areSameMirrors(had, has);
    if (dpid && !isSame) findings.mirrors.set(dpid, has);
    if (dpid) judgeReserved(host, dpid, [old, had], [now, has], findings);
    const isTold = dpid ? isSame || has.every(({ output }) => output !== undefined) : isSame;
    if (!isTold || vagueOutputs(host.before, old, had, has) !== vagueOutputs(host.after, now, has, had))
      findings.unjudged(`the copies that the mirrors of ${host.bridgeTitle(old)} make`, host.switchesBehind(old));
  }
}

/** The settings that a `Mirror` without an output does not show, of those mirrors that `others` has too. */
function vagueOutputs({ graph }: Side, bridge: Entry, mirrors: readonly Mirror[], others: readonly Mirror[]): string {
  const isVague = (list: readonly Mirror[]): boolean => list.some(({ output }) => output === undefined);
  if (!isVague(mirrors) || !isVague(others)) return '';
  const settings = graph.membersOf(bridge, 'mirrors').map((mirror) => {
    const { output_vlan, snaplen, select_vlan } = mirror.row;
    return JSON.stringify([graph.membersOf(mirror, 'output_port').map(nameOf), output_vlan, snaplen, select_vlan]);
  });
  return settings.sort().join();
}

type Mirrored = readonly [bridge: Entry, mirrors: readonly Mirror[]];

/** An output port takes nothing in. A mirror's `output` says so, but not that discovery then loses or finds a link. */
function judgeReserved(host: HostChange, dpid: Dpid, before: Mirrored, after: Mirrored, findings: Findings): void {
  const namesIn = ({ graph }: Side, [bridge]: Mirrored): string[] =>
    reservedPorts(graph, bridge).flatMap((port) => graph.membersOf(port, 'interfaces').map(nameOf));
  const [had, has] = [namesIn(host.before, before), namesIn(host.after, after)];
  for (const name of [...had, ...has].filter((one) => had.includes(one) !== has.includes(one))) {
    const [old, end] = [host.before.interfaces.get(name), host.endOf(name)];
    if (!old || end?.dpid !== dpid || !host.kept(name)) continue;
    const [[, mirrors], change] = has.includes(name) ? [after, 'becomes'] : [before, 'is no longer'];
    if (mirrors.some(({ output }) => output === end.port) && !host.around.farEnd(end)) continue;
    findings.port('doubtful', end, host.cause(old.entry, `${host.title(old)} ${change} a mirror's output`));
  }
}
