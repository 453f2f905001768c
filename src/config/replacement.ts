/** Moves a switch's config, and all that names the switch, to the one that takes its place. */
import type { Dpid } from '../openflow/model.ts';
import { candidatesFor, portFor, referenceTo } from '../openflow/port-names.ts';
import { formatMatch, type Names, parseMatch } from '../openflow/text/index.ts';
import { attributesOf, isSame } from './changes.ts';
import { JobError, someOf } from './errors.ts';
import { objectsOfKind } from './references.ts';
import { moveObject, rewriteObjects } from './renaming.ts';
import { type Attributes, type Kind, RULE_LISTS } from './schema.ts';
import { type SwitchReference, withSwitches } from './switch-references.ts';
import { type ConfigReader, type Draft, joinPath, splitPath } from './tree.ts';

/** The kinds whose attributes can name a switch. */
// biome-ignore format: one list
const NAMING: readonly Kind[] = [
  'domain', 'subdomain', 'gateway', 'trunk', 'trunk_group', 'vlanmap', 'vexternal', 'path_policy', 'guard', 'flowspace',
];

export interface Cabled {
  readonly dpid: Dpid;
  /** Unknown for a switch that Weft has never seen. */
  readonly ports?: ReadonlyMap<number, { readonly name: string }>;
}

/** Each port of the old switch goes to the new one's of the same name, or else of the same number. */
export class Replacement {
  /** The ports in use that were matched by their numbers alone: the old name, and the new. */
  readonly byNumber = new Map<string, string>();

  constructor(
    readonly old: Cabled,
    readonly next: Required<Cabled>,
  ) {}

  portFor(number: number): number | undefined {
    const { old, next } = this;
    const name = old.ports?.get(number)?.name;
    const namesake = name === undefined ? undefined : portFor(next.ports, name);
    if (namesake !== undefined) return namesake;
    const other = next.ports.get(number)?.name;
    const isSpokenFor = [...(old.ports ?? [])].some(([one, port]) => one !== number && port.name === other);
    return other === undefined || isSpokenFor ? undefined : number;
  }

  /** A port that the old switch lacks too stays as it is: a virtual machine's comes and goes. */
  private require(number: number, place: string): number {
    const [port, name] = [this.portFor(number), this.old.ports?.get(number)?.name];
    if (port === undefined && (name !== undefined || !this.old.ports)) throw this.lacks(name ?? String(number), place);
    const other = port === undefined ? undefined : this.next.ports.get(port)?.name;
    if (name && other && name !== other) this.byNumber.set(name, other);
    return port ?? number;
  }

  private lacks(port: string, place: string): JobError {
    return new JobError(
      place,
      `it needs port ${port}, and switch ${this.next.dpid} has none to take its place`,
      'missing',
    );
  }

  inAttributes<K extends Kind>(kind: K, attributes: Attributes<K>, place: string): Attributes<K> {
    return withSwitches(kind, attributes, (reference) => this.follow(reference, place)) as Attributes<K>;
  }

  private follow(reference: SwitchReference, place: string): SwitchReference {
    const { old, next } = this;
    const { port } = reference;
    if (reference.switch !== old.dpid) return reference;
    if (port === undefined) return { switch: next.dpid };
    const [named] = candidatesFor(old.ports ?? new Map(), port);
    const number = named ?? (/^\d+$/.test(port) ? Number(port) : undefined);
    if (number === undefined && !old.ports && portFor(next.ports, port) === undefined) throw this.lacks(port, place);
    const found = number === undefined ? undefined : this.require(number, place);
    return {
      switch: next.dpid,
      port: found !== undefined && next.ports.has(found) ? referenceTo(next.ports, found) : port,
    };
  }

  /** Flow text with the new switch's port numbers. `format` writes it with the names that it is given. */
  inText(format: (names: Names) => string, place: string): string {
    const ports = new Map(Array.from(this.old.ports?.keys() ?? [], (number) => [number, `old_port_${number}`]));
    return format({ ports }).replace(/"?old_port_(\d+)"?/g, (_, number) => String(this.require(Number(number), place)));
  }

  /** All but the switch's rules, which only the controller can put in place. */
  moveIn(draft: Draft): void {
    const [from, to] = [`switch:${this.old.dpid}`, `switch:${this.next.dpid}`];
    const { name } = attributesOf(draft.get('', to));
    for (const [child, value] of [...draft.list(from)]) {
      const [, port] = /^port:(\d+)$/.exec(child) ?? [];
      const path = joinPath(from, child);
      if (isSame(value, {})) draft.put(from, child, undefined);
      else moveObject(draft, path, joinPath(to, port ? `port:${this.require(Number(port), path)}` : child));
    }
    draft.put('', to, { ...(name !== undefined && { name }), ...attributesOf(draft.get('', from)) });
    draft.put('', from, undefined);
    rewriteObjects(draft, '', 'flowspace', ({ switch: dpid, match }, path) => ({
      match:
        match && dpid === this.old.dpid ? this.inText((names) => formatMatch(parseMatch(match), names), path) : match,
    }));
    for (const kind of NAMING)
      rewriteObjects(draft, '', kind, (attributes, path) => this.inAttributes(kind, attributes, path));
    for (const { path, name: dpid } of [...objectsOfKind(draft, 'datapath')])
      if (dpid === this.old.dpid) moveObject(draft, path, joinPath(splitPath(path)[0], `datapath:${this.next.dpid}`));
  }
}

/** The paths of all that config says of a switch, its name apart. */
export function configOfSwitch(config: ConfigReader, dpid: Dpid): string[] {
  const path = `switch:${dpid}`;
  const names = (kind: Kind, attributes: unknown): boolean =>
    !isSame(
      attributes,
      withSwitches(kind, attributes, (one) => (one.switch === dpid ? { switch: '' } : one)),
    );
  return [
    ...Object.keys(attributesOf(config.get('', path))).filter((key) => key !== 'name'),
    ...[...config.list(path)].flatMap(([child, value]) => (isSame(value, {}) ? [] : child)),
    ...RULE_LISTS.filter((list) => !config.list(joinPath(path, list))[Symbol.iterator]().next().done),
  ]
    .map((step) => joinPath(path, step))
    .concat(
      [...NAMING, 'datapath' as const].flatMap((kind) =>
        [...objectsOfKind(config, kind)].flatMap(({ path, name, attributes }) =>
          (kind === 'datapath' ? name === dpid : names(kind, attributes)) ? path : [],
        ),
      ),
    );
}

export function refuseConfigured(config: ConfigReader, dpid: Dpid): void {
  const own = configOfSwitch(config, dpid);
  if (own.length > 0)
    throw new JobError(
      `switch:${dpid}`,
      `it has config of its own, which must go first: ${someOf(own, '; ')}`,
      'exists',
    );
}
