/** `get-config` and `set-config`, and the methods that read or write one part of them. */
import { z } from 'zod';
import { version } from '../../../package.json';
import { JobError } from '../../config/errors.ts';
import { exportConfig } from '../../config/export.ts';
import type { Edit } from '../../config/request.ts';
import { SLICE_SETTINGS } from '../../config/slices.ts';
import { type ConfigReader, listObjects, readObject } from '../../config/tree.ts';
import { colonDpid } from '../../controller/slices/flow-maps.ts';
import { logTags } from '../../controller/slices/log.ts';
import type { Dpid } from '../../openflow/model.ts';
import { assign, type Call, type Method, method } from './call.ts';
import { integer, limit, NONE, readParams, someDpid, text, yesOrNo } from './params.ts';
import { named, orNull } from './slices.ts';

/** Clients look for the FlowVisor whose interface this is; the second is the layout of that one's config. */
const VERSIONS = { 'flowvisor-version': `flowvisor-1.4.0 (Weft ${version})`, 'db-version': 2 };

const FLOOD = { ...named, dpid: someDpid };
const SETTINGS = {
  'flood-perm': z.strictObject(FLOOD).optional(),
  'flowmod-limit': z.strictObject({ ...FLOOD, limit }).optional(),
  'track-flows': yesOrNo.optional(),
  'stats-desc': yesOrNo.optional(),
  'enable-topo-ctrl': yesOrNo.optional(),
  'flow-stats-cache': integer(0, 3600).optional(),
  log_facility: SLICE_SETTINGS.log_facility,
  log_ident: SLICE_SETTINGS.log_ident,
};

type Settings = z.output<z.ZodObject<typeof SETTINGS>>;

const discovers = ({ controller }: Call): boolean => controller.observer.discovery !== undefined;
const pathOf = (slice: string, dpid?: Dpid): string => (dpid ? `slice:${slice},datapath:${dpid}` : `slice:${slice}`);

function onSwitch(config: ConfigReader, slice: string, dpid: Dpid = ''): { flood?: boolean; flow_limit?: number } {
  return readObject(config, pathOf(slice), 'datapath', dpid) ?? {};
}

function write(call: Call, given: Settings): Promise<true> {
  call.require('operator', 'change settings');
  const { 'flood-perm': flood, 'flowmod-limit': most, 'enable-topo-ctrl': topology = discovers(call) } = given;
  if (topology !== discovers(call))
    throw new JobError(
      'enable-topo-ctrl',
      `discovery is ${topology ? 'off' : 'on'}, and only starting Weft with another --discovery changes that`,
    );
  return call.write((config) => {
    if (most) call.slice(most['slice-name'], config);
    return [
      ...assign(config, 'settings:network', {
        track_flows: given['track-flows'],
        stats_desc: given['stats-desc'],
        flow_stats_cache: given['flow-stats-cache'],
        log_facility: given.log_facility,
        log_ident: given.log_ident,
      }),
      ...(flood ? floodEdits(call, config, flood['slice-name'], flood.dpid) : []),
      ...(most ? assign(config, pathOf(most['slice-name'], most.dpid), { flow_limit: orNull(most.limit) }) : []),
    ];
  });
}

/** One slice has the permission, on a switch or by default; the empty name gives it to none. A switch's own holder stays. */
function floodEdits(call: Call, config: ConfigReader, holder: string, dpid?: Dpid): Edit[] {
  if (holder) call.slice(holder, config);
  const slices = call.slices(config);
  if (dpid) {
    return slices.flatMap(([name, { flood }]) =>
      assign(config, pathOf(name, dpid), { flood: name === holder || (flood ? false : null) }),
    );
  }
  const exceptions = slices.flatMap(([name]) =>
    Array.from(listObjects(config, pathOf(name), 'datapath'), ([id, { flood }]) => ({ name, id, flood })),
  );
  const ofOthers = holder ? exceptions.filter(({ name, flood }) => flood && name !== holder) : [];
  return [
    ...slices.flatMap(([name]) => assign(config, pathOf(name), { flood: name === holder || null })),
    ...exceptions.flatMap(({ name, id, flood }) =>
      assign(config, pathOf(name, id), { flood: flood === false ? null : undefined }),
    ),
    ...ofOthers.flatMap(({ id }) => assign(config, pathOf(holder, id), { flood: false })),
  ];
}

function floodHolder(call: Call, dpid?: Dpid): object {
  const [name = ''] =
    call.slices().find(([slice, { flood }]) => onSwitch(call.controller.config, slice, dpid).flood ?? flood) ?? [];
  return { 'slice-name': name, dpid: dpid ? colonDpid(dpid) : 'all' };
}

/** By slice, then the limit that is in force on each switch. */
function flowLimits(call: Call, only?: string, dpid?: Dpid): object {
  const { config } = call.controller;
  const connected = call.sight.switches().map((one) => one.dpid);
  const limits = (only === undefined ? call.slices() : [[only, call.slice(only)] as const]).map(
    ([name, { flow_limit = NONE }]) => {
      const dpids = dpid ? [dpid] : [...connected, ...listObjects(config, pathOf(name), 'datapath').keys()];
      const each = dpids.map((id) => [colonDpid(id), onSwitch(config, name, id).flow_limit ?? flow_limit]);
      return [name, Object.fromEntries(dpid ? each : [['any', flow_limit], ...each])];
    },
  );
  return Object.fromEntries(limits);
}

function read(call: Call, slice?: string, dpid?: Dpid): Record<string, unknown> {
  const { controller, url } = call;
  const settings = readObject(controller.config, '', 'settings', 'network') ?? {};
  const { facility, ident } = logTags(controller.config);
  return {
    'flood-perm': floodHolder(call, dpid),
    'flowmod-limit': flowLimits(call, slice, dpid),
    'track-flows': settings.track_flows ?? false,
    'stats-desc': settings.stats_desc ?? false,
    'enable-topo-ctrl': discovers(call),
    'flow-stats-cache': settings.flow_stats_cache ?? 0,
    log_facility: facility,
    log_ident: ident,
    host: url.hostname,
    api_jetty_webserver_port: Number(url.port || 80),
    version: VERSIONS['flowvisor-version'],
    db_version: VERSIONS['db-version'],
  };
}

export const getConfig = method({ 'slice-name': z.string().optional(), dpid: someDpid }, (call, given) =>
  read(call, given['slice-name'], given.dpid),
);
export const setConfig = method(SETTINGS, write);

export const getFloodPermission = method({ dpid: someDpid }, (call, { dpid }) => floodHolder(call, dpid));

/** It takes `flood-perm`, or what that holds. */
export const setFloodPermission: Method = (call, params) => {
  const isWrapped = typeof params === 'object' && params !== null && 'flood-perm' in params;
  return write(
    call,
    isWrapped
      ? readParams(call.dialect, { 'flood-perm': z.strictObject(FLOOD) }, params)
      : { 'flood-perm': readParams(call.dialect, FLOOD, params) },
  );
};

export function getter(key: keyof Settings): Method {
  return method({}, (call) => read(call)[key]);
}

/** The one parameter has the name that it has in `set-config`, or the short one. */
export function setter(key: keyof Settings, short: string): Method {
  return method({ [key]: z.unknown().optional(), [short]: z.unknown().optional() }, (call, given) => {
    const value = given[key] ?? given[short];
    if (value === undefined) throw new JobError(key, 'it is missing');
    return setConfig(call, { [key]: value });
  });
}

export const saveConfig = method({}, (call) => {
  call.require('viewer', 'read the whole config');
  return call.dialect.saved(exportConfig(call.controller.config, ''));
});

export const listVersion = method({}, () => VERSIONS);

export const ping = method(
  { msg: text.default('') },
  ({ caller }, { msg }) => `PONG(${caller.slice ?? caller.name}): FV version=${VERSIONS['flowvisor-version']}::${msg}`,
);
