/** What must hold between the objects of named services at a job's end. */
import { JobError } from '../errors.ts';
import { prefixOf } from '../prefix.ts';
import { objectsOfKind } from '../references.ts';
import type { Attributes } from '../schema.ts';
import { type Change, type ConfigReader, joinPath, listObjects, readObject } from '../tree.ts';
import { type Address, type Addressed, AUTO_IPV6_LENGTH, addressesOf, spansOf } from './addresses.ts';
import { Catalog, type Member } from './catalog.ts';
import { type Element, elementsOf, formatElement } from './expressions.ts';
import { checkGroupNesting, checkMentions, expressionsAt } from './mentions.ts';
import { resolveRules } from './permits.ts';
import { SERVICE_KIND_RULES } from './schema.ts';
import { type Members, NOBODY, Sets, TooMuchWork } from './sets.ts';
import { covers } from './spans.ts';

/** The objects that working out all sets may go through. The compiler and the matrix do that in one go. */
const MOST_WORK = 2_000_000;

export function checkServices(config: ConfigReader, allChanges: readonly Change[]): void {
  const topOf = ({ parent, name }: Change): string => parent || name;
  const changes = allChanges.filter((change) => Object.hasOwn(SERVICE_KIND_RULES, topOf(change).replace(/:.*/, '')));
  if (changes.length === 0) return;
  const touched = new Set(changes.map(topOf));
  const touchedOf = (kinds: RegExp): string[] => [...touched].filter((name) => kinds.test(name));
  const catalog = new Catalog(config);

  checkMentions(catalog, changes);
  if (touchedOf(/^(network|router6?):/).length > 0) {
    const written = new Set(changes.map(({ parent, name }) => joinPath(parent, name)));
    for (const network of touchedOf(/^network:/)) checkNetwork(config, network, written);
    checkMachineNames(catalog, written);
    checkSubnets(catalog);
  }
  if (touchedOf(/^group:/).length > 0) checkGroupNesting(catalog, touchedOf(/^group:/));

  // What is stored may be beyond the bound, and must still come down.
  const sets = new Sets(catalog, changes.some(({ after }) => after) ? MOST_WORK : Infinity);
  const bounded = (place: string, check: () => void): void => {
    try {
      check();
    } catch (error) {
      if (!(error instanceof TooMuchWork)) throw error;
      const most = MOST_WORK.toLocaleString('en');
      throw new JobError(place, `with it, the sets of all groups and services go through more than ${most} objects`);
    }
  };
  for (const [name, { elements }] of listObjects(config, '', 'group')) {
    const place = `group:${name},elements`;
    bounded(place, () => checkComplements(sets, place, elementsOf(elements), NOBODY));
  }
  for (const [name, service] of listObjects(config, '', 'service'))
    bounded(`service:${name}`, () => checkService(sets, name, service));
}

/** Blames the one that the job wrote. */
function clash(written: ReadonlySet<string>, one: string, other: string, what: string): JobError {
  const [place, holder] = written.has(one) ? [one, other] : [other, one];
  return new JobError(place, `${holder} already has the same ${what}`, 'exists');
}

function checkNetwork(config: ConfigReader, network: string, written: ReadonlySet<string>): void {
  const own = readObject(config, '', 'network', network.slice('network:'.length));
  if (!own) return;
  if (!own.ip && !own.ip6) throw new JobError(`${network},ip`, "is missing; a network has 'ip', 'ip6' or both");
  checkFamilies(network, own);
  if (own.ip && own.ip6 && (own.auto_ipv6_hosts ?? 'none') !== 'none' && prefixOf(own.ip6).length > AUTO_IPV6_LENGTH)
    throw new JobError(`${network},auto_ipv6_hosts`, `needs an 'ip6' of /${AUTO_IPV6_LENGTH} or wider, not ${own.ip6}`);
  const holders = new Map<string, string>();
  for (const [name, machine] of listObjects(config, network, 'host')) {
    const path = `${network},host:${name}`;
    const addresses = addressesOf(machine, own);
    if (addresses.length === 0 || (machine.ip && machine.range) || (machine.ip6 && machine.range6))
      throw new JobError(path, "a host has either 'ip' or 'range', or for IPv6 either 'ip6' or 'range6'");
    checkFamilies(path, machine);
    requireInside(path, addresses, network, own);
    for (const { text } of addresses) {
      const other = holders.get(text);
      if (other) throw clash(written, path, other, `address, ${text}`);
      holders.set(text, path);
    }
  }
}

/** `ip` may hold IPv6, but not beside `ip6`. */
function checkFamilies(path: string, object: Addressed): void {
  const [first, second] = addressesOf(object);
  if (second && first?.span.version === 6)
    throw new JobError(`${path},${first.attribute}`, `beside '${second.attribute}' it must be IPv4, not ${first.text}`);
}

function checkMachineNames(catalog: Catalog, written: ReadonlySet<string>): void {
  for (const { path } of objectsOfKind(catalog.config, 'network')) {
    const twin = catalog.within(path).find((member) => catalog.member(member.name) !== member);
    if (twin)
      throw clash(written, `${catalog.member(twin.name)?.network},${twin.name}`, `${path},${twin.name}`, 'name');
  }
}

function checkSubnets({ config }: Catalog): void {
  const networks = listObjects(config, '', 'network');
  for (const [name, network] of networks) {
    const outer = networks.get(network.subnet_of?.slice('network:'.length) ?? '');
    // Of a dual-stack network, Netspoc holds only the IPv4 part to `subnet_of`.
    if (outer) requireInside(`network:${name}`, addressesOf(network).slice(0, 1), network.subnet_of ?? '', outer);
  }
  for (const { path, name, attributes } of objectsOfKind(config, 'router_interface')) {
    const [network, addresses] = [networks.get(name), addressesOf(attributes)];
    checkFamilies(path, attributes);
    if (attributes.vip || attributes.loopback) {
      if (addresses.length === 0) throw new JobError(path, "a 'vip' or 'loopback' needs an 'ip' or an 'ip6'");
    } else if (network) requireInside(path, addresses, `network:${name}`, network);
  }
}

function requireInside(path: string, addresses: readonly Address[], name: string, network: Addressed): void {
  const stray = addresses.find(({ span }) => !spansOf(network).some((outer) => covers(outer, span)));
  if (!stray) return;
  const prefixes = addressesOf(network).map(({ text }) => text);
  throw new JobError(
    `${path},${stray.attribute}`,
    `${stray.text} is outside ${name}, which is ${prefixes.join(' and ')}`,
  );
}

function checkService(sets: Sets, name: string, service: Attributes<'service'>): void {
  const path = `service:${name}`;
  if (service.ipv4_only && service.ipv6_only)
    throw new JobError(path, "'ipv4_only' and 'ipv6_only' exclude each other");
  const user = sets.ofList(service.user);
  for (const [place, list] of expressionsAt(path, service)) checkComplements(sets, place, elementsOf(list), user);
  const bare = resolveRules(sets, name, service).find(({ prt }) => prt.length === 0);
  if (bare) throw new JobError(`${bare.path},prt`, 'a rule needs a protocol');
}

/**
 * Sets hold objects, not addresses, so `network:n1 &! host:h4` would still let h4's packets through.
 * It is refused, as is taking a network from a set of its hosts.
 */
function checkComplements(sets: Sets, place: string, elements: readonly Element[], user: Members): void {
  const { catalog } = sets;
  const overlapping = (member: Member): readonly Member[] =>
    member.kind === 'network' ? catalog.within(member.name) : [catalog.member(member.network ?? '') ?? []].flat();
  for (const element of elements) {
    for (const term of [...element.all, ...element.none])
      if (term.type === 'derived') checkComplements(sets, place, term.from, user);
    if (element.none.length === 0) continue;
    const all = element.all.map((term) => sets.ofTerm(term, user));
    const none = element.none.map((term) => sets.ofTerm(term, user));
    const stays = (member: Member): boolean =>
      all.every((set) => set.has(member)) && !none.some((set) => set.has(member));
    for (const set of none) sets.spend(set.size);
    for (const excluded of none.flatMap((set) => [...set])) {
      sets.spend(overlapping(excluded).length);
      const kept = overlapping(excluded).find(stays);
      if (!kept) continue;
      const hint = `a set holds whole objects, so write host:[${kept.network}] for the network's hosts`;
      throw new JobError(
        place,
        `'${formatElement(element)}' takes out ${excluded.name} but keeps ${kept.name}; ${hint}`,
      );
    }
  }
}
