/** Turns a request into a plan, or throws why it cannot land. */
import { editAttribute, editItem, editObjectInSteps, requireObject } from '../../config/edit.ts';
import { JobError } from '../../config/errors.ts';
import { databasePath } from '../../config/hosts.ts';
import { importTree } from '../../config/import.ts';
import { integrityChecks } from '../../config/integrity.ts';
import { inheritedFilters } from '../../config/leftovers.ts';
import { separateOrigins } from '../../config/origins.ts';
import { type Path, type Place, parsePath, rulesPath, topLevelName } from '../../config/path.ts';
import { type Edit, editsOf, isEdit, isMove, type Step } from '../../config/request.ts';
import type { Attributes, RuleList } from '../../config/schema.ts';
import { fullPath } from '../../config/services/paths.ts';
import { type Change, type Config, joinPath, splitPath } from '../../config/tree.ts';
import type { RuleBook } from '../../fabric/rulebook.ts';
import type { Clock } from '../../runtime/clock.ts';
import { inTurns } from '../../runtime/steps.ts';
import { pacer } from '../../runtime/turns.ts';
import type { WebhookSecrets } from '../alarms/webhook-secrets.ts';
import type { Clash } from '../history/conflicts.ts';
import { lossesOf } from '../history/overwritten.ts';
import type { Past } from '../history/past.ts';
import { rewind } from '../history/rewind.ts';
import type { Reservation } from '../history/unconfirmed.ts';
import { Watch } from '../history/watch.ts';
import { checkHosts } from '../hosts/checks.ts';
import type { HostPlan } from '../hosts/host-plan.ts';
import { postponing, requireCure } from '../hosts/postponing.ts';
import { namesHost, withRowsApart } from '../hosts/steps.ts';
import type { Network } from '../network/network.ts';
import { type Alterations, NO_ALTERATIONS } from '../plan/alterations.ts';
import type { Footprint } from '../plan/footprint.ts';
import { Plan, reachable } from '../plan/plan.ts';
import { stepWithDpids } from '../plan/switch-names.ts';
import { requireCallbackRights } from '../slices/callback-hosts.ts';
import type { SlicePasswords } from '../slices/passwords.ts';
import { changedSettings, configuredSettings } from '../switches/settings.ts';
import { Misfit } from './failures.ts';
import { planMove, refuseReplaced } from './moves.ts';
import { refuseMissing, refuseOrphans } from './numbered-edits.ts';
import { checkNamedPorts } from './port-maps.ts';
import { editRuleList, refuseBadLines } from './rule-edits.ts';

export interface PlannerParts {
  readonly config: Config;
  readonly network: Network;
  readonly book: RuleBook;
  readonly clock: Clock;
  readonly past: Past;
  readonly passwords: SlicePasswords;
  readonly webhookSecrets: WebhookSecrets;
}

/** The plan of a whole job: with what it does to hosts' databases, which also knows the caller's rights. */
export class JobPlan extends Plan {
  private altered?: Alterations;

  constructor(
    config: Config,
    earlier: Plan | undefined,
    readonly hosts: HostPlan,
  ) {
    super(config, earlier);
  }

  override changes(): Change[] {
    return super.changes().concat(this.hosts.changes());
  }

  /** Once the databases have changed, the network shows it; but what was worked out before then stays. */
  override alterations(): Alterations {
    this.altered ??= this.hosts.isApplied ? NO_ALTERATIONS : this.hosts.alterationsBy(this);
    return this.altered;
  }

  override footprint(): Footprint {
    const footprint = super.footprint().write(...this.hosts.touches());
    for (const path of [...footprint.writes].filter((one) => one.startsWith('ovs:'))) {
      const host = this.hosts.attributesIn(this.draft, path.slice('ovs:'.length));
      if (host) footprint.writeDatabase(host.target);
    }
    return footprint;
  }
}

export class Planner {
  constructor(private readonly parts: PlannerParts) {}

  async fill(plan: JobPlan, request: unknown, reservations: readonly Reservation[]): Promise<void> {
    const steps: Step[] = [];
    const pause = pacer(this.parts.clock);
    for (const step of editsOf(request)) {
      steps.push(step);
      await pause();
    }
    // The queue plans a job that fails behind others again, once they have landed and are history.
    if (plan.earlier && steps.some((step) => step.params.base !== undefined))
      throw new JobError('', 'it needs the history of the jobs before it');
    if (steps.some(namesHost)) plan.hosts.involve();
    const objectsChanged = await this.takeSteps(plan, steps);
    plan.hosts.finish();
    if (objectsChanged) {
      const changes = plan.objectChanges();
      plan.warnings.push(...inheritedFilters(plan.draft, changes));
      checkHosts(plan.draft, changes, plan.hosts.admin);
      requireCallbackRights(changes, plan.hosts.admin);
      plan.warnings.push(...this.parts.webhookSecrets.check(changes, plan.hosts.admin));
      plan.warnings.push(...this.parts.passwords.warningsFor(changes));
    }
    await postponing(plan.hosts, () => this.checkResult(plan, objectsChanged, steps.every(isEdit)));
    requireCure(plan, plan.hosts);
    plan.warnings.push(...lossesOf(plan));
    for (const reservation of reservations)
      await reservation.check(plan, (changes, after) => this.tryUndo(changes, after));
  }

  /** Tells whether any step may have changed an object. */
  private async takeSteps(plan: JobPlan, steps: readonly Step[]): Promise<boolean> {
    const { config, network, past, clock } = this.parts;
    const watch = new Watch(config, past, plan.draft);
    const pause = pacer(clock);
    let clashes: Clash[] = [];
    let objectsChanged = false;
    const take = async (step: Step, index: number): Promise<void> => {
      if (isEdit(step)) {
        const path = parsePath(fullPath(plan.draft, step.params.path, step.params.ipv6));
        checkOptions(path, step);
        if (step.method !== 'delete') refuseReplaced(plan, path.place);
        objectsChanged ||= !path.rules;
        return this.edit(plan, path, step);
      }
      objectsChanged = true;
      if (isMove(step))
        return planMove(this.parts, plan, step, (place, list, value) => this.setRules(plan, place, list, value));
      if (step.method === 'import') return this.import(plan, step.params.value);
      const { since, changes } = await past.toTakeBack(step);
      const found = await this.takeBack(plan, changes);
      if (step.method === 'revert' && !step.params.force)
        clashes = clashes.concat(found.map((clash) => ({ ...clash, step: index, since })));
    };
    try {
      for (const [index, step] of steps.entries()) {
        for (const part of withRowsApart(stepWithDpids(plan.draft, network, step))) {
          const path = isEdit(part) && databasePath(part.params.path);
          if (path) await plan.hosts.edit(plan.draft, path, part, past, index);
          else
            await plan.lines.inStep(index, () =>
              postponing(plan.hosts, () => watch.follow(part, index, () => take(part, index))),
            );
        }
        await pause();
      }
    } catch (error) {
      throw plan.hosts.explained(error);
    } finally {
      await watch.conclude([...clashes, ...plan.hosts.clashes.values()]);
    }
    await refuseBadLines(plan);
    return objectsChanged;
  }

  /** A host must be in config while its rows are planned, and the changes may add or delete it. */
  private async takeBack(plan: JobPlan, changes: readonly Change[]): Promise<Omit<Clash, 'step' | 'since'>[]> {
    const records = changes.filter(({ rows }) => rows);
    const early = records.filter((change) => plan.draft.get('', `ovs:${topLevelName('ovs', change)}`));
    let found = await plan.hosts.rewind(plan.draft, early);
    await postponing(plan.hosts, async () => {
      found = found.concat(await rewind(this.parts, plan, changes));
    });
    const late = records.filter((change) => !early.includes(change));
    return found.concat(await plan.hosts.rewind(plan.draft, late));
  }

  private async import(plan: Plan, tree: unknown): Promise<void> {
    for (const { place, list, value } of await inTurns(this.parts.clock, importTree(plan.draft, tree)))
      await this.setRules(plan, place, list, value);
  }

  private setRules(plan: Plan, place: Place, list: RuleList, value: unknown): Promise<void> {
    return this.editRules(plan, place, list, { method: 'set', params: { path: rulesPath(place.id, list), value } });
  }

  private async tryUndo(changes: readonly Change[], after: Plan | undefined): Promise<void> {
    const trial = new Plan(this.parts.config, after);
    const [clash] = await rewind(this.parts, trial, changes);
    if (clash) throw new JobError(joinPath(clash.parent, clash.name), 'would be lost');
    await this.checkResult(trial, true, false);
  }

  /** `byHand` is false for config that comes from history or from a file. */
  private async checkResult(plan: Plan, objectsChanged: boolean, byHand: boolean): Promise<void> {
    if (objectsChanged) await this.checkObjects(plan, byHand);
    for (const [target, { settings, foreignSettings }] of plan.switches) {
      for (const [key, value] of foreignSettings)
        if (!configuredSettings(plan.draft, target.dpid).has(key)) settings.set(key, value);
      await refuseOrphans(plan, target);
      await refuseMissing(plan, target);
    }
  }

  private async edit(plan: Plan, { place, attribute, item, rules }: Path, edit: Edit): Promise<void> {
    if (edit.method === 'set' && !rules && !item) plan.stated.push({ path: place.path, attribute });
    if (rules) {
      requireObject(plan.draft, place);
      await this.editRules(plan, place, rules, edit);
    } else if (item) {
      editItem(plan.draft, place, item, edit);
    } else if (attribute) {
      editAttribute(plan.draft, place, attribute, edit);
      if (edit.method === 'set') this.restate(plan, `${place.path},${attribute}`);
    } else {
      const abandon =
        edit.method === 'delete' && edit.params.force && !this.parts.network.switches.get(place.id)?.connected;
      for (const [list, value] of await inTurns(this.parts.clock, editObjectInSteps(plan.draft, place, edit))) {
        const path = rulesPath(place.id, list);
        const present = [...plan.draft.list(path)];
        if (abandon) for (const [key] of present) plan.draft.put(path, key, undefined);
        else if (present.length > 0 || [value].flat().length > 0) {
          await this.setRules(plan, place, list, value);
        }
      }
      if (abandon) plan.abandoned.add(place.id);
    }
  }

  /** A setting that is set goes to the switch even if config has it already: someone else may have changed it there. */
  private restate(plan: Plan, path: string): void {
    const [, dpid = '', key = ''] = /^switch:(\w+),(.+)$/.exec(path) ?? [];
    const target = this.parts.network.switches.get(dpid);
    if (!target?.connected) return;
    const settings = configuredSettings(plan.draft, dpid);
    if (settings.has(key)) plan.on(target).settings.set(key, settings.get(key));
  }

  private async editRules(plan: Plan, place: Place, list: RuleList, edit: Edit): Promise<void> {
    await editRuleList(this.parts, plan, await reachable(this.parts.network, place.id), list, edit);
  }

  private markCheckpoint(plan: Plan, name: string, given: Attributes<'checkpoint'>, byHand: boolean): void {
    const { config } = this.parts;
    const { revision = config.revision } = given;
    if (revision > config.revision) {
      if (byHand) throw new JobError(name, `there is no revision ${revision} yet`);
      plan.warnings.push(`${name}: revision ${revision} is not of this Weft's history, so it cannot be restored`);
    }
    plan.draft.put('', name, { ...given, revision });
  }

  private async checkObjects(plan: Plan, byHand: boolean): Promise<void> {
    for (const [parent, name] of plan.vacated.map(splitPath))
      separateOrigins(plan.draft, [{ parent, name, after: plan.draft.get(parent, name) }]);
    separateOrigins(plan.draft, plan.objectChanges());
    const changes = plan.objectChanges();
    const { network, clock } = this.parts;
    await inTurns(clock, checkNamedPorts(plan, changes, network));
    await inTurns(clock, integrityChecks(plan.draft, changes)).catch((error) => {
      throw error instanceof JobError ? new Misfit(error.place, error.reason, error.failure) : error;
    });
    for (const { name, after } of changes) {
      if (typeof after === 'object' && name.startsWith('checkpoint:')) this.markCheckpoint(plan, name, after, byHand);
    }
    for (const [dpid, settings] of changedSettings(changes)) {
      if (plan.abandoned.has(dpid)) continue;
      const planned = plan.on(await reachable(network, dpid));
      for (const [key, value] of settings) planned.settings.set(key, value);
    }
  }
}

/** An option that would have no effect is refused: the job would do something other than what was meant. */
function checkOptions({ place, attribute, rules }: Path, { method, params }: Edit): void {
  const wholeSwitch = place.kind === 'switch' && !attribute && !rules;
  const selects = method === 'set' && rules === 'flows' && (params.select ?? 'all') !== 'all';
  const takesWholeRules = method === 'set' ? !selects : method === 'add' && params.position === undefined;
  const applies = {
    select: rules !== undefined,
    line_numbers: rules !== undefined,
    from_switch: rules !== undefined && takesWholeRules,
    position: rules === 'groups',
    keep_flows: false,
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
