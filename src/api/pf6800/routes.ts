/** The PF6800 WebAPI: finds a request's operation, and encodes its answer. See docs/reference/pf6800-api.md. */
import type { MiddlewareHandler } from 'hono';
import { HTTPException } from 'hono/http-exception';
import type { Controller } from '../../controller/controller.ts';
import { Lock } from '../../runtime/lock.ts';
import type { ApiEnv } from '../access/env.ts';
import { Call, METHODS, type Resource } from './call.ts';
import { type Asking, formatOf, withoutSuffix } from './format.ts';
import { DATAFLOWS } from './resources/dataflows.ts';
import { DOMAINS } from './resources/domains.ts';
import { FILTERS } from './resources/filters.ts';
import { FLOW_LISTS } from './resources/flow-lists.ts';
import { MONITORS } from './resources/monitors.ts';
import { PATHS } from './resources/paths.ts';
import { POLICING } from './resources/policing.ts';
import { PORT_MAPS } from './resources/port-maps.ts';
import { PROFILES } from './resources/profiles.ts';
import { ROUTING } from './resources/routing.ts';
import { STATIONS } from './resources/stations.ts';
import { SWITCHES } from './resources/switches.ts';
import { SYSTEM } from './resources/system.ts';
import { TRUNKS } from './resources/trunks.ts';
import { VBRIDGES } from './resources/vbridges.ts';
import { VEXTERNALS } from './resources/vexternals.ts';
import { VLAN_MAPS } from './resources/vlan-maps.ts';
import { VLINKS } from './resources/vlinks.ts';
import { VROUTERS } from './resources/vrouters.ts';
import { VTNS } from './resources/vtns.ts';

export const RESOURCES: readonly Resource[] = [
  ...SYSTEM,
  ...SWITCHES,
  ...DOMAINS,
  ...TRUNKS,
  ...STATIONS,
  ...DATAFLOWS,
  ...VTNS,
  ...VBRIDGES,
  ...VLAN_MAPS,
  ...VEXTERNALS,
  ...PORT_MAPS,
  ...VLINKS,
  ...VROUTERS,
  ...ROUTING,
  ...FLOW_LISTS,
  ...FILTERS,
  ...MONITORS,
  ...PATHS,
  ...PROFILES,
  ...POLICING,
];

const stepsOf = (path: string): string[] => withoutSuffix(path).split('/').slice(1);
const isKey = (step: string): boolean => step.startsWith('{');

/** Those with fewer keys come first, so that `/ofses/description` is not taken for a switch. */
const PATTERNS = RESOURCES.map((resource) => ({ resource, steps: stepsOf(resource.uri) })).sort(
  (a, b) => a.steps.filter(isKey).length - b.steps.filter(isKey).length,
);
const ROOTS = new Set(PATTERNS.map(({ steps }) => steps[0]));

export function isPf6800Path(path: string): boolean {
  return ROOTS.has(stepsOf(path)[0]);
}

/** By note 11 of 1.1.4, a client may take the end of the connection for the end of an answer in JSON. */
export function readsUntilClose(request: Asking): boolean {
  return isPf6800Path(request.path) && formatOf(request).suffix === '.json';
}

/** Hono's patterns cannot give a key an optional suffix, nor tell 404 from 405. */
function resolve(path: string): { resource: Resource; keys: [string, string][] } | undefined {
  const given = stepsOf(path);
  const fits = (step: string, index: number): boolean => (isKey(step) ? given[index] !== '' : step === given[index]);
  const pattern = PATTERNS.find(({ steps }) => steps.length === given.length && steps.every(fits));
  if (!pattern) return undefined;
  const pairs = pattern.steps.map((step, index): [string, string] => [step, given[index] ?? '']);
  const keys = pairs.filter(([step]) => isKey(step)).map(([step, text]): [string, string] => [step.slice(1, -1), text]);
  return { resource: pattern.resource, keys };
}

export function pf6800Api(controller: Controller): MiddlewareHandler<ApiEnv> {
  const turns = new Lock();
  return async (c, next) => {
    const target = isPf6800Path(c.req.path) && resolve(c.req.path);
    if (!target) return next();
    const { resource, keys } = target;
    const method = METHODS.find((known) => known === (c.req.method === 'HEAD' ? 'GET' : c.req.method));
    const operation = method && resource[method];
    if (!operation) {
      const allowed = METHODS.filter((known) => resource[known]).join(', ');
      c.header('Allow', allowed);
      throw new HTTPException(405, { message: `Method not allowed. (${resource.uri} takes ${allowed})` });
    }
    const document = await operation(new Call(controller, c, keys, turns));
    // Without a length it would be sent in chunks, which these clients do not read.
    if (!document) return c.body(null, 200, { 'Content-Length': '0' });
    const { write, mediaType } = formatOf(c.req);
    return c.body(write(document), 200, { 'Content-Type': mediaType });
  };
}
