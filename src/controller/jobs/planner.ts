/** Turns a request into a plan, or throws why it cannot land. */
import { editAttribute, editItem, editObject, requireObject } from '../../config/edit.ts';
import { JobError } from '../../config/errors.ts';
import { checkIntegrity } from '../../config/integrity.ts';
import { type Path, type Place, parsePath, rulesPath } from '../../config/path.ts';
import { type Edit, editsOf } from '../../config/request.ts';
import type { Attributes, RuleList } from '../../config/schema.ts';
import { fullPath } from '../../config/services/paths.ts';
import type { Config } from '../../config/tree.ts';
import type { RuleBook } from '../../fabric/rulebook.ts';
import type { Clock } from '../clock.ts';
import type { Network } from '../network.ts';
import { changedSettings, configuredSettings } from '../switches/settings.ts';
import { editFlows } from './flow-edits.ts';
import { editNumbered, refuseMissing, refuseOrphans } from './numbered-edits.ts';
import { type Plan, reachable } from './plan.ts';
import { checkNamedPorts } from './port-maps.ts';
import { RuleEditor } from './rule-editor.ts';
import { RuleLines } from './rule-lines.ts';

const EDITS_PER_TURN = 500;

export class Planner {
  constructor(
    private readonly config: Config,
    private readonly network: Network,
    private readonly book: RuleBook,
    private readonly clock: Clock,
  ) {}

  async fill(plan: Plan, request: unknown): Promise<void> {
    let objectsChanged = false;
    for (const [index, edit] of editsOf(request).entries()) {
      const path = parsePath(fullPath(plan.draft, edit.params.path, edit.params.ipv6));
      checkOptions(path, edit);
      objectsChanged ||= !path.rules;
      await this.edit(plan, path, edit);
      if (index % EDITS_PER_TURN === EDITS_PER_TURN - 1) await this.clock.breathe();
    }
    if (objectsChanged) await this.checkObjects(plan);
    for (const target of plan.switches.keys()) {
      await refuseOrphans(plan, target);
      await refuseMissing(plan, target);
    }
  }

  private async edit(plan: Plan, { place, attribute, item, rules }: Path, edit: Edit): Promise<void> {
    if (rules) {
      requireObject(plan.draft, place);
      await this.editRules(plan, place, rules, edit);
    } else if (item) {
      editItem(plan.draft, place, item, edit);
    } else if (attribute) {
      editAttribute(plan.draft, place, attribute, edit);
      if (edit.method === 'set') this.restate(plan, `${place.path},${attribute}`);
    } else {
      const abandon = edit.method === 'delete' && edit.params.force && !this.network.switches.get(place.id)?.connected;
      for (const [list, value] of editObject(plan.draft, place, edit)) {
        const path = rulesPath(place.id, list);
        const present = [...plan.draft.list(path)];
        if (abandon) for (const [key] of present) plan.draft.put(path, key, undefined);
        else if (present.length > 0 || [value].flat().length > 0) {
          await this.editRules(plan, place, list, { method: 'set', params: { path, value } });
        }
      }
      if (abandon) plan.abandoned.add(place.id);
    }
  }

  /** A setting that is set goes to the switch even if config has it already: someone else may have changed it there. */
  private restate(plan: Plan, path: string): void {
    const [, dpid = '', key = ''] = /^switch:(\w+),(.+)$/.exec(path) ?? [];
    const target = this.network.switches.get(dpid);
    if (!target?.connected) return;
    const settings = configuredSettings(plan.draft, dpid);
    if (settings.has(key)) plan.on(target).settings.set(key, settings.get(key));
  }

  private async editRules(plan: Plan, place: Place, list: RuleList, edit: Edit): Promise<void> {
    const target = await reachable(this.network.switches, place.id);
    const path = rulesPath(place.id, list);
    const emptied = edit.method === 'delete' && (edit.params.value === undefined || edit.params.select === 'all');
    const whole: Edit = emptied ? { method: 'set', params: { path, value: [], select: edit.params.select } } : edit;
    const lines = new RuleLines(path, whole.params.value, target, plan.draft, this.clock);
    const editor = new RuleEditor(plan, target, list, lines, this.book, this.clock);
    await (list === 'flows' ? editFlows(editor, whole) : editNumbered(editor, whole));
  }

  private markCheckpoint({ draft }: Plan, parent: string, name: string, given: Attributes<'checkpoint'>): void {
    const { revision = this.config.revision } = given;
    if (revision > this.config.revision) throw new JobError(name, `there is no revision ${revision} yet`);
    draft.put(parent, name, { ...given, revision });
  }

  private async checkObjects(plan: Plan): Promise<void> {
    const changes = plan.draft.changes();
    checkNamedPorts(plan, changes, this.network);
    checkIntegrity(plan.draft, changes);
    for (const { parent, name, after } of changes) {
      if (typeof after === 'object' && name.startsWith('checkpoint:')) this.markCheckpoint(plan, parent, name, after);
    }
    for (const [dpid, settings] of changedSettings(changes)) {
      if (plan.abandoned.has(dpid)) continue;
      const planned = plan.on(await reachable(this.network.switches, dpid));
      for (const [key, value] of settings) planned.settings.set(key, value);
    }
  }
}

/** An option that would have no effect is refused: the job would do something other than what was meant. */
function checkOptions({ place, attribute, rules }: Path, { method, params }: Edit): void {
  const wholeSwitch = place.kind === 'switch' && !attribute && !rules;
  const applies = {
    select: rules !== undefined,
    position: rules === 'groups',
    force: wholeSwitch || rules === 'groups' || rules === 'meters',
  };
  for (const [option, fits] of Object.entries(applies)) {
    const given = (params as Record<string, unknown>)[option] !== undefined;
    if (given && !fits) throw new JobError(params.path, `'${option}' does not apply here`);
  }
  if (method !== 'delete' || !params.select) return;
  if ((params.select === 'all') !== (params.value === undefined)) {
    throw new JobError(
      params.path,
      `'select': '${params.select}' takes ${params.value === undefined ? 'a' : 'no'} value`,
    );
  }
}
