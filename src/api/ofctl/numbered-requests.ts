/** The edits that add, modify and delete groups and meters. */
import { rulesPath } from '../../config/path.ts';
import type { Edit } from '../../config/request.ts';
import type { Switch } from '../../controller/switches/switch.ts';
import { checkGroup } from '../../openflow/check.ts';
import { type Band, type Bucket, GROUP, type Group, METER, PORT, versionName } from '../../openflow/model.ts';
import { formatGroup, formatMeter } from '../../openflow/text/index.ts';
import { refuse } from '../v1/router.ts';
import { REMARKS } from './flow-requests.ts';
import type { Input } from './input.ts';
import { GROUPS, METERS, OF } from './names.ts';
import { readActions } from './read-actions.ts';
import { readPort } from './read-values.ts';

const GROUP_TYPES = { ALL: 'all', SELECT: 'select', INDIRECT: 'indirect', FF: 'ff' } as const;
const BAND_TYPES = { DROP: 'drop', DSCP_REMARK: 'dscp_remark' } as const;
const METER_FLAGS = { KBPS: 'kbps', PKTPS: 'pktps', BURST: 'burst', STATS: 'stats' } as const;

/** OpenFlow 1.5 moved these members of a bucket into properties. Each has the key that holds its value there. */
const BUCKET_PROPERTIES = {
  WEIGHT: ['weight', 'weight'],
  WATCH_PORT: ['watch_port', 'watch'],
  WATCH_GROUP: ['watch_group', 'watch'],
} as const;

function readBucket(input: Input, target: Switch): Bucket {
  input.only(['bucket_id', 'weight', 'watch_port', 'watch_group', 'properties', 'actions'], REMARKS);
  const moved = new Map<string, Input>();
  for (const property of input.get('properties').list()) {
    const [member, key] = property.get('type').or('WEIGHT').choice('property', BUCKET_PROPERTIES, 'OFPGBPT_');
    if (moved.has(member) || input.get(member).given) property.fail(`${member} is given twice`);
    moved.set(member, property.only(['type', key], REMARKS).get(key));
  }
  const member = (key: string): Input => moved.get(key) ?? input.get(key);
  const watchPort = readPort(member('watch_port').or('ANY'), target);
  const watchGroup = member('watch_group').or('ANY').number(32, GROUPS);
  return {
    id: input.get('bucket_id').ifGiven()?.number(32),
    weight: member('weight').or(0n).number(16),
    watchPort: watchPort === PORT.ANY ? undefined : watchPort,
    watchGroup: watchGroup === GROUP.ANY ? undefined : watchGroup,
    actions: readActions(input.get('actions'), { target, match: [] }),
  };
}

function groupText(id: number, body: Input, target: Switch): string {
  const type = body.get('type').or('ALL').choice('group type', GROUP_TYPES, 'OFPGT_');
  const buckets = body.get('buckets').list();
  const group: Group = { id, type, buckets: buckets.map((bucket) => readBucket(bucket, target)) };
  body.checking(() => checkGroup(group));
  return formatGroup(group);
}

/** Without the meter's BURST flag, a switch takes no notice of a band's burst size. */
function readBand(input: Input, bursts: boolean): Band {
  const type = input.get('type').choice('band type', BAND_TYPES, 'OFPMBT_');
  input.only(['type', 'rate', 'burst_size', ...(type === 'drop' ? [] : ['prec_level'])], REMARKS);
  const size = input.get('burst_size').or(0n).number(32);
  const limits = { rate: input.get('rate').number(32), burst: bursts ? size : 0 };
  if (type === 'drop') return { type, ...limits };
  return { type, ...limits, precedence: input.get('prec_level').or(0n).number(8) };
}

function meterText(id: number, body: Input): string {
  const given = body.get('flags');
  const names = typeof given.value === 'string' ? [given] : given.list();
  const flags = names.map((name) => name.choice('flag', METER_FLAGS, 'OFPMF_'));
  if (flags.includes('kbps') && flags.includes('pktps')) given.fail('a meter counts KBPS or PKTPS, not both');
  const burst = flags.includes('burst');
  const bands = body.get('bands').list();
  return formatMeter({
    id,
    unit: flags.includes('pktps') ? 'pktps' : 'kbps',
    burst,
    stats: flags.includes('stats'),
    bands: bands.map((band) => readBand(band, burst)),
  });
}

const LISTS = {
  groups: {
    since: OF['1.1'],
    id: { key: 'group_id', inText: 'group_id', constants: GROUPS, all: GROUP.ALL },
    keys: ['type', 'buckets', 'command_bucket_id'],
    text: groupText,
  },
  meters: {
    since: OF['1.3'],
    id: { key: 'meter_id', inText: 'meter', constants: METERS, all: METER.ALL },
    keys: ['flags', 'bands'],
    text: meterText,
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
  body.only(['dpid', id.key, ...keys], REMARKS);
  const number = body.get(id.key).or(0n).number(32, id.constants);
  const path = rulesPath(target.dpid, list);
  if (command === 'delete') {
    const value = `${id.inText}=${number === id.all ? 'all' : number}`;
    return [{ method: 'delete', params: { path, value, select: 'strict', force: true } }];
  }
  const params = { path, value: text(number, body, target) };
  return [command === 'add' ? { method: 'add', params } : { method: 'set', params: { ...params, select: 'strict' } }];
}
