/** 7.3 to 7.8 and 7.16 to 7.21: flow filters in their five places, and safe flow filters. */
import { RESTRICTIONS } from '../../../config/policy-schema.ts';
import type { Attributes } from '../../../config/schema.ts';
import type { PolicyUse } from '../../v1/contract/policy.ts';
import type { Call, Resource } from '../call.ts';
import { collection, created, listed, update } from '../collections.ts';
import type { Element } from '../document.ts';
import { check } from '../errors.ts';
import { Field, type Fields, Form } from '../form.ts';
import { byPath, statusOf, usesAt } from '../hits.ts';
import {
  type Place,
  place,
  SEQUENCE,
  VBRIDGE,
  VBRIDGE_INTERFACE,
  VEXTERNAL_INTERFACE,
  VROUTER_INTERFACE,
  VTN,
} from '../places.ts';
import { showFlags, showMac } from '../spelling.ts';
import { checkAtMostOne, decimal, flags, mac, name, numbered, oneOf } from '../values.ts';
import { matched } from './flow-lists.ts';

type Entry = Attributes<'entry'>;

const actionOf = (...actions: string[]): Field =>
  new Field(
    'action',
    oneOf(...actions, '-').transform((word) => (word === '-' ? null : word)),
  );

const action_type = actionOf('pass', 'drop', 'redirect');
const fl_name = new Field('flowlist', name);
const nmg_name = new Field('monitor', name);
const set = { priority: new Field('priority', decimal(0, 7)), dscp: new Field('dscp', decimal(0, 63)) };
const redirectdst = {
  vnode_name: new Field('redirect.node', name),
  if_name: new Field('redirect.interface', name),
  macdstaddr: new Field('redirect.dst_mac', mac, { spell: showMac }),
  macsrcaddr: new Field('redirect.src_mac', mac, { spell: showMac }),
};

/** What sets one kind of filter apart from the others. */
interface Pattern<K extends 'filter' | 'safe_filter'> {
  readonly root: string;
  readonly filter: Place<K>;
  readonly entry: Place<'entry'>;
  /** Beside the filter's name, in its details and those of its entries. */
  heading?(attributes: Attributes<K>): Element;
  newFilter?(call: Call): Promise<object>;
  newEntry(call: Call): Promise<object>;
  readonly updatable: Form;
  /** An entry in its filter, by itself, and in details. */
  brief(entry: Entry): Element;
  single(entry: Entry): Element;
  detailed(entry: Entry, uses: readonly PolicyUse[]): Element;
}

function filters<K extends 'filter' | 'safe_filter'>(pattern: Pattern<K>): Resource[] {
  const { root, filter, entry, heading, brief, single } = pattern;
  const [one, many] = [`${root}entry`, `${root}entries`];
  const answer = (call: Call, content: Element): Element => ({
    [root]: { [filter.key]: call.name(filter), ...content },
  });
  async function details(call: Call, entries: Iterable<[string, Entry]>): Promise<[Element, Element[]]> {
    const [head, chosen] = [heading?.(call.existing(filter)) ?? {}, [...entries]];
    const usesOf = byPath(await usesAt(call, filter));
    const shown = chosen.map(([number, attributes]) => {
      const uses = usesOf(call.path(filter, `entry:${number}`));
      const { set: marks, ...fields } = pattern.detailed(attributes, uses);
      const { statistics, flowlist } = matched(call, attributes.flowlist, uses);
      // In the order of the guide's XML.
      return { [entry.key]: number, ...fields, statistics, set: marks, flowlist };
    });
    return [head, shown];
  }
  return [
    ...collection({
      place: filter,
      root,
      attributes: pattern.newFilter,
      show: (call) =>
        answer(call, {
          [many]: Array.from(listed(call, entry), ([number, held]) => ({ [entry.key]: number, ...brief(held) })),
        }),
      async detail(call) {
        const [head, shown] = await details(call, listed(call, entry));
        return answer(call, { ...head, [many]: shown });
      },
    }),
    ...collection({
      place: entry,
      root: one,
      attributes: pattern.newEntry,
      show: (call, held) => answer(call, { [one]: { [entry.key]: call.name(entry), ...single(held) } }),
      async detail(call, held) {
        const [head, [shown]] = await details(call, [[call.name(entry), held]]);
        return answer(call, { ...head, [one]: shown });
      },
      writes: { PUT: (call) => update(call, entry, one, pattern.updatable) },
    }),
  ];
}

interface FilterPlace {
  readonly within: Place;
  readonly directions: readonly string[];
  readonly actions: Fields;
  /** Only 7.17.3 and 7.19.3 show the marks without details, and only their sections have `-` for no action. */
  readonly whole?: boolean;
}

const BOTH = ['in', 'out'];
const ALL_ACTIONS = { action_type, redirectdst };

const PLACES: readonly FilterPlace[] = [
  { within: VTN, directions: BOTH, actions: { action_type: actionOf('pass') }, whole: true },
  { within: VBRIDGE, directions: ['in'], actions: ALL_ACTIONS, whole: true },
  { within: VBRIDGE_INTERFACE, directions: BOTH, actions: ALL_ACTIONS },
  { within: VROUTER_INTERFACE, directions: BOTH, actions: ALL_ACTIONS },
  { within: VEXTERNAL_INTERFACE, directions: BOTH, actions: ALL_ACTIONS },
];

function flowFilters({ within, directions, actions, whole }: FilterPlace): Resource[] {
  const filter = place(within, 'filter', 'ff_type', { list: 'flowfilters', name: oneOf(...directions) });
  const form = new Form({ fl_name, nmg_name, set, ...actions });
  const showing = (fields: Fields): ((entry: Entry) => Element) => {
    const view = new Form(fields);
    return (entry) => ({ action_type: whole ? '-' : undefined, ...view.show(entry) });
  };
  const brief = showing({ fl_name, action_type, nmg_name });
  return filters({
    root: 'flowfilter',
    filter,
    entry: place(filter, 'entry', 'seqnum', { list: 'flowfilterentries', name: SEQUENCE }),
    newEntry: (call) => created(call, 'flowfilterentry', form),
    updatable: form,
    brief,
    single: whole ? showing({ fl_name, action_type, nmg_name, set }) : brief,
    detailed: showing({ ...actions, nmg_name, set }),
  });
}

const SAFE = place(VEXTERNAL_INTERFACE, 'safe_filter', 'priority', { list: 'safeflowfilters', name: numbered(1, 3) });
const SAFE_ACTIONS = new Form(ALL_ACTIONS);

const safeMatch = ({ flowlist }: Entry): Element => (flowlist ? { fl_name: flowlist } : { allany: true });
const safeEntry = (entry: Entry): Element => ({ ...safeMatch(entry), ...SAFE_ACTIONS.show(entry) });

const SAFE_FILTERS = filters({
  root: 'safeflowfilter',
  filter: SAFE,
  entry: place(SAFE, 'entry', 'entryid', { list: 'flowfilterentries', name: numbered(1, 3000) }),
  heading: ({ restrict }) => ({ restrict: showFlags(restrict) }),
  async newFilter(call) {
    const { restrict } = await call.body('safeflowfilter', {
      restrict: flags([...Object.keys(RESTRICTIONS), 'allany']),
    });
    check(restrict.length === 1 || !restrict.includes('allany'), 'restrict: allany stands alone');
    return { restrict };
  },
  async newEntry(call) {
    const root = 'safeflowfilterentry';
    const match = await call.body(root, { allany: oneOf('true').optional(), fl_name: name.optional() });
    checkAtMostOne(match);
    check(match.allany ?? match.fl_name, 'allany or fl_name is required');
    return created(call, root, new Form({ fl_name, ...ALL_ACTIONS }));
  },
  updatable: SAFE_ACTIONS,
  brief: (entry) => ({ ...safeMatch(entry), action_type: entry.action }),
  single: safeEntry,
  detailed: (entry, [use]) => ({ ...safeEntry(entry), status: statusOf(use ? use.fault : 'no switch holds it') }),
});

export const FILTERS: Resource[] = [...PLACES.flatMap(flowFilters), ...SAFE_FILTERS];
