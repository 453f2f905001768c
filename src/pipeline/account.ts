/** A trace as plain data with words, for the API, the console and the command line. */
import { FIELDS } from '../openflow/fields.ts';
import { VLAN_PRESENT } from '../openflow/match.ts';
import type { Group } from '../openflow/model.ts';
import {
  flowKey,
  formatAction,
  formatActions,
  formatFieldValue,
  formatMatch,
  formatPort,
  type Names,
} from '../openflow/text/index.ts';
import { formatCtState } from './ct-state.ts';
import { DROP_WORDS, unjudgedWords } from './fate.ts';
import { vlanWords } from './normal.ts';
import { type Change, type Rule, type Step, type Trace, walk } from './trace.ts';

export interface RuleAccount {
  key: string;
  priority: number;
  cookie: string;
  match: string;
  actions: string;
}

/** One step. It lies within the last step before it that has a lesser `depth`. */
export interface StepAccount<Told extends RuleAccount = RuleAccount> {
  type: Step['type'];
  depth: number;
  text: string;
  table?: number;
  rule?: Told;
  tie?: Told;
  clauses?: Told[];
  changes?: { field: string; before: string; after: string }[];
  port?: number;
  group?: number;
  /** The other buckets that a select group may take on a real switch. */
  alternatives?: string[];
  turn?: number;
  state?: string;
  assumed?: boolean;
  /** A state that would tell what `nat` does, with capitals for the values. */
  example?: string;
}

export interface Teller<R extends Rule, Told extends RuleAccount> {
  readonly names: Names;
  rule(rule: R): Told;
}

export function accountOfRule({ flow }: Rule, names: Names): RuleAccount {
  const [match, actions] = [formatMatch(flow.match, names), formatActions(flow.actions, names)];
  return { key: flowKey(flow), priority: flow.priority, cookie: `0x${flow.cookie.toString(16)}`, match, actions };
}

/** The first `most` steps in order, and how many more there are. */
export function accountOf<R extends Rule, Told extends RuleAccount>(
  trace: Trace<R>,
  teller: Teller<R, Told>,
  most = Number.POSITIVE_INFINITY,
): { steps: StepAccount<Told>[]; omittedSteps: number } {
  const account = { steps: [] as StepAccount<Told>[], omittedSteps: 0 };
  const tell = (steps: readonly Step<R>[], depth: number, inTable: boolean): void => {
    for (const step of steps) {
      // A jump with nothing after it continues the pipeline, so it stays level with the table that it leaves.
      const own = inTable && step.type === 'table' && step === steps.at(-1) ? depth - 1 : depth;
      if (account.steps.length < most) account.steps.push({ type: step.type, depth: own, ...detailOf(step, teller) });
      else account.omittedSteps++;
      if ('steps' in step) tell(step.steps, own + 1, step.type === 'table');
    }
  };
  tell(trace.steps, 0, false);
  return account;
}

function detailOf<R extends Rule, Told extends RuleAccount>(
  step: Step<R>,
  { names, rule: told }: Teller<R, Told>,
): Omit<StepAccount<Told>, 'type' | 'depth'> {
  switch (step.type) {
    case 'table': {
      const { table, rule, tie, clauses } = step;
      const text = tableWords(table, names);
      return { text, table, rule: rule && told(rule), tie: tie && told(tie), clauses: clauses?.map(told) };
    }
    case 'group': {
      const { id, type } = step.group;
      const alternatives = otherBuckets(step).map((index) => bucketWords(step.group, index, names));
      return {
        text: `group ${id} (${GROUP_WORDS[type]})`,
        group: id,
        ...(alternatives.length > 0 && { alternatives }),
      };
    }
    case 'bucket':
      return { text: bucketWords(step.group, step.index, names) };
    case 'clone':
      return { text: 'a clone' };
    case 'action_set':
      return { text: 'the action set' };
    case 'ct': {
      const { action, turn, state, isAssumed, example } = step;
      const [text, changes] = [formatAction(action, names), step.changes.map((one) => changeOf(one, names))];
      return { text, turn, state: state && formatCtState(state), assumed: isAssumed, example, changes };
    }
    case 'rewrite':
      return { text: formatAction(step.action, names), changes: step.changes.map((one) => changeOf(one, names)) };
    case 'action': {
      const { action, way } = step;
      const how = way && `, on ${vlanWords(way.vlan)}: ${way.isFlooded ? 'flooded' : 'towards a known station'}`;
      return { text: `${formatAction(action, names)}${how ?? ''}` };
    }
    case 'meter':
      return { text: `meter ${step.meter}, taken to be under its rate` };
    case 'output': {
      const queue = step.queue === undefined ? '' : `, in queue ${step.queue}`;
      const copy = step.mirror ? `, as a copy by ${step.mirror}` : '';
      return { text: `out by port ${portWords(step.port, names)}${queue}${copy}`, port: step.port };
    }
    case 'controller':
      return { text: 'to the controller' };
    case 'drop': {
      const { reason, port, group } = step;
      const place = port === undefined ? group !== undefined && `group ${group}` : `port ${portWords(port, names)}`;
      return { text: `${place ? `not to ${place}` : 'dropped'}: ${DROP_WORDS[reason]}`, port, group };
    }
    case 'unjudged':
      return { text: unjudgedWords(step, names) };
  }
}

const GROUP_WORDS = { all: 'all', select: 'select', indirect: 'indirect', ff: 'fast failover' } as const;

export function portWords(port: number, names: Names): string {
  return names.ports?.get(port) ?? formatPort(port);
}

export function tableWords(table: number, names: Names): string {
  return `table ${names.tables?.get(table) ?? table}`;
}

function bucketWords({ buckets }: Group, index: number, names: Names): string {
  const bucket = buckets[index];
  return `bucket ${bucket?.id ?? index}: ${formatActions(bucket?.actions ?? [], names)}`;
}

function otherBuckets({ candidates = [], steps }: Extract<Step, { type: 'group' }>): number[] {
  return candidates.filter((index) => !steps.some((step) => step.type === 'bucket' && step.index === index));
}

function changeOf({ field, before, after }: Change, names: Names): { field: string; before: string; after: string } {
  const isTag = field === FIELDS.vlan_tci || field === FIELDS.vlan_vid;
  const format = (value: bigint): string =>
    isTag ? tagWords(value) : formatFieldValue(field, value, undefined, names);
  return { field: isTag ? 'VLAN' : field.name, before: format(before), after: format(after) };
}

function tagWords(control: bigint): string {
  if (!(control & VLAN_PRESENT)) return 'none';
  return `${control & 0xfffn}${control >> 13n ? ` (priority ${control >> 13n})` : ''}`;
}

/** Where a real switch may do otherwise than the trace shows, as sentences without their full stop. */
export function doubtsOf(trace: Trace, names: Names): string[] {
  const doubts = new Set<string>();
  walk(trace.steps, (step) => {
    if (step.type === 'table' && step.tie)
      doubts.add(`two rules of one priority match in ${tableWords(step.table, names)}, and the switch may take either`);
    if (step.type === 'ct') for (const doubt of step.doubts ?? []) doubts.add(doubt);
    if (step.type === 'group' && otherBuckets(step).length > 0)
      doubts.add(
        `select group ${step.group.id} has ${step.candidates?.length} live buckets, and the switch's own hash picks one`,
      );
  });
  return [...doubts];
}

/** A described packet has no TTL unless it is given one, which surprises. */
export function ttlHint(trace: Trace): string[] {
  const hints = new Set<string>();
  walk(trace.steps, (step) => {
    if (
      step.type === 'drop' &&
      step.reason === 'ttl_expired' &&
      step.packet.layout.ip &&
      !step.packet.read(FIELDS.nw_ttl)
    )
      hints.add('its TTL is 0, as is every field that is not given: add nw_ttl=64');
  });
  return [...hints];
}

export function sentence(words: string): string {
  return `${words.charAt(0).toUpperCase()}${words.slice(1)}.`;
}
