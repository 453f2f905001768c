/** What the calls of Open vSwitch's tools in a script do to rules. A call that cannot be followed throws `TextError`. */
import type { Verb } from '../../entries.ts';
import { didYouMean, shown, TextError } from '../../error.ts';
import type { Owner } from '../owners.ts';
import type { Asked, Parts, RuleKind } from '../parts.ts';
import { Traced } from '../traced.ts';
import type { Blocks } from './blocks.ts';
import { type Files, joined, rulesIn } from './files.ts';
import { type Change, EFFECTS, invocationOf, verbOf } from './ofctl.ts';
import { neverRun, type Value, type Variables } from './variables.ts';

/** One command, with its words expanded and what only wraps it taken off. */
export interface Call {
  readonly name: string;
  readonly head: Traced;
  readonly values: readonly Value[];
  readonly host: string | undefined;
  readonly input: Value | undefined;
  readonly inputFile: Value | undefined;
  /** All that it prints reaches the terminal. */
  readonly isSeen: boolean;
  readonly isLoose: boolean | undefined;
}

export interface Dump extends Asked {
  readonly bridge: string | undefined;
  readonly host: string | undefined;
  /** A loop runs it for several bridges or hosts. */
  readonly isRepeated?: boolean;
}

/** The first argument after this word that is no option. */
function argumentsOf(word: string, values: readonly Value[]): Traced[] {
  const operands = values.map(({ traced }) => traced).filter(({ text }) => text[0] !== '-');
  return operands.filter((_, index) => operands[index - 1]?.text === word);
}

export class Changes {
  constructor(
    private readonly parts: Parts,
    private readonly variables: Variables,
    private readonly blocks: Blocks,
    private readonly files: Files,
  ) {}

  follow(call: Call): Dump[] {
    const { name, values, host, isSeen } = call;
    if (name === 'ovs-ofctl' || name === 'dpctl') return this.ofctl(call);
    // A bridge takes its rules with it.
    for (const bridge of argumentsOf('del-br', values)) {
      const owner = this.parts.owners.of(bridge.text, host);
      if (owner.line === undefined || !this.blocks.admit(bridge)) continue;
      for (const kind of ['flow', 'group', 'meter'] as const) this.deleteAll(kind, bridge, owner);
    }
    return argumentsOf('bridge/dump-flows', values).map(({ text }) => ({
      kind: 'flow',
      bridge: text,
      host,
      isWhole: isSeen,
    }));
  }

  private ofctl(call: Call): Dump[] {
    const { operands, options } = invocationOf(call.values);
    // What stands before the command is a variable that holds options.
    const before = operands.splice(
      0,
      operands.findIndex(({ traced }) => EFFECTS.has(traced.text)),
    );
    const command = operands.shift();
    if (!command) return [];
    const { text, line } = command.traced;
    const effect = EFFECTS.get(text);
    if (!effect)
      throw (
        command.unknown ??
        command.traced.error(`ovs-ofctl has no command ${shown(text)}${didYouMean(text, EFFECTS.keys())}`)
      );
    const isForAll = call.name === 'dpctl' && !/^(?:tcp|unix):/.test(operands[0]?.traced.text ?? '');
    const target = isForAll ? undefined : operands.shift();
    if (effect.type === 'dump') {
      const isRepeated = this.blocks.isConditional && (target?.unknown !== undefined || call.host?.includes('$'));
      const isWhole = call.isSeen && operands.length === 0 && (isForAll || target !== undefined);
      return [
        {
          kind: effect.kind,
          bridge: target?.unknown ? undefined : target?.traced.text,
          host: call.host,
          isWhole,
          isRepeated,
        },
      ];
    }
    if (effect.type === 'setting')
      this.parts.remark('omitted', `ovs-ofctl ${text}, which changes the switch but no rule`, line);
    if (effect.type === 'setting' || effect.type === 'question' || !this.blocks.admit(call.head)) return [];
    if (!isForAll && (!target || target.traced.text.includes('=')))
      throw command.traced.error(`${text} needs the name of a bridge`);
    for (const value of target && !target.isArgument ? [...before, target] : before) this.variables.vet(value);
    if (target?.isArgument) this.parts.remark('guess', `${target.traced.text} is the name of one bridge`, line);
    const owner = target ? this.parts.owners.of(target.traced.text, call.host) : this.parts.owners.all;
    if (call.isLoose || operands.length > 1)
      this.parts.remark('guess', 'the rule is meant to stand between plain quotes, which a shell needs', line);
    try {
      const argument = operands.length > 0 ? joined(operands, ' ') : undefined;
      this.change({ ...call, head: command.traced }, effect, verbOf(effect, options), argument, owner);
    } catch (error) {
      if (!(error instanceof TextError)) throw error;
      this.parts.refuse(error, owner);
    }
    return [];
  }

  private change(call: Call, effect: Change, verb: Verb, argument: Value | undefined, owner: Owner): void {
    if (!argument) {
      if (effect.type === 'file' || effect.command !== 'delete')
        throw call.head.error(`${call.head.text} needs a ${effect.type}`);
      this.deleteAll(effect.kind, call.head, owner);
    } else if (effect.type === 'file' || argument.traced.text === '-') {
      // `cat` has shown the file above.
      const above = this.parts.owners.of(argument.traced.text, call.host);
      const text = above.hasDump && above.line !== undefined ? undefined : this.textOf(argument, call);
      if (effect.type === 'file' && effect.replaces) this.deleteAll('flow', call.head, owner);
      if (text) for (const rule of rulesIn(text)) this.parts.add({ rule, owner, verb }, rule.line);
      else this.parts.move(above, owner, call.head.line);
    } else this.parts.add({ rule: this.variables.vet(argument), owner, verb }, argument.traced.line);
  }

  private textOf(argument: Value, { head, input, inputFile }: Call): Traced {
    const isInput = /^(?:-|\/dev\/stdin)$/.test(argument.traced.text);
    const [file, text] = isInput ? [inputFile, input] : [argument, this.files.read(argument)];
    if (text) return this.variables.vet(text);
    if (!file) throw argument.traced.error(neverRun(`${head.text} reads what another command prints`));
    if (file.traced.text.startsWith('<(')) this.variables.vet(file);
    throw file.traced.error(`${head.text} reads another file, ${shown(file.traced.text)}; give that file itself`);
  }

  private deleteAll(kind: RuleKind, at: Traced, owner: Owner): void {
    this.parts.add({ rule: new Traced().addFor('', at, 0), owner, verb: { kind, command: 'delete' } }, at.line);
  }
}
