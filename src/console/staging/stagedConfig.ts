/** Tenants and domains as they will be once the tray has landed, worked out by the code that the server runs. */
import type { Domain, Tenant } from '../../api/v1/contract/network.ts';
import { editAttribute, editObject } from '../../config/edit.ts';
import { JobError } from '../../config/errors.ts';
import { parsePath } from '../../config/path.ts';
import type { Edit } from '../../config/request.ts';
import { ATTRIBUTES, type Attributes, type Kind } from '../../config/schema.ts';
import { Config, Draft, type Entry, joinPath, listObjects } from '../../config/tree.ts';

export type Staging = 'added' | 'changed' | 'removed';

export interface StagedObject<K extends Kind> {
  readonly kind: K;
  readonly name: string;
  readonly path: string;
  readonly attributes: Attributes<K>;
  /** What the tray does to it, if anything. */
  readonly staged?: Staging;
}

/** A view also tells of state, such as a fault, which is no attribute of the object. */
function entry(parent: string, kind: Kind, view: { name: string }): Entry {
  const attributes = Object.entries(view).filter(
    ([field, value]) => field in ATTRIBUTES[kind].shape && value !== undefined,
  );
  return { parent, name: `${kind}:${view.name}`, value: Object.fromEntries(attributes), stamp: { revision: 0, at: 0 } };
}

function tenantEntries(tenant: Tenant): Entry[] {
  const within = (kind: Kind, views: readonly { name: string }[]): Entry[] =>
    views.map((view) => entry(`vtn:${tenant.name}`, kind, view));
  return [
    entry('', 'vtn', tenant),
    ...within('vbridge', tenant.vbridges),
    ...within('vexternal', tenant.vexternals),
    ...within('vlink', tenant.vlinks),
  ];
}

export function stagedConfig(tenants: readonly Tenant[], domains: readonly Domain[], edits: readonly Edit[]): Draft {
  const entries = [...tenants.flatMap(tenantEntries), ...domains.map((domain) => entry('', 'domain', domain))];
  const draft = new Draft(new Config(0, entries));
  for (const edit of edits.filter(({ params }) => /^(vtn|domain):/.test(params.path))) {
    try {
      const { place, attribute } = parsePath(edit.params.path);
      if (attribute) editAttribute(draft, place, attribute, edit);
      else editObject(draft, place, edit);
    } catch (error) {
      // The tray itself shows why an edit cannot be applied.
      if (!(error instanceof JobError)) throw error;
    }
  }
  return draft;
}

function stagingOf(before: object | undefined, after: object | undefined): Staging | undefined {
  if (!before || !after) return before ? 'removed' : 'added';
  const spelled = (fields: object): string => JSON.stringify(Object.entries(fields).sort());
  return before === after || spelled(before) === spelled(after) ? undefined : 'changed';
}

/** Those that the tray removes are among them. */
export function stagedObjects<K extends Kind>(config: Draft, parent: string, kind: K): StagedObject<K>[] {
  const [before, after] = [listObjects(config.base, parent, kind), listObjects(config, parent, kind)];
  return [...new Map([...before, ...after])].map(([name, attributes]) => ({
    kind,
    name,
    path: joinPath(parent, `${kind}:${name}`),
    attributes,
    staged: stagingOf(before.get(name), after.get(name)),
  }));
}
