/** Plans the steps that rename an object or replace a switch. */
import { attributesOf } from '../../config/changes.ts';
import { JobError, parseAt } from '../../config/errors.ts';
import { databasePath } from '../../config/hosts.ts';
import { childPlace, type Place, rulesPath } from '../../config/path.ts';
import { afterRenames, pathsOfRename, placeToMove, rename } from '../../config/renaming.ts';
import { configOfSwitch, Replacement, refuseConfigured } from '../../config/replacement.ts';
import type { Move } from '../../config/request.ts';
import { dpid as datapathId, RULE_LISTS, type RuleList } from '../../config/schema.ts';
import { fullPath } from '../../config/services/paths.ts';
import { formatRule, storedRule } from '../../openflow/rule.ts';
import { formatFlow, formatGroup, type Names } from '../../openflow/text/index.ts';
import type { Clock } from '../../runtime/clock.ts';
import { forEachInTurns } from '../../runtime/turns.ts';
import type { Network } from '../network/network.ts';
import { type Plan, reachable } from '../plan/plan.ts';
import { dpidNamed, givenName, switchesNamed } from '../plan/switch-names.ts';

interface MoveParts {
  readonly network: Network;
  readonly clock: Clock;
}

type SetRules = (place: Place, list: RuleList, lines: string[]) => Promise<void>;

export async function planMove(
  parts: MoveParts,
  plan: Plan,
  { method, params }: Move,
  setRules: SetRules,
): Promise<void> {
  if (databasePath(params.path))
    throw new JobError(params.path, "cannot be renamed: it is in the host's database, and not in config");
  const place = placeToMove(fullPath(plan.draft, params.path));
  if (method === 'replace_switch') return replaceSwitch(parts, plan, place, params.to, setRules);
  if (place.kind === 'switch') {
    requireKnown(parts, plan, place);
    const other = switchesNamed(plan.draft, parts.network, params.to).find((dpid) => dpid !== place.id);
    if (other) throw new JobError(place.path, `switch ${other} is already named '${params.to}'`, 'exists');
  }
  rename(plan.draft, place, params.to);
  plan.vacated = [...plan.vacated.map((path) => afterRenames([pathsOfRename(place, params.to)], path)), place.path];
}

/** What is written there would stay behind, on a switch that is forgotten. */
export function refuseReplaced({ replacements }: Plan, { path }: Place): void {
  const done = replacements.find(({ old }) => path.startsWith(`switch:${old.dpid}`));
  if (done) throw new JobError(path, `this job has already replaced the switch; edit switch:${done.next.dpid}`);
}

function requireKnown({ network }: MoveParts, { draft }: Plan, { id, name }: Place): void {
  if (!network.switches.has(id) && !draft.get('', name) && configOfSwitch(draft, id).length === 0)
    throw new JobError(name, 'Weft knows no such switch', 'missing');
}

async function replaceSwitch(
  parts: MoveParts,
  plan: Plan,
  place: Place,
  to: string,
  setRules: SetRules,
): Promise<void> {
  const { network, clock } = parts;
  const { draft } = plan;
  if (place.kind !== 'switch') throw new JobError(place.path, 'expected the path of a switch, such as switch:leaf1');
  requireKnown(parts, plan, place);
  // The new switch often has the name of the old, as a bridge that is made again does.
  const others = switchesNamed(draft, network, to).filter((one) => one !== place.id);
  const named = others.length === 1 && !datapathId.safeParse(to).success ? others[0] : dpidNamed(draft, network, to);
  const dpid = parseAt(`${place.path}: to`, datapathId, named ?? to);
  if (dpid === place.id) throw new JobError(place.path, 'a switch cannot take its own place');
  const old = network.switches.get(place.id);
  if (old?.connected) throw new JobError(place.path, 'it is connected; only a switch that is away can be replaced');
  const next = await reachable(network, dpid);
  refuseConfigured(draft, dpid);

  const last = network.forgotten.get(place.id)?.ports;
  const ports = old?.ports ?? (last && new Map(last.map((port) => [port.number, port])));
  const replacement = new Replacement({ dpid: place.id, ports }, next);
  const name = givenName(draft, network, place.id);
  const target = childPlace(undefined, `switch:${dpid}`);
  replacement.moveIn(draft);
  if (name && name !== givenName(draft, network, dpid))
    draft.put('', target.name, { ...attributesOf(draft.get('', target.name)), name: name.slice(0, 64) });
  // What a flow uses comes before it.
  for (const list of RULE_LISTS.toReversed()) {
    const [path, lines] = [rulesPath(place.id, list), [] as string[]];
    await forEachInTurns(clock, [...draft.list(path)], ([key, text]) => {
      lines.push(replacement.inText((names) => ruleText(key, String(text), names), `${path}: ${key}`));
      draft.put(path, key, undefined);
    });
    if (lines.length > 0) await setRules(target, list, lines);
  }
  for (const [was, is] of replacement.byNumber)
    plan.warnings.push(`${target.path}: it has no port ${was}, so ${is}, which has the same number, takes its place`);
  plan.abandoned.add(place.id);
  plan.replacements.push(replacement);
}

function ruleText(key: string, text: string, names: Names): string {
  const rule = storedRule(key, text);
  if (rule.list === 'flows') return formatFlow(rule.flow, names);
  return rule.list === 'groups' ? formatGroup(rule.group, names) : formatRule(rule);
}
