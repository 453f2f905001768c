/** Patch ports that lose their peer, or get another. */
import type { Findings } from './findings.ts';
import { type HostChange, type Interface, nameOf, type Side } from './host-change.ts';

/** A patch works only if each end names the other, and both are on one datapath. */
function peerOf(side: Side, one: Interface): Interface | undefined {
  const datapathOf = ({ bridge }: Interface): unknown => bridge.row.datapath_type || 'system';
  const peer = side.interfaces.get(one.options.get('peer') ?? '');
  const isMutual = peer?.type === 'patch' && peer !== one && peer.options.get('peer') === one.name;
  return isMutual && datapathOf(peer) === datapathOf(one) ? peer : undefined;
}

export function judgePatches(host: HostChange, findings: Findings): void {
  for (const old of host.before.interfaces.values()) {
    const now = host.kept(old.name);
    if (old.type === 'patch' && now?.type === 'patch') judgePatch(host, old, now, findings);
  }
}

function judgePatch(host: HostChange, old: Interface, now: Interface, findings: Findings): void {
  const [had, has] = [peerOf(host.before, old), peerOf(host.after, now)];
  if (had?.name === has?.name && (!has || host.kept(has.name))) return;
  const [end, title] = [host.endOf(old.name), host.title(old)];
  const far = has && host.kept(has.name) && host.endOf(has.name);
  if (!end) findings.unjudged(`the peer of ${title}`, host.switchesBehind(old.bridge));
  else if (!has) findings.port('dead', end, host.cause(old.entry, `${title} loses its peer ${had?.name}`));
  else if (!far) {
    const why = `${title} leads to ${has.name} on bridge ${nameOf(has.bridge)}`;
    findings.port('doubtful', end, host.cause(old.entry, why));
  } else {
    if (old.name < has.name || host.before.interfaces.get(has.name)?.type !== 'patch')
      findings.newLinks.push([end, far]);
    // No port goes down, so Weft goes on using the old link until its probes have failed.
    if (host.around.farEnd(end))
      findings.unjudged(`the seconds until Weft finds the new link of ${title}`, [end.dpid, far.dpid]);
  }
}
