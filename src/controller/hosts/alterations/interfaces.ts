/** Interfaces that go, come, move, or become something else. */
import { widenPort } from '../../../openflow/match.ts';
import type { Findings } from './findings.ts';
import { type HostChange, type Interface, isTunnel, nameOf } from './host-change.ts';

export function judgeInterfaces(host: HostChange, findings: Findings): void {
  const arrivals = [...host.after.interfaces.values()].filter(({ name }) => !host.kept(name));
  for (const old of host.before.interfaces.values()) {
    const now = host.kept(old.name);
    if (now) judgeKept(host, old, now, findings);
    else judgeLeaving(host, old, arrivals, findings);
  }
  for (const now of arrivals) judgeArriving(host, now, findings);
}

function whereTo(old: Interface, now: Interface | undefined): string {
  if (!now) return 'is deleted';
  return nameOf(now.bridge) === nameOf(old.bridge)
    ? `becomes port ${now.entry.row.ofport_request}`
    : `moves to bridge ${nameOf(now.bridge)}`;
}

function judgeLeaving(host: HostChange, old: Interface, arrivals: readonly Interface[], findings: Findings): void {
  const bridge = nameOf(old.bridge);
  if (!host.after.bridges.has(bridge)) return;
  if (!host.switches.has(bridge))
    findings.grave(`the ports of ${host.bridgeTitle(old.bridge)}`, host.switchesBehind(old.bridge));
  const [end, now] = [host.endOf(old.name), host.after.interfaces.get(old.name)];
  if (!end) return;
  const heir = arrivals.find(
    (one) => nameOf(one.bridge) === bridge && one.entry.row.ofport_request === old.entry.row.ofport,
  );
  const why = `${host.title(old)} ${whereTo(old, now)}${heir ? `, and ${heir.name} takes its number` : ''}`;
  const cause = host.cause(old.entry, why);
  findings.port(heir ? 'doubtful' : 'dead', end, cause);
  findings.farPort(now || heir ? 'doubtful' : 'dead', host.around.farEnd(end), cause);
}

function judgeKept(host: HostChange, old: Interface, now: Interface, findings: Findings): void {
  const isRetyped = old.type !== now.type && !(isTunnel(old) && isTunnel(now));
  if (!isRetyped && nameOf(old.port) === nameOf(now.port)) return;
  const change = isRetyped ? `gets the type ${now.type}` : `moves to port ${nameOf(now.port)}`;
  const [end, cause] = [host.endOf(old.name), host.cause(old.entry, `${host.title(old)} ${change}`)];
  if (!end) findings.grave(`${host.title(old)}, which ${change}`, host.switchesBehind(old.bridge));
  findings.port('doubtful', end, cause);
  findings.farPort('doubtful', end && host.around.farEnd(end), cause);
}

/** A dummy interface with a stream is a cable to another. */
function leadsToSwitch(one: Interface): boolean {
  return isTunnel(one) || one.type === 'patch' || one.options.has('stream') || one.options.has('pstream');
}

function judgeArriving(host: HostChange, now: Interface, findings: Findings): void {
  const { bridge, name, entry } = now;
  const [old, known] = [host.before.interfaces.get(name), host.switchOf(bridge)];
  const doubt = (what: string): void => findings.unjudged(what, host.switchesBehind(bridge));
  const request = entry.row.ofport_request;
  if (old) doubt(`what ${host.title(old)} carries once it ${whereTo(old, now)}`);
  else if (leadsToSwitch(now)) doubt(`where the new ${host.title(now)} leads`);
  else if (request !== undefined && known?.sendsTo(widenPort(Number(request))))
    doubt(`the new ${host.title(now)}, to whose number ${request} rules already send`);
  else if (!known && host.hasTunnels && name !== nameOf(bridge)) doubt(`the ports of ${host.bridgeTitle(bridge)}`);
}
