/** What must hold within flow lists and profiles, and between a VTN's filters and what they name. */
import { JobError } from './errors.ts';
import { RESTRICTIONS } from './policy-schema.ts';
import { prefixOf } from './prefix.ts';
import type { Attributes } from './schema.ts';
import { type ConfigReader, listObjects, readObject } from './tree.ts';

type Restriction = keyof typeof RESTRICTIONS;

function beyond(restrict: readonly string[], match: Attributes<'match'>): string | undefined {
  const allowed: readonly string[] = restrict.flatMap((name) => RESTRICTIONS[name as Restriction] ?? []);
  return Object.keys(match).find((attribute) => !allowed.includes(attribute));
}

export function checkFlowList(config: ConfigReader, name: string): void {
  const { ip_version = 'ip', restrict } = readObject(config, '', 'flowlist', name) ?? {};
  for (const [number, match] of listObjects(config, `flowlist:${name}`, 'match')) {
    const place = `flowlist:${name},match:${number}`;
    for (const side of ['src', 'dst'] as const) {
      const [address, first, last] = [match[side], match[`${side}_port`], match[`${side}_port_end`]];
      if (address && (prefixOf(address).version === 6) !== (ip_version === 'ipv6')) {
        throw new JobError(`${place},${side}`, `${address} does not fit a flow list whose ip_version is ${ip_version}`);
      }
      if (last !== undefined && (first === undefined || first > last)) {
        throw new JobError(`${place},${side}_port_end`, `a range needs a ${side}_port that is not above its end`);
      }
    }
    const extra = restrict && beyond(restrict, match);
    if (extra) throw new JobError(`${place},${extra}`, `the flow list is restricted to ${restrict.join(', ')}`);
  }
}

export function checkProfile(config: ConfigReader, name: string): void {
  for (const [number, { cir = 0, pir = Infinity }] of listObjects(config, `profile:${name}`, 'rate')) {
    if (cir > pir) throw new JobError(`profile:${name},rate:${number}`, 'cir must not be above pir');
  }
}

export function checkPathPolicy(config: ConfigReader, name: string): void {
  const seen = new Set<string>();
  for (const weight of readObject(config, '', 'path_policy', name)?.weights ?? []) {
    const port = `port ${weight.port} of switch ${weight.switch}`;
    if (seen.has(port)) throw new JobError(`path_policy:${name},weights`, `${port} has two weights`, 'exists');
    seen.add(port);
  }
}

export type NodeKind = 'vbridge' | 'vrouter' | 'vexternal';

/** A filter, and where in its VTN it is attached. */
export interface FilterPlace {
  readonly path: string;
  readonly kind: 'filter' | 'safe_filter';
  /** `in`, `out`, or a safe filter's priority. */
  readonly name: string;
  readonly node?: { readonly kind: NodeKind; readonly name: string };
  readonly interface?: string;
}

export function* filtersOf(config: ConfigReader, vtn: string): Iterable<FilterPlace> {
  function* attachedTo(parent: string, where: Pick<FilterPlace, 'node' | 'interface'>): Iterable<FilterPlace> {
    for (const kind of ['safe_filter', 'filter'] as const) {
      for (const name of listObjects(config, parent, kind).keys())
        yield { path: `${parent},${kind}:${name}`, kind, name, ...where };
    }
  }
  yield* attachedTo(vtn, {});
  for (const kind of ['vbridge', 'vrouter', 'vexternal'] as const) {
    for (const name of listObjects(config, vtn, kind).keys()) {
      const path = `${vtn},${kind}:${name}`;
      yield* attachedTo(path, { node: { kind, name } });
      for (const face of listObjects(config, path, 'interface').keys()) {
        yield* attachedTo(`${path},interface:${face}`, { node: { kind, name }, interface: face });
      }
    }
  }
}

/** The path of each monitor group, by its name, which is the VTN's own. */
export function monitorsOf(config: ConfigReader, vtn: string): Map<string, string> {
  const paths = new Map<string, string>();
  for (const [bridge, { address }] of listObjects(config, vtn, 'vbridge')) {
    for (const [name, { enabled }] of listObjects(config, `${vtn},vbridge:${bridge}`, 'monitor')) {
      const path = `${vtn},vbridge:${bridge},monitor:${name}`;
      if (paths.has(name)) throw new JobError(path, `${paths.get(name)} has the same name`, 'exists');
      if (enabled && !address)
        throw new JobError(path, `probes need an address on vbridge:${bridge} to come from`, 'used');
      paths.set(name, path);
    }
  }
  return paths;
}

export function checkFilters(config: ConfigReader, vtn: string): void {
  const monitors = monitorsOf(config, vtn);
  const requireMonitor = (place: string, name: string | undefined): void => {
    if (name && !monitors.has(name))
      throw new JobError(place, `it depends on monitor:${name}, and ${vtn} would have none of that name`, 'missing');
  };
  for (const router of listObjects(config, vtn, 'vrouter').keys()) {
    for (const [name, { monitor }] of listObjects(config, `${vtn},vrouter:${router}`, 'route'))
      requireMonitor(`${vtn},vrouter:${router},route:${name}`, monitor);
  }
  for (const filter of filtersOf(config, vtn)) {
    const { path, kind, name, node } = filter;
    if (kind === 'safe_filter' && node?.kind !== 'vexternal')
      throw new JobError(path, "only a vExternal's interface has safe filters");
    if (node && !filter.interface && name === 'out') throw new JobError(path, 'a vBridge has only filter:in');
    for (const [number, entry] of listObjects(config, path, 'entry')) {
      const place = `${path},entry:${number}`;
      requireMonitor(place, entry.monitor);
      if (!node && (entry.action ?? 'pass') !== 'pass')
        throw new JobError(place, "a VTN's filter can only pass and mark");
      if (entry.action === 'redirect') checkRedirect(config, vtn, place, entry);
      if (kind === 'safe_filter') checkSafeEntry(config, filter, place, Number(number), entry);
    }
  }
}

function checkRedirect(config: ConfigReader, vtn: string, place: string, { redirect }: Attributes<'entry'>): void {
  if (!redirect?.node || !redirect.interface)
    throw new JobError(place, "a redirect needs 'redirect' with a node and an interface");
  const exists = ['vbridge', 'vrouter', 'vexternal'].some((kind) =>
    config.get(`${vtn},${kind}:${redirect.node}`, `interface:${redirect.interface}`),
  );
  if (!exists)
    throw new JobError(
      place,
      `it redirects to interface ${redirect.interface} of ${redirect.node}, which would not exist`,
      'missing',
    );
}

function checkSafeEntry(
  config: ConfigReader,
  { path, name }: FilterPlace,
  place: string,
  number: number,
  entry: Attributes<'entry'>,
): void {
  const { restrict = [] } = readObject(config, path.slice(0, path.lastIndexOf(',')), 'safe_filter', name) ?? {};
  if (number > 3000) throw new JobError(place, "a safe filter's entries are numbered 1 to 3000");
  if ((entry.monitor ?? entry.priority ?? entry.dscp) !== undefined)
    throw new JobError(place, "a safe filter's entry has no monitor and no marks");
  if (restrict.includes('allany') && entry.flowlist) throw new JobError(place, "an 'allany' filter takes no flow list");
  for (const [match, attributes] of listObjects(config, `flowlist:${entry.flowlist}`, 'match')) {
    const extra = beyond(restrict, attributes);
    if (extra)
      throw new JobError(
        place,
        `flowlist:${entry.flowlist},match:${match} has ${extra}, and the filter is restricted to ${restrict.join(', ')}`,
      );
  }
}
