/** The ACL, route or other northbound row that a logical flow is for. */
import type { Entry } from '../../ovsdb/graph.ts';
import type { LogicalFlow } from './cookies.ts';
import type { Acl, Datapath, Policy, Route } from './model.ts';
import { aclOf, policyOf, routeOf } from './northbound.ts';
import { type Rows, textOf } from './replica.ts';

/** ovn-northd adds this to an ACL's priority. */
const ACL_OFFSET = 1000;
const HIGHEST_ACL = 32_767;

/** Up to OVN 23.03 an ACL acts in `ls_in_acl`. Since then it is judged in `…_eval`, and acts in `…_action`. */
export const ACL_STAGE = /^ls_(in|out)_acl(_after_lb)?(_eval|_action)?$/;

export function datapathWords({ kind, name, description }: Datapath): string {
  return `${kind} ${name}${description ? ` (${description})` : ''}`;
}

export function aclWords({ name, direction, priority, match }: Acl): string {
  return `ACL ${name ?? `${direction} ${priority} (${match})`}`;
}

export function routeWords({ destination, via, bySource }: Route): string {
  return `route ${bySource ? 'from ' : ''}${destination} ${via === 'discard' ? '(discard)' : `via ${via}`}`;
}

export function policyWords({ priority, match }: Pick<Policy, 'priority' | 'match'>): string {
  return `policy ${priority} (${match})`;
}

function hinted(rows: Rows | undefined, { hint }: LogicalFlow): readonly Entry[] {
  return hint === undefined ? [] : (rows?.startingWith(hint) ?? []);
}

/** What a logical flow of an ACL stage does, in every release's spelling. */
export function aclVerdictOf({ actions }: LogicalFlow): 'allow' | 'drop' | 'reject' {
  if (/\breject \{|reg8\[18\] = 1/.test(actions)) return 'reject';
  return /reg8\[17\] = 1/.test(actions) || !/\b(next|ct_commit_nat)\b/.test(actions) ? 'drop' : 'allow';
}

/**
 * ovn-northd makes one logical flow of equal ACLs, with the hint of any of them, so the hint only chooses among the
 * switch's own. Without the northbound database, the flow itself tells what it can.
 */
export function aclFor(rows: Rows | undefined, logical: LogicalFlow, datapath?: Datapath): Acl | undefined {
  const { stage, hint, match, actions } = logical;
  const priority = logical.priority - ACL_OFFSET;
  if (!ACL_STAGE.test(stage) || hint === undefined || priority < 0 || priority > HIGHEST_ACL) return undefined;
  const direction = stage.startsWith('ls_in') ? 'from-lport' : 'to-lport';
  const entry = hinted(rows, logical).find(({ table }) => table === 'ACL');
  const meant = entry && aclOf(entry);
  const action = aclVerdictOf(logical);
  const own = (datapath?.acls ?? []).filter(
    (one) =>
      one.priority === priority &&
      one.direction === direction &&
      (meant ? one.match === meant.match : match.includes(one.match)) &&
      (/^(drop|reject)$/.test(one.action) ? one.action : 'allow') === action,
  );
  const [longest] = own.toSorted((a, b) => b.match.length - a.match.length);
  const name = /\blog\(name="((?:[^"\\]|\\.)*)"/.exec(actions)?.[1];
  const found = own.find((one) => meant && one.name === meant.name) ?? longest ?? meant;
  return found ?? { name, direction, priority, match, action };
}

const ORIGINS = new Map<string, (entry: Entry) => string>([
  ['ACL', (entry) => aclWords(aclOf(entry))],
  ['Logical_Router_Static_Route', (entry) => routeWords(routeOf(entry))],
  ['Logical_Router_Policy', (entry) => policyWords(policyOf(entry))],
  ['NAT', ({ row }) => `NAT rule ${row.type} ${row.external_ip} for ${row.logical_ip}`],
  ['Load_Balancer', ({ uuid, row }) => `load balancer ${textOf(row.name) || uuid.slice(0, 8)}`],
  ['Logical_Switch_Port', ({ row }) => `port ${row.name}`],
  ['Logical_Router_Port', ({ row }) => `port ${row.name}`],
]);

/** Such as `ACL no-ssh` or `load balancer web`. */
export function originOf(rows: Rows | undefined, logical: LogicalFlow, datapath?: Datapath): string | undefined {
  const acl = aclFor(rows, logical, datapath);
  return acl ? aclWords(acl) : hinted(rows, logical).flatMap((entry) => ORIGINS.get(entry.table)?.(entry) ?? [])[0];
}
