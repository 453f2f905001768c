/** The order in which an action set or a bucket runs. See "Action Sets" in ovs-actions(7). */
import { type Action, PORT } from '../openflow/model.ts';

type Types = readonly Action['type'][];

/** Of each of these, the last one written counts. */
const BEFORE_REWRITES: Types = [
  'copy_ttl_in',
  'pop_vlan',
  'pop_mpls',
  'pop_pbb',
  'decap',
  'encap',
  'push_mpls',
  'push_pbb',
  'push_vlan',
  'copy_ttl_out',
  'dec_ttl',
  'dec_mpls_ttl',
  'dec_nsh_ttl',
];

/** Only the first of these kinds that is present runs. With none, the set does nothing. */
const ENDINGS: Types = ['group', 'output', 'resubmit', 'ct_clear', 'ct'];

/** These add up, in the order written. An action that we cannot decode stays, so that the trace stops at it. */
const REWRITE = /^(mod_|set_(?!queue)|load$|move$|unknown_action$)/;

export function inExecutionOrder(written: readonly Action[]): readonly Action[] {
  if (written.length === 1 && written[0]?.type === 'output') return written;
  const last = (type: Action['type']): Action | undefined => written.findLast((action) => action.type === type);
  const ending = ENDINGS.map(last).find(Boolean);
  if (!ending) return written.filter((action) => action.type === 'unknown_action');
  const rewrites = written.filter((action) => REWRITE.test(action.type));
  return [...BEFORE_REWRITES.map(last), ...rewrites, last('set_queue'), ending].filter(
    (action) => action !== undefined,
  );
}

/** What a match on `actset_output` sees. */
export function actionSetOutput(written: readonly Action[]): number {
  const ending = inExecutionOrder(written).at(-1);
  return ending?.type === 'output' ? ending.port : PORT.UNSET;
}
