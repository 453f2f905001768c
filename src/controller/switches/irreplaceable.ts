/**
 * Flows that came over OpenFlow 1.0, as `ovs-ofctl` sends them by default, and that a later version cannot put back.
 * They go back over a second connection, to a switch that Weft dials and that allows 1.0.
 */
import type { Message } from '../../openflow/messages.ts';
import { FLOW_FLAG, type Flow } from '../../openflow/model.ts';
import { needsOpenFlow10 } from '../../openflow/warnings.ts';
import { encode, InexpressibleError } from '../../openflow/wire/index.ts';
import { type Connection, ConnectionLost, Unconfirmed } from './connection.ts';
import type { ConnectionState, Switch } from './switch.ts';
import type { Write } from './writer.ts';

const OLDEST = { version: 1, nicira: true } as const;

/** From OpenFlow 1.3 on a dump has flags, and Open vSwitch shows `reset_counts` on each flow that came over 1.0. */
const FLAGS_SINCE = 4;

const isFlagged = ({ flags }: Flow): boolean => (flags & FLOW_FLAG.reset_counts) !== 0;
const addition = (flow: Flow): Message => ({ type: 'flow_mod', command: 'add', flow });

/** Of a flow as the switch dumped it. */
function wouldBeRefused(version: number, flow: Flow): boolean {
  return version > 1 && (version < FLAGS_SINCE || isFlagged(flow)) && needsOpenFlow10(flow);
}

/** A later version's dump spells `mod_vlan_vid` with a push, which would give a tagged packet a second tag. */
function hasImpliedPush(flow: Flow): boolean {
  const has = (type: string): boolean => flow.actions.some((action) => action.type === type);
  return isFlagged(flow) && has('push_vlan') && !has('goto_table');
}

function isExpressible(flow: Flow): boolean {
  try {
    return encode(OLDEST, 0, addition(flow)).length > 0;
  } catch (error) {
    if (error instanceof InexpressibleError) return false;
    throw error;
  }
}

/** A flow that an operator writes anew means what it says, so it goes over 1.0 only if it is marked and must. */
export function goesOverOldest({ dialect, reachesOldest }: ConnectionState, { rule, restores }: Write): boolean {
  if (!reachesOldest || !dialect.nicira || dialect.version === 1 || rule?.list !== 'flows') return false;
  const { flow } = rule;
  if (!restores && !isFlagged(flow)) return false;
  return (wouldBeRefused(dialect.version, flow) || (restores === true && hasImpliedPush(flow))) && isExpressible(flow);
}

/** Gives the reasons for those that were refused, by index. */
export async function addOverOldest(connection: Connection, writes: readonly Write[]): Promise<Map<number, string>> {
  let second: Connection | undefined;
  try {
    second = await connection.dialOldest();
    second.dialect = OLDEST;
    second.send({ type: 'flow_mod_table_id', enable: true });
    return await second.confirm(writes.flatMap(({ rule }) => (rule?.list === 'flows' ? addition(rule.flow) : [])));
  } catch (error) {
    if (!(error instanceof ConnectionLost)) throw error;
    throw new Unconfirmed(`only OpenFlow 1.0 takes it, and a connection in that version failed: ${error.message}`);
  } finally {
    second?.close('done');
  }
}

/** Those of the keys under which the switch holds a flow that Weft has no way to send again. */
export function irreplaceableKeys({ profile, holdings, connection }: Switch, keys: Iterable<string>): string[] {
  return [...keys].filter((key) => {
    const rule = holdings.get(key);
    if (rule?.list !== 'flows' || !wouldBeRefused(profile.version, rule.flow)) return false;
    return !connection || !goesOverOldest(connection, { key, rule, restores: true });
  });
}
