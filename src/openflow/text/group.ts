/** Groups, their buckets, and the commands on them. */
import { checkBuckets, checkGroup } from '../check.ts';
import { BUCKET, type Bucket, GROUP, type Group, type GroupType, PORT, type Term } from '../model.ts';
import { formatActions } from './actions/format.ts';
import { readActionTokens } from './actions/read.ts';
import { readChecked } from './checked.ts';
import { didYouMean, fail, type Span, shown } from './error.ts';
import { formatPort, type Names, readPort, type Scope, unquoted } from './names.ts';
import { NamedNumbers, uint16, uint32, uint64 } from './numbers.ts';
import { actionFieldName, readField } from './subfields.ts';
import { defined, keyOf, nextToken, Options, type Token, tokensOf, trimmed } from './tokens.ts';
import { formatFieldValue, readTerm } from './values.ts';

export const GROUP_KEYS = ['group_id', 'type', 'selection_method', 'selection_method_param', 'fields'] as const;
export const BUCKET_KEYS = ['bucket_id', 'weight', 'watch_port', 'watch_group'] as const;
export const GROUP_TYPES: ReadonlyMap<string, GroupType> = new Map([
  ['all', 'all'],
  ['select', 'select'],
  ['indirect', 'indirect'],
  ['ff', 'ff'],
  ['fast_failover', 'ff'],
]);
export const GROUP_IDS = new NamedNumbers('group_id', 32, { all: GROUP.ALL });
export const BUCKET_IDS = new NamedNumbers('command_bucket_id', 32, {
  first: BUCKET.FIRST,
  last: BUCKET.LAST,
  all: BUCKET.ALL,
});

interface BucketTokens {
  readonly start: Span;
  readonly tokens: Token[];
  saysActions: boolean;
}

/** What follows `bucket=` and `actions=` is not their value but more tokens. */
function split(span: Span): [head: Token[], buckets: BucketTokens[]] {
  const head: Token[] = [];
  const buckets: BucketTokens[] = [];
  let token = nextToken(span, span.at);
  while (token) {
    const bucket = buckets.at(-1);
    const opensActions = bucket && (token.key === 'actions' || token.key === 'action');
    const opens = (opensActions || token.key === 'bucket') && span.text[token.at - span.at - 1] !== '(';
    if (!opens) (bucket?.tokens ?? head).push(token);
    else if (opensActions) bucket.saysActions = true;
    else buckets.push({ start: keyOf(token), tokens: [], saysActions: false });
    token = nextToken(span, opens ? token.at : token.end);
  }
  return [head, buckets];
}

function usualWeight(type: GroupType | undefined): number {
  return type === 'select' ? 1 : 0;
}

function readBucket({ start, tokens, saysActions }: BucketTokens, scope: Scope, type?: GroupType): Bucket {
  const options = new Options('bucket', BUCKET_KEYS);
  const actions: Token[] = [];
  for (const token of tokens) {
    if (options.takes(token)) options.add(token);
    else actions.push(token);
  }
  if (actions.length === 0 && !saysActions) fail(start, 'this bucket has no actions; to discard packets, write drop');
  const watchPort = options.read('watch_port', (port) => readPort(port, scope));
  const watchGroup = options.read('watch_group', uint32);
  const bucket = defined({
    id: options.read('bucket_id', uint32),
    weight: options.read('weight', uint16) ?? usualWeight(type),
    watchPort: watchPort === PORT.ANY ? undefined : watchPort,
    watchGroup: watchGroup === GROUP.ANY ? undefined : watchGroup,
    actions: readActionTokens(actions, scope),
  });
  scope.places?.set(bucket, start);
  return bucket;
}

function readType(token: Token): GroupType {
  const hint = didYouMean(token.text, GROUP_TYPES.keys()) || '; the types are all, select, indirect and ff';
  return GROUP_TYPES.get(token.text) ?? fail(token, `unknown group type ${shown(token.text)}${hint}`);
}

function readHashedField(token: Token, scope: Scope): Term {
  const field = readField(keyOf(token));
  if (token.text === '') return { field, value: field.fullMask };
  const { value, mask } = readTerm(field, token, scope);
  return mask === undefined ? { field, value } : fail(token, 'in fields the value is itself the mask');
}

function readUncheckedGroup(span: Span, scope: Scope): Group {
  const [head, buckets] = split(span);
  const options = new Options('group', [...GROUP_KEYS, 'bucket']);
  const lists = head.filter((token) => token.key === 'fields');
  for (const token of head) if (token.key !== 'fields') options.add(token);
  const id = options.read('group_id', uint32) ?? fail(trimmed(span), 'group_id= is missing');
  const type = options.read('type', readType) ?? fail(trimmed(span), 'type= is missing: all, select, indirect or ff');
  const group = { id, type, buckets: buckets.map((bucket) => readBucket(bucket, scope, type)) };

  const method = options.get('selection_method');
  const parameter = options.get('selection_method_param');
  const stray = parameter ?? lists[0];
  if (!method) return stray ? fail(keyOf(stray), `${stray.key} needs selection_method`) : group;
  const fields = lists.flatMap(tokensOf).map((token) => readHashedField(token, scope));
  const selection = { method: unquoted(method), parameter: parameter ? uint64(parameter) : 0n, fields };
  scope.places?.set(selection, keyOf(method));
  return { ...group, selection };
}

export function readGroup(span: Span, scope: Scope): Group {
  return readChecked(span, scope, readUncheckedGroup, checkGroup);
}

/** The first `bucket=` may be left out. */
export function readBuckets(span: Span, scope: Scope, type?: GroupType): Bucket[] {
  const first = nextToken(span, span.at);
  const whole =
    !first || first.key === 'bucket' ? span : { text: `bucket=${span.text}`, at: span.at - 'bucket='.length };
  const read = (text: Span, within: Scope): Bucket[] =>
    split(text)[1].map((bucket) =>
      readBucket(bucket.start.at < span.at ? { ...bucket, start: trimmed(span) } : bucket, within, type),
    );
  return readChecked(whole, scope, read, (buckets) => checkBuckets(buckets, type));
}

/** What `insert-buckets` and `remove-buckets` take. `position` is a bucket ID, or one of `BUCKET`. */
export interface BucketChange {
  readonly id: number;
  readonly position: number;
  readonly buckets: readonly Bucket[];
}

export function readBucketChange(span: Span, scope: Scope): BucketChange {
  const read = (text: Span, within: Scope): BucketChange => {
    const [head, buckets] = split(text);
    const options = new Options('group', ['group_id', 'command_bucket_id']);
    for (const token of head) options.add(token);
    return {
      id: options.read('group_id', uint32) ?? fail(trimmed(text), 'group_id= is missing'),
      position:
        options.read('command_bucket_id', BUCKET_IDS.parse) ?? fail(trimmed(text), 'command_bucket_id= is missing'),
      buckets: buckets.map((bucket) => readBucket(bucket, within)),
    };
  };
  return readChecked(span, scope, read, (change) => checkBuckets(change.buckets));
}

/** With its leading `bucket=`. The weight is left out where it is the usual one for the group's type. */
export function formatBucket(bucket: Bucket, names?: Names, type?: GroupType): string {
  const { id, weight, watchPort, watchGroup } = bucket;
  const parts = [
    id !== undefined && `bucket_id:${id}`,
    weight !== usualWeight(type) && `weight:${weight}`,
    watchPort !== undefined && `watch_port:${formatPort(watchPort, names)}`,
    watchGroup !== undefined && `watch_group:${watchGroup}`,
    `actions=${formatActions(bucket.actions, names)}`,
  ];
  return `bucket=${parts.filter(Boolean).join(',')}`;
}

function formatSelection({ method, parameter, fields }: NonNullable<Group['selection']>): string[] {
  const hashed = fields.map(({ field, value }) => {
    const name = actionFieldName(field);
    return value === field.fullMask ? name : `${name}=${formatFieldValue(field, value)}`;
  });
  return [
    `selection_method=${/^\w+$/.test(method) ? method : JSON.stringify(method)}`,
    ...(parameter ? [`selection_method_param=${parameter}`] : []),
    ...(hashed.length > 0 ? [`fields(${hashed.join(',')})`] : []),
  ];
}

export function formatGroup({ id, type, selection, buckets }: Group, names?: Names): string {
  return [
    `group_id=${id}`,
    `type=${type}`,
    ...(selection ? formatSelection(selection) : []),
    ...buckets.map((bucket) => formatBucket(bucket, names, type)),
  ].join(',');
}
