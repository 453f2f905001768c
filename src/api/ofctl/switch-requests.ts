/** Requests about the switch itself: port settings, role, and an experimenter's message. */
import type { Edit } from '../../config/request.ts';
import type { Switch } from '../../controller/switches/switch.ts';
import { FIELDS } from '../../openflow/fields.ts';
import { PORT_CONFIG, type PortDescription } from '../../openflow/messages.ts';
import { versionName } from '../../openflow/model.ts';
import { CLASSIC_PORT_CONFIG } from '../../openflow/port-settings.ts';
import { formatFieldValue } from '../../openflow/text/index.ts';
import type { Input } from '../../openflow/text/json/input.ts';
import { OF } from '../../openflow/text/json/names.ts';
import { readData, readPort, readTerm } from '../../openflow/text/json/read-values.ts';
import { refuse } from '../v1/router.ts';
import { featureBits } from './port-replies.ts';
import { targetOf } from './target.ts';

const ALL_SETTINGS = Object.values(PORT_CONFIG).reduce((all, bit) => all | bit, 0);
const ROLES = { prefix: 'OFPCR_ROLE_', values: { NOCHANGE: 0, EQUAL: 1, MASTER: 2, SLAVE: 3 } };

/** A request may repeat a port's address and advertised features, but not change them. */
function checkUnchanged(body: Input, port: PortDescription, target: Switch): void {
  const address = body.get('hw_addr').or(port.mac);
  const { field, value } = readTerm(FIELDS.eth_src, address, targetOf(target));
  if (formatFieldValue(field, value) !== port.mac) address.fail(`the port's address is ${port.mac}`);
  const properties = body.get('properties').list();
  for (const property of properties) property.only(['type', 'advertise'], ['length']);
  for (const owner of [body, ...properties]) {
    const advertise = owner.get('advertise').or(0n);
    if (![0, featureBits(port.advertised, target.profile.version)].includes(advertise.number(32))) {
      advertise.fail('Weft does not change the features that a port advertises');
    }
  }
}

export function modifyPort(body: Input, target: Switch): Edit[] {
  body.only(['dpid', 'port_no', 'config', 'mask', 'hw_addr', 'advertise', 'properties']);
  const number = readPort(body.get('port_no'), targetOf(target));
  const port = target.ports.get(number) ?? refuse(404, `port_no: the switch has no port ${number}`);
  checkUnchanged(body, port, target);
  const { version } = target.profile;
  const [config, mask] = [body.get('config').or(0n).number(32), body.get('mask').or(0n).number(32)];
  const known = version === OF['1.0'] ? ALL_SETTINGS : ALL_SETTINGS & ~CLASSIC_PORT_CONFIG;
  const unknown = (config & mask & ~known) >>> 0;
  if (unknown) body.get('config').fail(`OpenFlow ${versionName(version)} has no setting 0x${unknown.toString(16)}`);
  return Object.entries(PORT_CONFIG)
    .filter(([, bit]) => bit & mask & known)
    .map(([name, bit]) => ({
      method: 'set',
      params: { path: `switch:${target.dpid},port:${number},${name}`, value: (config & bit) !== 0 },
    }));
}

export function setRole(body: Input, target: Switch): Edit[] {
  const input = body.only(['dpid', 'role']).get('role').or('EQUAL');
  const role = Object.keys(ROLES.values)[input.number(2, ROLES)]?.toLowerCase();
  return role === 'nochange' ? [] : [{ method: 'set', params: { path: `switch:${target.dpid},role`, value: role } }];
}

/** Weft cannot know what such a message does, so it is no job: nothing is stored, and nothing can be undone. */
export async function sendExperimenter(body: Input, target: Switch): Promise<Edit[]> {
  body.only(['dpid', 'experimenter', 'exp_type', 'data_type', 'data']);
  const experimenter = body.get('experimenter').or(0n).number(32);
  const subtype = body.get('exp_type').or(0n).number(32);
  await target.tell({ type: 'experimenter', experimenter, subtype, data: readData(body) });
  return [];
}
