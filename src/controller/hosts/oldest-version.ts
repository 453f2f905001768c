/** Flows that came over OpenFlow 1.0, as `ovs-ofctl` sends them by default, and that only 1.0 can put back. */
import type { Channel } from '../../openflow/channel.ts';
import type { Message } from '../../openflow/messages.ts';
import { FLOW_FLAG, type Flow } from '../../openflow/model.ts';
import type { RuleOf } from '../../openflow/rule.ts';
import { encode } from '../../openflow/wire/index.ts';
import { Connection, ConnectionLost } from '../switches/connection.ts';
import type { LinkParts } from './link.ts';

const OLDEST = { version: 1, nicira: true } as const;

/**
 * A later version's dump spells `mod_vlan_vid` with a push, which would give a tagged packet a second tag.
 * Open vSwitch shows `reset_counts` on each flow that came over 1.0.
 */
export function hasImpliedPush({ flags, actions }: Flow): boolean {
  const has = (type: string): boolean => actions.some((action) => action.type === type);
  return (flags & FLOW_FLAG.reset_counts) !== 0 && has('push_vlan') && !has('goto_table');
}

/** A connection's first message is its hello. */
function offeringOldest(channel: Channel): Channel {
  let hello: Uint8Array | undefined = encode(OLDEST, 0, { type: 'hello', versions: [OLDEST.version] });
  return {
    address: channel.address,
    listen: (listener) => channel.listen(listener),
    close: () => channel.close(),
    send(bytes) {
      channel.send(hello ?? bytes);
      hello = undefined;
    },
  };
}

/** Gives the keys of those that the bridge took: none, if it does not allow 1.0. */
export async function addOverOldest(
  { sockets, clock }: LinkParts,
  target: string,
  rules: readonly RuleOf<'flows'>[],
): Promise<Set<string>> {
  if (rules.length === 0) return new Set();
  const connection = new Connection(offeringOldest(await sockets.dial({ target })), clock);
  try {
    await connection.agreed;
    connection.dialect = OLDEST;
    connection.send({ type: 'flow_mod_table_id', enable: true });
    const errors = await connection.confirm(
      rules.map(({ flow }): Message => ({ type: 'flow_mod', command: 'add', flow })),
    );
    return new Set(rules.flatMap(({ key }, index) => (errors.has(index) ? [] : key)));
  } catch (error) {
    if (error instanceof ConnectionLost) return new Set();
    throw error;
  } finally {
    connection.close('done');
  }
}
