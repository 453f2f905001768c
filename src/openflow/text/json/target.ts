import type { Action, Match, Version } from '../../model.ts';
import type { StandIns } from '../names.ts';
import type { Input } from './input.ts';
import type { Scope } from './read-actions.ts';

/** What is known of the switch that a rule is for. The optional parts serve saved documents; a request has none. */
export interface Target {
  /** Without it, the numbers that OpenFlow 1.0 reserves mean what they do there, as in ovs-ofctl text. */
  readonly version: Version | undefined;
  /** Refuses at `place` a name that no port has. */
  readonly portNamed: (name: string, place: Input) => number;
  readonly standIns?: StandIns | undefined;
  /** The usual name of a field that the document's writer calls otherwise. */
  readonly respell?: (name: string, context: Match) => string;
  /** Reads an action that may have a form which only replies have. */
  readonly readShown?: (input: Input, scope: Scope) => Action | Action[];
  /** Filled with where each field, action and bucket stands, so that a failed check can point there. */
  readonly places?: Map<object | undefined, Input>;
}
