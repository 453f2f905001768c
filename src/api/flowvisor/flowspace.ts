/** The methods on flowspace. */
import { z } from 'zod';
import { JobError } from '../../config/errors.ts';
import { isOver } from '../../config/job.ts';
import type { Edit } from '../../config/request.ts';
import { type ConfigReader, readObject } from '../../config/tree.ts';
import { colonDpid } from '../../controller/slices/flow-maps.ts';
import { type Call, denied, type Method, method, SOURCE } from './call.ts';
import { Delegator } from './delegation.ts';
import {
  type Entry,
  editsBetween,
  entriesOf,
  FIRST_DERIVED_ID,
  idOf,
  keyFor,
  type Row,
  rowsFor,
  rowsIn,
  type StoredEntry,
} from './entries.ts';
import { commonKeys, readMatch, wildcardsOf } from './match.ts';
import { ALL_DPIDS, dpidOrAll, integer, itemsOf, NONE, readParams, text, yesOrNo } from './params.ts';
import { bitsOf, permissions } from './permissions.ts';

const queue = integer(NONE, 0xfffffffe);
const identity = { id: integer(1, 9_999_999_999).optional(), name: z.string().min(1).max(200).optional() };
const required = {
  dpid: dpidOrAll,
  priority: integer(0, 0x7fffffff),
  match: z.unknown().refine((match) => match !== undefined, "it is missing; for everything, give {} or 'any'"),
  'slice-action': z
    .array(z.strictObject({ 'slice-name': z.string(), permission: permissions }))
    .min(1)
    .refine(
      (actions) => new Set(actions.map((one) => one['slice-name'])).size === actions.length,
      'a slice is named twice',
    ),
};
const ADDITION = { ...required, ...identity, queues: z.array(queue).optional(), 'force-enqueue': queue.optional() };
const UPDATE = z.object(ADDITION).partial().shape;

type Update = z.output<z.ZodObject<typeof UPDATE>>;

/** All slices' rows, as one call changes them step by step. */
class Revision {
  private rows: readonly Row[];
  private readonly before: readonly Row[];
  private readonly delegator?: Delegator;

  constructor(
    { caller: { slice } }: Call,
    private readonly config: ConfigReader,
  ) {
    this.before = rowsIn(config);
    this.rows = this.before;
    if (slice === undefined) return;
    if (readObject(config, '', 'slice', slice)?.disabled) throw denied('the slice is disabled');
    this.delegator = new Delegator(slice, this.before);
  }

  /** By ID if there is one; else all of that name; else by the ID that the name spells. */
  find(place: string, { id, name }: Pick<Update, 'id' | 'name'>): StoredEntry[] {
    if (id === undefined && name === undefined) throw new JobError(place, "give a 'name' or an 'id'");
    const entries = entriesOf(this.rows.filter((row) => this.delegator?.sees(row) ?? true));
    const named = id === undefined ? entries.filter((entry) => entry.name === name) : [];
    const found = named.length > 0 ? named : entries.filter((entry) => String(entry.id) === String(id ?? name));
    if (found.length === 0) throw new JobError(place, `there is no flowspace '${id ?? name}'`, 'missing');
    return found;
  }

  replace(place: string, old: readonly Row[], entry?: Entry): void {
    const others = this.rows.filter((row) => !old.includes(row));
    const wanted = entry ? rowsFor(entry, old, others) : [];
    this.delegator?.checkRemoval(old);
    const granted = this.delegator?.grant(wanted, old) ?? wanted;
    const stranger = wanted.find(({ slice }) => !readObject(this.config, '', 'slice', slice));
    if (stranger) throw new JobError(`${place},slice-action`, `there is no slice '${stranger.slice}'`, 'missing');
    this.rows = [...others, ...granted];
    this.delegator?.checkCount(this.rows);
  }

  edits(): Edit[] {
    return editsBetween(this.before, this.rows);
  }
}

function revising(call: Call, change: (revision: Revision) => void): (config: ConfigReader) => Edit[] {
  return (config) => {
    const revision = new Revision(call, config);
    change(revision);
    return revision.edits();
  };
}

function updated(place: string, entry: Entry, given: Update): Entry {
  const { dpid = entry.switch, queues = entry.queues, 'force-enqueue': forced = entry.force_queue } = given;
  const usable = [...new Set(queues)].filter((one) => one !== NONE);
  return {
    ...entry,
    switch: dpid === ALL_DPIDS ? undefined : dpid,
    priority: given.priority ?? entry.priority,
    matches: given.match === undefined ? entry.matches : readMatch(`${place},match`, given.match),
    shares:
      given['slice-action']?.map(({ 'slice-name': slice, permission }) => ({ slice, permission })) ?? entry.shares,
    queues: usable.length > 0 ? usable : undefined,
    force_queue: forced === NONE ? undefined : forced,
  };
}

export const addFlowspace: Method = async (call, params) => {
  const items = itemsOf(params).map(([place, item]) => ({
    place,
    given: readParams(call.dialect, ADDITION, item, place),
  }));
  const { config, flowspaceIds } = call.controller;
  call.requireWriter();
  const inUse = rowsIn(config)
    .map(idOf)
    .reduce((highest, id) => (id < FIRST_DERIVED_ID ? Math.max(highest, id) : highest), 0);
  const first = flowspaceIds.take(items.length, inUse);
  const job = await call.run(
    revising(call, (revision) => {
      for (const [index, { place, given }] of items.entries()) {
        const id = first + index;
        const blank = { id, name: given.name ?? keyFor(id), priority: 0, matches: [], shares: [] };
        revision.replace(place, [], updated(place, blank, given));
      }
    }),
  );
  return Number(job.id);
};

export const updateFlowspace: Method = async (call, params) => {
  const items = itemsOf(params).map(([place, item]) => ({
    place,
    given: readParams(call.dialect, UPDATE, item, place),
  }));
  const job = await call.run(
    revising(call, (revision) => {
      for (const { place, given } of items) {
        for (const entry of revision.find(place, given)) {
          const name = given.id === undefined ? entry.name : (given.name ?? entry.name);
          revision.replace(place, entry.rows, updated(place, { ...entry, name }, given));
        }
      }
    }),
  );
  return Number(job.id);
};

export const removeFlowspace: Method = (call, params) => {
  const items = itemsOf(params).map(([place, item]) => {
    const which = typeof item === 'string' ? { name: item } : typeof item === 'object' ? item : { id: item };
    return { place, given: readParams(call.dialect, identity, which, place) };
  });
  return call.write(
    revising(call, (revision) => {
      const found = items.flatMap(({ place, given }) => revision.find(place, given));
      revision.replace(
        '',
        found.flatMap(({ rows }) => rows),
      );
    }),
  );
};

export const listFlowspace = method(
  { 'slice-name': z.string().optional(), 'show-disabled': yesOrNo.default(false) },
  (call, params) => {
    const only = params['slice-name'];
    const showsDisabled = params['show-disabled'] || (only !== undefined && call.dialect.listsNamedSlice);
    const { config } = call.controller;
    if (only !== undefined) call.slice(only);
    const rows = rowsIn(config);
    const delegator = call.caller.slice === undefined ? undefined : new Delegator(call.caller.slice, rows);
    const isShown = (row: Row): boolean =>
      (only ?? row.slice) === row.slice &&
      (delegator?.sees(row) ?? true) &&
      (showsDisabled || !readObject(config, '', 'slice', row.slice)?.disabled);
    return entriesOf(rows.filter(isShown)).map(listed);
  },
);

function listed(entry: Entry): object {
  const keys = commonKeys(entry.matches) ?? {};
  return {
    id: entry.id,
    name: entry.name,
    dpid: entry.switch === undefined ? ALL_DPIDS : colonDpid(entry.switch),
    priority: entry.priority,
    match: { wildcards: wildcardsOf(keys), ...keys },
    'slice-action': entry.shares.map(({ slice, permission }) => ({
      'slice-name': slice,
      permission: bitsOf(permission),
    })),
    queues: entry.queues ?? [],
    'force-enqueue': entry.force_queue ?? NONE,
  };
}

export const flowspaceStatus = method({ 'fs-id': text }, async (call, { 'fs-id': id }) => {
  const { name, slice } = call.caller;
  const job = /^\d{1,15}$/.test(id) ? await call.controller.jobs.find(id) : undefined;
  if (job?.source !== SOURCE || (slice !== undefined && job.user !== name)) return 'UNKNOWN';
  if (!isOver(job)) return 'PENDING';
  return job.status === 'FINISHED' ? 'SUCCESS' : call.failureOf(job);
});
