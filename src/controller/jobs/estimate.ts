/**
 * What a request will touch, as far as it shows before it is planned. This decides when a job may start. It need not be
 * whole: the plan's own footprint is checked before anything is sent.
 */
import { REFERENCES } from '../../config/references.ts';
import { DEPRECATED_METHODS } from '../../config/services/methods.ts';
import type { ConfigReader } from '../../config/tree.ts';
import type { Fabric } from '../../fabric/fabric.ts';
import { parseDpid } from '../../openflow/addresses.ts';
import { isRecord } from '../../ovsdb/values.ts';
import { switchesOf } from '../hosts/bridges.ts';
import type { Hosts } from '../hosts/hosts.ts';
import { ALL_CONFIG, Footprint } from '../plan/footprint.ts';
import { switchesNamed } from '../plan/switch-names.ts';

const MAX_DEPTH = 40;
const MOST_NAMES = 100;
const RULES = /^\s*switch:[^,]+,\s*(flows|groups|meters)\s*$/;
const HOST = /^\s*ovs:[^,]+(,\s*target\s*)?$/;
/** What refers to the object may be anywhere. */
const MOVES = /^(rename|replace_switch)$/;
const KIND_NAMED_BY = new Map(REFERENCES.map(([, attribute, kind]) => [attribute, kind]));

export interface Estimate {
  readonly footprint: Footprint;
  /** It edits nothing but switches' own rules. */
  onlyRules: boolean;
}

interface EstimateParts {
  readonly config: ConfigReader;
  readonly fabric: Fabric;
  readonly hosts: Hosts;
  /** That of a job which a request takes back. */
  footprintOf(job: string): Footprint;
}

/** The request has not been checked yet, and may be anything. */
export function estimate({ config, fabric, hosts, footprintOf }: EstimateParts, request: unknown): Estimate {
  const footprint = new Footprint();
  const found: Estimate = { footprint, onlyRules: true };
  const named = new Set<string>();
  const onSwitch = (id: string): void => {
    const dpid = parseDpid(id.trim());
    if (dpid) footprint.write(`switch:${dpid}`);
    else named.add(id);
  };
  const onDatabase = (target: unknown): void => void (typeof target === 'string' && footprint.writeDatabase(target));

  const object = (step: string): void => {
    const [, kind, id = ''] = /^(\w+):(.*)$/s.exec(step) ?? [];
    if (kind === 'switch') onSwitch(id);
    else if (!footprint.writes.has(step)) {
      footprint.writeEntry({ parent: '', name: step });
      if (kind === 'vtn') fabric.tenant(id)?.edges.forEach(onSwitch);
      if (kind === 'ovs') switchesOf(hosts.get(id)?.link.graph).forEach(onSwitch);
      if (kind === 'ovs') onDatabase(hosts.get(id)?.attributes.target);
    }
  };
  const attribute = (name: string, value: unknown, depth: number): void => {
    if (depth > MAX_DEPTH) return;
    if (Array.isArray(value)) for (const item of value) attribute(name, item, depth + 1);
    else if (isRecord(value)) for (const [key, inner] of Object.entries(value)) attribute(key, inner, depth + 1);
    else if (name === 'switch') onSwitch(String(value));
    else if (KIND_NAMED_BY.has(name)) footprint.reads.add(`${KIND_NAMED_BY.get(name)}:${value}`);
  };
  const visit = (step: unknown, depth: number): void => {
    if (depth > MAX_DEPTH || !isRecord(step) || typeof step.method !== 'string' || !isRecord(step.params)) return;
    const { method, params } = step;
    if (method === 'multi_job') {
      if (Array.isArray(params.jobs)) for (const part of params.jobs) visit(part, depth + 1);
      return;
    }
    const path = typeof params.path === 'string' && !MOVES.test(method) ? params.path : undefined;
    const steps = path?.split(',').map((one) => one.trim()) ?? [];
    if (steps[0]) object(steps[0]);
    if (path && HOST.test(path)) onDatabase(isRecord(params.value) ? params.value.target : params.value);
    if (path && RULES.test(path)) return;
    found.onlyRules = false;
    if (path) attribute(steps.at(-1) ?? '', params.value, depth);
    else if (method === 'revert') footprint.add(footprintOf(typeof params.job === 'object' ? '' : String(params.job)));
    else if (method === 'restore' || method === 'import' || MOVES.test(method)) footprint.write(ALL_CONFIG);
    else if (DEPRECATED_METHODS.has(method)) footprint.write('services');
  };
  visit(request, 0);
  for (const name of named) {
    // An earlier job may be about to give the name.
    const dpids = named.size > MOST_NAMES ? [] : switchesNamed(config, hosts.network, name);
    footprint.write(...(dpids.length > 0 ? dpids.map((dpid) => `switch:${dpid}`) : [ALL_CONFIG]));
  }
  return found;
}
