/** Which host a tunnel's `remote_ip` stands for. No table of Open vSwitch lists a host's own addresses. */
import { isLoopback } from '../../config/listeners.ts';
import { parsePrefix } from '../../config/prefix.ts';
import type { HostAddress } from '../network/observed/bridges.ts';
import { plainAddress } from '../network/observed/tunnel-end.ts';
import { portsOn, type ReadHost } from './host-rows.ts';

type Claim = readonly [address: string | undefined, host: string | undefined, evidence: string];

const REACHED = 'Weft reaches its database there';

const isAddress = (text: string | undefined): text is string => parsePrefix(text ?? '') !== undefined;

/** The surest first. */
function* claimsOf(hosts: readonly ReadHost[]): Iterable<Claim[]> {
  yield hosts.flatMap((host) =>
    ['ovn-encap-ip', 'weft-addresses'].flatMap(
      (key) =>
        host.externalIds
          .get(key)
          ?.split(',')
          .map((one): Claim => [one, host.name, `it is its ${key}`]) ?? [],
    ),
  );
  yield hosts.flatMap((host) =>
    portsOn(host).map(({ tunnel, name }): Claim => [tunnel?.local, host.name, `it is the local_ip of its ${name}`]),
  );
  const named = new Map(hosts.map(({ externalIds, name }) => [externalIds.get('system-id'), name]));
  yield hosts.flatMap(({ chassisAt }) =>
    Array.from(chassisAt, ([address, chassis]): Claim => [address, named.get(chassis), 'OVN has its chassis there']),
  );
  yield hosts
    .filter(({ reachedAt }) => !isLoopback(reachedAt ?? ''))
    .map(({ reachedAt, name }): Claim => [reachedAt, name, REACHED]);
}

/** An address that two hosts claim alike is neither's. */
function stated(hosts: readonly ReadHost[]): Map<string, HostAddress | undefined> {
  const known = new Map<string, HostAddress | undefined>();
  for (const claims of claimsOf(hosts)) {
    const surer = new Set(known.keys());
    for (const [text, host, evidence] of claims) {
      const address = text && plainAddress(text);
      if (!host || !isAddress(address) || surer.has(address)) continue;
      if (!known.has(address)) known.set(address, { address, host, inferred: false, evidence });
      else if (known.get(address)?.host !== host) known.set(address, undefined);
    }
  }
  return known;
}

/**
 * Tunnels come in pairs, so the hosts that point at an address are those that its owner points back at. An address goes
 * to the one host that could do so; each answer may settle others. Keys are left out of it: wrong ones are what an
 * operator looks for, and must not make a link of their own.
 */
function infer(hosts: readonly ReadHost[], known: Map<string, HostAddress | undefined>): void {
  const remotes = new Map(
    hosts.map((host) => [
      host.name,
      new Set(
        portsOn(host)
          .map(({ tunnel }) => tunnel?.remote)
          .filter(isAddress),
      ),
    ]),
  );
  const callers = new Map<string, string[]>();
  for (const [host, addresses] of remotes)
    for (const address of addresses)
      if (!known.has(address)) callers.set(address, [...(callers.get(address) ?? []), host]);
  // A host that names its own tunnel address is not guessed to have another.
  const outspoken = new Set(
    [...known.values()].flatMap((owner) => (owner && owner.evidence !== REACHED ? owner.host : [])),
  );
  const pointsAt = (host: string, address: string): boolean => remotes.get(host)?.has(address) ?? false;
  const mayOwn = (host: string, address: string, from: readonly string[]): boolean => {
    if (outspoken.has(host) || pointsAt(host, address)) return false;
    const far = Array.from(remotes.get(host) ?? [], (remote) => known.get(remote)?.host);
    const named = new Set(far);
    const unanswered = from.filter((caller) => !named.has(caller));
    return unanswered.length <= far.filter((one) => !one).length && !unanswered.some((one) => outspoken.has(one));
  };
  for (let size = -1; size !== callers.size; ) {
    size = callers.size;
    const guesses = [...callers].flatMap(([address, from]) => {
      const [host, other] = [...remotes.keys()].filter((one) => mayOwn(one, address, from));
      return host && !other ? { address, host, from } : [];
    });
    const claims = [...known.values(), ...guesses];
    for (const { address, host, from } of guesses) {
      // Of two addresses that one caller points at, either may be the host's, and the other a stranger's.
      const rivals = claims.flatMap((one) => (one?.host === host && one.address !== address ? one.address : []));
      if (rivals.some((rival) => from.some((caller) => pointsAt(caller, rival)))) continue;
      const evidence = 'no other known host has tunnels that could answer those to it';
      known.set(address, { address, host, inferred: true, evidence });
      callers.delete(address);
    }
  }
}

export function addressesOf(hosts: readonly ReadHost[]): Map<string, HostAddress> {
  const known = stated(hosts);
  infer(hosts, known);
  return new Map([...known].flatMap(([address, owner]) => (owner ? [[address, owner] as const] : [])));
}
