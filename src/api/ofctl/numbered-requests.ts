/** The edits that add, modify and delete groups and meters. */
import { rulesPath } from '../../config/path.ts';
import type { Edit } from '../../config/request.ts';
import type { Switch } from '../../controller/switches/switch.ts';
import { GROUP, METER, versionName } from '../../openflow/model.ts';
import { formatGroup, formatMeter } from '../../openflow/text/index.ts';
import type { Input } from '../../openflow/text/json/input.ts';
import { GROUPS, METERS, OF } from '../../openflow/text/json/names.ts';
import { REMARKS } from '../../openflow/text/json/read-flow.ts';
import { GROUP_KEYS, METER_KEYS, readGroup, readMeter } from '../../openflow/text/json/read-numbered.ts';
import { refuse } from '../v1/router.ts';
import { targetOf } from './target.ts';

const LISTS = {
  groups: {
    since: OF['1.1'],
    id: { key: 'group_id', inText: 'group_id', constants: GROUPS, all: GROUP.ALL },
    keys: GROUP_KEYS,
    text: (id: number, body: Input, target: Switch) => formatGroup(readGroup(id, body, targetOf(target))),
  },
  meters: {
    since: OF['1.3'],
    id: { key: 'meter_id', inText: 'meter', constants: METERS, all: METER.ALL },
    keys: METER_KEYS,
    text: (id: number, body: Input) => formatMeter(readMeter(id, body)),
  },
};

/** As in OpenFlow, a delete takes the flows that use the group or meter along, and finding none is no error. */
export function editNumbered(
  list: keyof typeof LISTS,
  command: 'add' | 'modify' | 'delete',
  body: Input,
  target: Switch,
): Edit[] {
  const { since, id, keys, text } = LISTS[list];
  const { version } = target.profile;
  if (version < since) refuse(422, `OpenFlow ${versionName(version)} has no ${list}`);
  body.only(keys, REMARKS);
  const number = body.get(id.key).or(0n).number(32, id.constants);
  const path = rulesPath(target.dpid, list);
  if (command === 'delete') {
    const value = `${id.inText}=${number === id.all ? 'all' : number}`;
    return [{ method: 'delete', params: { path, value, select: 'strict', force: true } }];
  }
  const params = { path, value: text(number, body, target) };
  return [command === 'add' ? { method: 'add', params } : { method: 'set', params: { ...params, select: 'strict' } }];
}
