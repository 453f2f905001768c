/** What must hold between objects. It is checked at a job's end, so a job may pass through states that break it. */
import { atOnce, each, type Steps } from '../runtime/steps.ts';
import { checkAddressing } from './addressing.ts';
import { checkOrigins } from './origins.ts';
import { topLevelName } from './path.ts';
import { checkFilters, checkFlowList, checkPathPolicy, checkProfile } from './policy-checks.ts';
import { checkGuardEnds, checkReferences } from './references.ts';
import type { Kind } from './schema.ts';
import { checkServices } from './services/checks.ts';
import { checkDomains, checkMappings } from './territory.ts';
import { type Change, type Draft, joinPath, listObjects } from './tree.ts';
import { completeLinks } from './vlinks.ts';

/** The top-level objects of a kind that the changes reach into. */
export function touchedNames(kind: Kind, changes: readonly Change[]): Set<string> {
  const names = new Set<string>();
  for (const change of changes) {
    const name = topLevelName(kind, change);
    if (name) names.add(name);
  }
  return names;
}

export function checkIntegrity(draft: Draft, changes: readonly Change[]): void {
  atOnce(integrityChecks(draft, changes));
}

export function* integrityChecks(draft: Draft, changes: readonly Change[]): Steps {
  const touches = (kinds: RegExp): boolean => changes.some(({ name }) => kinds.test(name));
  checkOrigins(draft, changes);
  checkReferences(draft, changes);
  checkGuardEnds(draft, changes);
  yield;
  checkServices(draft, changes);
  yield* each('checking tenants', touchedNames('vtn', changes), (vtn) => {
    completeLinks(draft, `vtn:${vtn}`);
    checkAddressing(draft, `vtn:${vtn}`);
  });
  const flowLists = touchedNames('flowlist', changes);
  yield* each('checking flow lists', flowLists, (name) => checkFlowList(draft, name));
  for (const name of touchedNames('profile', changes)) checkProfile(draft, name);
  for (const name of touchedNames('path_policy', changes)) checkPathPolicy(draft, name);
  // A flow list that changes may no longer fit a safe filter that uses it.
  const filtered = flowLists.size > 0 ? listObjects(draft, '', 'vtn').keys() : touchedNames('vtn', changes);
  yield* each('checking filters', filtered, (vtn) => checkFilters(draft, `vtn:${vtn}`));
  if (touches(/^(domain|subdomain|gateway):/)) checkDomains(draft);
  if (touches(/^(vtn|vexternal|vlanmap|domain|subdomain|trunk|trunk_group):/)) {
    yield* checkMappings(draft, new Set(changes.map(({ parent, name }) => joinPath(parent, name))));
  }
}
