import { originOf } from '../../config/origins.ts';
import { monitorsOf } from '../../config/policy-checks.ts';
import { prefixOf } from '../../config/prefix.ts';
import { type ConfigReader, listObjects, readObject } from '../../config/tree.ts';
import { CONFINED } from '../layout.ts';
import { redirectsToRouter } from '../policy/filters.ts';
import { type Policy, withPolicy } from '../policy/resolve.ts';
import type { Holding } from '../pools.ts';
import { MAX_ROUTERS } from '../tables.ts';
import { attachmentsOf, type Surroundings } from './attachments.ts';
import {
  type Attachment,
  type Bridge,
  type Gateway,
  type Router,
  type Speaker,
  switchesOf,
  type Tenant,
} from './model.ts';
import { numberParts } from './part-numbers.ts';
import { macOf, type Numbers, routersOf } from './routers.ts';

/** A VTN without a port gets no numbers, and no rules. */
export function resolveTenant(
  around: Surroundings,
  name: string,
  holding: Holding,
): { tenant: Tenant; policy: Policy } {
  const { config } = around;
  const path = `vtn:${name}`;
  const { domain, origin = name } = readObject(config, '', 'vtn', name) ?? {};
  const numberOf = numberParts(Array.from(partsOf(config, path), (one) => originOf(config, one, path)));
  const part = (one: string): number => numberOf(originOf(config, one, path));
  const attachments = attachmentsOf(around, name, domain, part);
  const edges = switchesOf(attachments.flatMap(({ bridge, members }) => (bridge ? members : [])));
  const numbers: Numbers = { part, tag: (key) => (edges.length > 0 ? holding.take('tag', key) : 0) };
  const monitors = monitorsOf(config, path);
  const routers = routersOf(config, path, numbers, (monitor) =>
    around.network.troubled.has(originOf(config, monitors.get(monitor) ?? '')),
  );
  const redirected = redirectsToRouter(config, path);
  const depth = Math.min(MAX_ROUTERS, depthOf(routers) + Number(redirected));
  const bridges = Array.from(listObjects(config, path, 'vbridge'), ([bridge, { address }]) =>
    bridgeOf(`${path},vbridge:${bridge}`, bridge, address, {
      origin: originOf(config, `${path},vbridge:${bridge}`),
      attachments,
      routers,
      numbers,
      edges: depth > 0 ? edges : undefined,
    }),
  );
  const tenant: Tenant = {
    name,
    origin,
    number: edges.length > 0 ? holding.take('tenant', origin) : 0,
    domain,
    attachments,
    bridges: new Map(bridges.map((bridge) => [bridge.path, bridge])),
    routers,
    gateways: gatewaysOf(routers, part),
    edges,
    depth,
    plane: domain ? CONFINED : 0,
    redirectsToRouter: redirected,
    stages: new Set(),
    planes: [],
    targets: [],
    guards: new Map(),
  };
  return withPolicy(around, tenant, {
    part,
    redirect: (key) => holding.take('redirect', key),
    meter: (key) => holding.take('meter', key),
  });
}

function* partsOf(config: ConfigReader, vtn: string): Iterable<string> {
  for (const [name] of config.list(vtn)) {
    if (/^(vlink|vrouter|vbridge):/.test(name)) yield name;
    for (const map of listObjects(config, `${vtn},${name}`, 'vlanmap').keys()) yield `${name},vlanmap:${map}`;
    for (const { via } of listObjects(config, `${vtn},${name}`, 'route').values()) yield `via:${prefixOf(via).address}`;
  }
}

interface BridgeParts {
  readonly origin: string;
  readonly attachments: readonly Attachment[];
  readonly routers: readonly Router[];
  readonly numbers: Numbers;
  /** Given when packets can come to it from other vBridges' switches. */
  readonly edges?: Bridge['edges'];
}

function bridgeOf(path: string, name: string, address: string | undefined, parts: BridgeParts): Bridge {
  const { numbers, origin } = parts;
  const attachments = parts.attachments.filter(({ bridge }) => bridge === path);
  const tag = numbers.tag(origin);
  const speakers: Speaker[] = parts.routers.flatMap(({ interfaces }) =>
    interfaces.filter(({ bridge }) => bridge === path),
  );
  if (address)
    speakers.push({
      bridge: path,
      tag,
      link: numbers.part(`vbridge:${name}`),
      mac: macOf(origin),
      prefix: prefixOf(address),
    });
  const wideTrunks = attachments.filter(({ members }) => switchesOf(members).length > 1);
  return {
    name,
    path,
    origin,
    tag,
    attachments,
    trunkTags: new Map(wideTrunks.map((trunk) => [trunk, numbers.tag(`${origin} from ${trunk.origin}`)])),
    speakers,
    edges: parts.edges ?? switchesOf(attachments.flatMap(({ members }) => members)),
  };
}

/** Only routers that share a vBridge can form a chain. */
function depthOf(routers: readonly Router[]): number {
  const bridges = routers.flatMap(({ interfaces }) => interfaces.map(({ bridge }) => bridge));
  const chained = new Set(bridges).size < bridges.length;
  return Math.min(bridges.length, chained ? routers.length : 1);
}

function gatewaysOf(routers: readonly Router[], part: Numbers['part']): Gateway[] {
  const gateways = new Map<string, Gateway>();
  for (const { via, out } of routers.flatMap(({ routes }) => routes)) {
    if (via !== undefined)
      gateways.set(`${out.bridge} ${via}`, { number: part(`via:${via}`), bridge: out.bridge, address: via });
  }
  return [...gateways.values()];
}
