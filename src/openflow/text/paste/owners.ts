/** Which switch each part of a paste belongs to. Names are settled only at the end, when all of them are known. */
import { Remark } from '../notes.ts';

export interface Owner {
  readonly host?: string | undefined;
  readonly bridge?: string | undefined;
  /** The first line that belongs to it. Until there is one, it is only mentioned, and is no switch of the text. */
  line?: number;
  /** Rules stood below a heading or a command that names it, so those above are another's. */
  hasDump?: boolean;
}

const UNNAMED = 'unnamed';

/** `unix:/run/openvswitch/br0.mgmt` is `br0`, and the datapath ID `001` is `1`. */
const bridgeOf = (target: string): string =>
  /^(?:unix:)?\/(?:.*\/)?([^/]+)\.mgmt$/.exec(target)?.[1] ?? /^0*(\d+)$/.exec(target)?.[1] ?? target;

export class Owners {
  readonly unnamed: Owner = {};
  /** Mininet's `dpctl` runs on all switches. */
  readonly all: Owner = {};
  /** The hosts that commands reach from afar, which are therefore not the one that they are typed on. */
  readonly remote = new Set<string>();
  private readonly named = new Map<string, Owner>();

  of(target: string | undefined, host?: string): Owner {
    if (target === undefined && host === undefined) return this.unnamed;
    const bridge = target && bridgeOf(target);
    const key = `${host ?? ''}\n${bridge ?? ''}`;
    const owner = this.named.get(key) ?? { bridge, host };
    this.named.set(key, owner);
    return owner;
  }

  /** A bridge that several hosts have is `hv1/br-int`. Those that belong to every switch get no name. */
  names(remarks: Remark[]): Map<Owner, string> {
    const owners = [...this.named.values()].filter(({ line }) => line !== undefined);
    const hosts = new Map<string | undefined, Set<string>>();
    for (const { bridge, host } of owners)
      if (host) hosts.set(bridge, (hosts.get(bridge) ?? new Set<string>()).add(host));
    // A log names its bridge in some lines only.
    const bridges = new Map<string | undefined, string | undefined>();
    for (const { bridge, host } of owners)
      if (host && bridge) bridges.set(host, bridges.has(host) ? undefined : bridge);
    const local = new Set(owners.filter(({ host }) => !host).map(({ bridge }) => bridge));
    const isShared = (host: string, bridge: string): boolean =>
      (hosts.get(bridge)?.size ?? 0) > 1 || (this.remote.has(host) && local.has(bridge));
    const nameOf = ({ host, bridge = bridges.get(host) }: Owner): string =>
      host && bridge && isShared(host, bridge) ? `${host}/${bridge}` : (bridge ?? host ?? UNNAMED);
    const names = new Map(owners.map((owner) => [owner, nameOf(owner)]));
    const [only, another] = new Set(names.values());
    const { line } = this.unnamed;
    if (line !== undefined && only !== undefined) {
      const isApart = another !== undefined || owners.some(({ hasDump }) => hasDump);
      if (isApart) names.set(this.unnamed, UNNAMED);
      else remarks.push(new Remark('guess', `rules that name no switch belong to ${only}, the only one named`, line));
    }
    return new Map([...names].sort(([a], [b]) => (a.line ?? 0) - (b.line ?? 0)));
  }
}
