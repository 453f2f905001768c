/**
 * Whether a rule means what it says. ovs-ofctl drops a field whose prerequisite is missing, which widens the rule;
 * these checks refuse it. What only some OpenFlow versions refuse is a warning instead (see warnings.ts).
 */
import { checkActionList, checkActions, RuleError } from './check-actions.ts';
import { FIELDS, type Field } from './fields.ts';
import { termOf } from './match.ts';
import { ALL_TABLES, BUCKET, type Bucket, type Flow, GROUP, type Group, type Match, type Term } from './model.ts';
import { type Headers, headersOf, unmet } from './prerequisites.ts';

export { RuleError };

const LONGEST_SELECTION_METHOD = 15;

/** The name that people know from dumps. */
function nameOf(field: Field): string {
  return field.aliases.find((alias) => /^(?:nw|dl|tp)_/.test(alias)) ?? field.name;
}

function faultOf({ field, value, mask }: Term, match: Match, headers: Headers): string | undefined {
  const missing = unmet(field.prerequisite, headers);
  if (missing) {
    const anyTransport = field.prerequisite === 'tcp' && field !== FIELDS.tcp_flags && !headers.laterFragment;
    if (!anyTransport) return `${nameOf(field)} needs ${missing} in the match`;
    return `${field.name} needs ${missing} in the match (${nameOf(field)} also goes with udp and sctp)`;
  }
  if (mask !== undefined && !field.maskable) return `${nameOf(field)} cannot take a mask`;
  if (field === FIELDS.skb_priority) return 'OpenFlow cannot match on skb_priority';
  if (field === FIELDS.arp_op && value > 255n) return 'a switch matches arp_op only up to 255';
  if (field.prerequisite !== 'ct') return undefined;
  if (field === FIELDS.ct_nw_proto && value === 0n) return 'a switch cannot match ct_nw_proto=0';
  const isPort = field === FIELDS.ct_tp_src || field === FIELDS.ct_tp_dst;
  return isPort && !termOf(match, FIELDS.ct_nw_proto) ? `${field.name} needs ct_nw_proto in the match` : undefined;
}

/** Throws `RuleError`, or returns what the match tells about the packet. */
export function checkMatch(match: Match): Headers {
  const headers = headersOf(match);
  for (const term of match) {
    const fault = faultOf(term, match, headers);
    if (fault) throw new RuleError(fault, term.field);
  }
  return headers;
}

/** Throws `RuleError`. Without `table`, a jump may lead anywhere. */
export function checkFlow({ table, match, actions }: Pick<Flow, 'match' | 'actions'> & { table?: number }): void {
  if (table === ALL_TABLES) throw new RuleError('a flow cannot be in table 255, which means all tables');
  checkActions(actions, checkMatch(match));
  const last = actions.at(-1);
  if (last?.type === 'goto_table' && table !== undefined && last.table <= table) {
    throw new RuleError(`goto_table must lead to a table after this rule's table ${table}; resubmit can go back`, last);
  }
}

function bucketFault(bucket: Bucket, type: Group['type']): string | undefined {
  const watches = bucket.watchPort !== undefined || bucket.watchGroup !== undefined;
  if (bucket.id !== undefined && bucket.id > BUCKET.MAX) return `bucket_id ${bucket.id} is reserved`;
  if (type !== 'select' && bucket.weight !== 0) return 'only the buckets of a select group have a weight';
  if (type === 'ff' && !watches) return 'a fast-failover bucket needs watch_port or watch_group';
  if (watches && type !== 'ff' && type !== 'select') return 'only ff and select groups can watch a port or group';
  return undefined;
}

/** Throws `RuleError`. Without `type`, the buckets are for a group that is not at hand. */
export function checkBuckets(buckets: readonly Bucket[], type?: Group['type']): void {
  const ids = new Set<number>();
  for (const bucket of buckets) {
    const fault = type && bucketFault(bucket, type);
    if (fault) throw new RuleError(fault, bucket);
    if (bucket.id !== undefined) {
      if (ids.has(bucket.id)) throw new RuleError(`two buckets have bucket_id ${bucket.id}`, bucket);
      ids.add(bucket.id);
    }
    checkActionList(bucket.actions, 'bucket');
  }
}

function selectionFault({ type, selection }: Group): string | undefined {
  if (!selection) return undefined;
  const { method, fields } = selection;
  if (type !== 'select') return 'only a select group has a selection_method';
  if (method === '' || method.length > LONGEST_SELECTION_METHOD) {
    return `selection_method is a name of 1 to ${LONGEST_SELECTION_METHOD} characters, such as hash or dp_hash`;
  }
  if (fields.length > 0 && method !== 'hash') return 'fields needs selection_method=hash';
  if (new Set(fields.map((term) => term.field)).size < fields.length) return 'fields names a field twice';
  return fields.some((term) => term.value === 0n) ? 'a mask of zero in fields hashes nothing' : undefined;
}

/** Throws `RuleError`. */
export function checkGroup(group: Group): void {
  if (group.id > GROUP.MAX) throw new RuleError(`group_id goes up to ${GROUP.MAX}`);
  const fault = selectionFault(group);
  if (fault) throw new RuleError(fault, group.selection);
  if (group.type === 'indirect' && group.buckets.length > 1) {
    throw new RuleError('an indirect group has only one bucket', group.buckets[1]);
  }
  checkBuckets(group.buckets, group.type);
}
