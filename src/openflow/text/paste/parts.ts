/** What the stages before the parser have found in a paste. */
import type { Verb } from '../entries.ts';
import type { TextError } from '../error.ts';
import { Remark } from '../notes.ts';
import type { OtherOutput } from './other-output.ts';
import { type Owner, Owners } from './owners.ts';
import type { Traced } from './traced.ts';

export interface Statement {
  readonly rule: Traced;
  readonly owner: Owner;
  /** What a command or a log says is done with it. */
  readonly verb?: Verb | undefined;
  /** The paste goes on to tell that it was refused. */
  hasFailed?: boolean;
}

export type Part =
  | Statement
  | { readonly document: string; readonly line: number; readonly owner: Owner; readonly asked?: Asked | undefined }
  | { readonly error: TextError; readonly owner: Owner };

export type RuleKind = 'flow' | 'group' | 'meter';

/** The list that a command asks for. */
export interface Asked {
  readonly kind: RuleKind;
  /** Nothing filters it. */
  readonly isWhole: boolean;
}

export class Parts {
  list: Part[] = [];
  readonly remarks: Remark[] = [];
  readonly owners = new Owners();
  /** The lists that were dumped, whether or not they held anything. An empty list in JSON is of any kind. */
  readonly dumps: { readonly owner: Owner; readonly kind?: RuleKind; hasFailed?: boolean }[] = [];
  /** The first thing that the text is, in place of rules. */
  other?: OtherOutput & { readonly line: number };

  /** It has nothing but blank lines and comments. */
  isBlank = false;
  /** Some command failed, so a dump that shows nothing may have failed too. */
  hasFailure = false;

  add(part: Part, line: number): void {
    part.owner.line ??= line;
    this.list.push(part);
  }

  /** An error without an owner counts whichever switch is chosen. */
  refuse(error: TextError, owner = this.owners.all): void {
    this.add({ error, owner }, error.line ?? 1);
  }

  /** Gives one owner's parts to another, as if they stood here. */
  move(from: Owner, to: Owner, line: number): void {
    const moved = this.list.filter(({ owner }) => owner === from);
    this.list = this.list.filter(({ owner }) => owner !== from);
    for (const part of moved) this.add({ ...part, owner: to }, line);
    from.line = undefined;
  }

  remark(kind: Remark['kind'], reason: string, line: number, lastLine = line): void {
    for (let each = line; each <= lastLine; each++) this.remarks.push(new Remark(kind, reason, each));
  }
}
