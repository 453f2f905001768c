/** One line to one rule, or to a part of one. Every function throws `TextError`. */
import { checkMatch } from '../check.ts';
import { checkActionList } from '../check-actions.ts';
import type { Field } from '../fields.ts';
import type { Action, Bucket, Flow, Group, GroupType, Match, Meter } from '../model.ts';
import { readActions } from './actions/read.ts';
import { readChecked } from './checked.ts';
import { fail, type Span, shown } from './error.ts';
import { readBuckets, readGroup } from './group.ts';
import { readMeter } from './meter.ts';
import { type Names, readPort, type Scope } from './names.ts';
import { type FlowSelection, readDumpedFlow, readFlowFilter } from './read-flow.ts';
import { MatchReader } from './read-match.ts';
import { spanOf, tokensOf, trimmed } from './tokens.ts';
import { readTerm } from './values.ts';

const HELD: Scope = { held: true };
/** The lines of one text are read with the same names. */
const scopes = new WeakMap<Names, Scope>();

/** A flow with its actions. Statistics, as in a line of a dump, are passed over. */
export function parseFlow(line: string, names?: Names): Flow {
  if (names && !scopes.has(names)) scopes.set(names, { names, actionLists: new Map() });
  return readDumpedFlow(spanOf(line), (names && scopes.get(names)) ?? {}).rule;
}

/** What `del-flows`, `mod-flows` and `dump-flows` take. A cookie without a mask comes without `cookieMask`. */
export function parseFlowFilter(line: string, names?: Names): FlowSelection {
  return readFlowFilter(spanOf(line), { names });
}

function readMatch(span: Span, scope: Scope): Match {
  const reader = new MatchReader(scope);
  for (const token of tokensOf(span)) reader.add(token);
  return reader.finish();
}

export function parseMatch(text: string, names?: Names): Match {
  return readChecked(spanOf(text), { names }, readMatch, checkMatch);
}

/** Whether the actions fit a match is for `checkFlow` to say. */
export function parseActions(text: string, names?: Names): Action[] {
  return readChecked(spanOf(text), { names }, readActions, (actions) => checkActionList(actions, 'flow'));
}

export function parseGroup(line: string, names?: Names): Group {
  return readGroup(spanOf(line), { names });
}

/** A bucket without a weight gets 1 if `type` is `select`, else 0. */
export function parseBuckets(text: string, names?: Names, type?: GroupType): Bucket[] {
  return readBuckets(spanOf(text), { names }, type);
}

export function parseMeter(text: string): Meter {
  return readMeter(spanOf(text), {});
}

export function parseFieldValue(field: Field, text: string, names?: Names): { value: bigint; mask?: bigint } {
  const span = trimmed(spanOf(text));
  const { value, mask } = readTerm(field, span, { names });
  if (value > field.fullMask)
    fail(span, `${shown(text)} is too large for ${field.name}, which goes up to ${field.fullMask}`);
  if (mask === undefined) return { value };
  if (!field.maskable) fail(span, `${field.name} cannot take a mask`);
  return { value: value & mask, mask: mask & field.fullMask };
}

export function parsePort(text: string, names?: Names): number {
  return readPort(trimmed(spanOf(text)), { names });
}

// A switch may hold a rule that we would refuse. These read our own text of such a rule, without the checks.

export function parseHeldFlow(line: string): Flow {
  return readDumpedFlow(spanOf(line), HELD).rule;
}

export function parseHeldGroup(line: string): Group {
  return readGroup(spanOf(line), HELD);
}

export function parseHeldMeter(line: string): Meter {
  return readMeter(spanOf(line), HELD);
}
