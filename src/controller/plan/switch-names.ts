/** A switch's name in the place of its datapath ID. */
import { JobError, someOf } from '../../config/errors.ts';
import { isEdit, isMove, type Step } from '../../config/request.ts';
import { RULE_LISTS } from '../../config/schema.ts';
import { type SwitchReference, stepWithSwitch, withSwitches } from '../../config/switch-references.ts';
import { type ConfigReader, listObjects } from '../../config/tree.ts';
import { parseDpid } from '../../openflow/addresses.ts';
import type { Dpid } from '../../openflow/model.ts';
import { switchName } from '../network/names.ts';
import type { NetworkReader } from '../network/network.ts';

/** None for a switch that is shown by its datapath ID. */
export function givenName(config: ConfigReader, network: NetworkReader, dpid: Dpid): string | undefined {
  const name = switchName(config, network, dpid);
  return name.startsWith('0x') && parseDpid(name) === dpid ? undefined : name;
}

export function switchesNamed(config: ConfigReader, network: NetworkReader, name: string): Dpid[] {
  const all = new Set([...network.switches.keys(), ...listObjects(config, '', 'switch').keys()]);
  const named = [...all].filter((dpid) => switchName(config, network, dpid) === name.trim());
  if (named.length > 0) return named;
  // Whether a bridge's name has its host depends on the other bridges, so a script may use either form.
  return [...all].filter((dpid) => {
    const bridge = network.observed.bridges.get(dpid);
    return bridge && [bridge.name, `${bridge.host}/${bridge.name}`].includes(name.trim());
  });
}

/** A datapath ID wins over a name that looks like one. Throws if several switches have the name. */
export function dpidNamed(config: ConfigReader, network: NetworkReader, text: string): Dpid | undefined {
  const given = parseDpid(text.trim());
  const [dpid, ...others] = given ? [given] : switchesNamed(config, network, text);
  if (dpid && others.length > 0)
    throw new JobError('', `'${text}' is the name of switches ${someOf([dpid, ...others])}; give a datapath ID`);
  return dpid;
}

/** What is neither an ID nor a name stays, for the schema to refuse at its place. */
function resolver(config: ConfigReader, network: NetworkReader): (reference: SwitchReference) => SwitchReference {
  const known = new Map<string, string>();
  return (reference) => {
    const text = reference.switch;
    const id = known.get(text) ?? (parseDpid(text.trim()) ? text : (dpidNamed(config, network, text) ?? text));
    known.set(text, id);
    return { ...reference, switch: id };
  };
}

export function pathWithDpids(config: ConfigReader, network: NetworkReader, path: string): string {
  const follow = resolver(config, network);
  if (/^\s*ovs:/.test(path)) return path;
  return path.replace(/[^,]+/g, (step) => stepWithSwitch(step, follow));
}

export function stepWithDpids(config: ConfigReader, network: NetworkReader, step: Step): Step {
  if (isMove(step))
    return { ...step, params: { ...step.params, path: pathWithDpids(config, network, step.params.path) } };
  if (!isEdit(step) || /^\s*ovs:/.test(step.params.path)) return step;
  const path = pathWithDpids(config, network, step.params.path);
  const key = path.slice(path.lastIndexOf(',') + 1).trim();
  const { value } = step.params;
  const isPlain = value === undefined || RULE_LISTS.some((list) => list === key);
  const params = {
    ...step.params,
    path,
    ...(!isPlain && { value: withSwitches(key, value, resolver(config, network)) }),
  };
  return { ...step, params } as Step;
}
