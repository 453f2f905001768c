/** A switch is in one domain and one subdomain at most, so one that joins leaves its old one in the same job. */
import { objectsOfKind } from '../../config/references.ts';
import type { Edit } from '../../config/request.ts';
import { type ConfigReader, listObjects } from '../../config/tree.ts';
import { deleteEdit } from '../staging/edits.ts';

type Region = 'domain' | 'subdomain';

/** Each switch's domain, or subdomain, by datapath ID. */
export function homesOf(config: ConfigReader, kind: Region): Map<string, { name: string; path: string }> {
  return new Map(
    [...objectsOfKind(config, kind)].flatMap(({ name, path, attributes: { switches } }) =>
      Array.isArray(switches) ? switches.map((dpid) => [String(dpid), { name, path }] as const) : [],
    ),
  );
}

function gatewayEdits(config: ConfigReader, subdomain: string, dpid: string): Edit[] {
  return [...listObjects(config, subdomain, 'gateway')]
    .filter(([, gateway]) => gateway.switch === dpid)
    .map(([name]) => deleteEdit(`${subdomain},gateway:${name}`));
}

/**
 * What must happen elsewhere before the region at `path` gets these switches. A switch that moves leaves its old domain
 * and subdomain, and its gateways go.
 */
export function moveEdits(config: ConfigReader, kind: Region, path: string, switches: readonly string[]): Edit[] {
  const [homes, subdomains] = [homesOf(config, kind), homesOf(config, 'subdomain')];
  const moving = [...homes].filter(([dpid, home]) => (home.path === path) !== switches.includes(dpid));
  return moving.flatMap(([dpid, home]) => {
    const subdomain = subdomains.get(dpid)?.path;
    const left = [...new Set([subdomain ?? path, home.path])].filter((region) => region !== path);
    return [
      ...(subdomain ? gatewayEdits(config, subdomain, dpid) : []),
      ...left.map((region): Edit => ({ method: 'delete', params: { path: `${region},switches`, value: [dpid] } })),
    ];
  });
}
