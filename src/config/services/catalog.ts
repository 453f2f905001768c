/** The networks, hosts and interfaces of one config, by the names that set expressions use. */
import { type ConfigReader, listObjects } from '../tree.ts';
import { spansOf } from './addresses.ts';
import { ROUTER_KINDS } from './schema.ts';
import type { Span } from './spans.ts';

/** There is one of these for each name in a catalog, so sets compare them by identity. */
export interface Member {
  readonly kind: 'network' | 'host' | 'interface';
  /** `network:n1`, `host:h1`, `host:id:a@example.com.n1` or `interface:r1.n1`. */
  readonly name: string;
  /** Such as `network:n1`; a network's is its own name. A VIP or loopback has none. */
  readonly network?: string;
  /** Such as `router:r1`. */
  readonly router?: string;
  readonly spans: readonly Span[];
}

/** What an expression calls the object at this entry. */
export function referenceTo(parent: string, name: string): string {
  const parentId = parent.slice(parent.indexOf(':') + 1);
  if (name.startsWith('interface:')) return `interface:${parentId}.${name.slice('interface:'.length)}`;
  return name.startsWith('host:id:') ? `${name}.${parentId}` : name.replace(/^router6:/, 'router:');
}

export class Catalog {
  private readonly members = new Map<string, Member>();
  private readonly contents = new Map<string, Member[]>();

  constructor(readonly config: ConfigReader) {
    for (const [id, attributes] of listObjects(config, '', 'network')) {
      const network = `network:${id}`;
      this.members.set(network, { kind: 'network', name: network, network, spans: spansOf(attributes) });
      for (const [machineId, machine] of listObjects(config, network, 'host')) {
        const name = machineId.startsWith('id:') ? referenceTo(network, `host:${machineId}`) : `host:${machineId}`;
        this.enter({ kind: 'host', name, network, spans: spansOf(machine, attributes) });
      }
    }
    for (const member of interfacesOf(config)) this.enter(member);
  }

  member(name: string): Member | undefined {
    return this.members.get(name);
  }

  /** The hosts and interfaces of a `network:`, or the interfaces of a `router:`. */
  within(name: string | undefined): readonly Member[] {
    return this.contents.get(name ?? '') ?? [];
  }

  /** For any name that an object may refer to. */
  has(name: string): boolean {
    const entries = [name, name.replace(/^router:/, 'router6:')];
    return this.members.has(name) || entries.some((entry) => this.config.get('', entry) !== undefined);
  }

  private enter(member: Member): void {
    this.members.set(member.name, member);
    for (const holder of [member.network, member.router]) {
      if (holder && !this.contents.get(holder)?.push(member)) this.contents.set(holder, [member]);
    }
  }
}

/** An interface that both instances of a router have is one member, with both addresses. */
function interfacesOf(config: ConfigReader): Iterable<Member> {
  const found = new Map<string, Member>();
  for (const kind of ROUTER_KINDS) {
    for (const router of listObjects(config, '', kind).keys()) {
      for (const [id, attributes] of listObjects(config, `${kind}:${router}`, 'router_interface')) {
        const name = `interface:${router}.${id}`;
        const network = attributes.vip || attributes.loopback ? undefined : `network:${id}`;
        const spans = [...(found.get(name)?.spans ?? []), ...spansOf(attributes)];
        found.set(name, { kind: 'interface', name, network, router: `router:${router}`, spans });
      }
    }
  }
  return found.values();
}
