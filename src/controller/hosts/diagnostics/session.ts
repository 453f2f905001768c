/** One conversation with ovs-vswitchd. Each request dials anew, so that a restart of the daemon needs no care. */
import { JobError, someOf, unknownWord } from '../../../config/errors.ts';
import type { Channel } from '../../../openflow/channel.ts';
import { Rpc, RpcClosed, RpcError } from '../../../ovsdb/rpc.ts';
import type { Clock } from '../../../runtime/clock.ts';
import type { Argument } from './arguments.ts';
import type { Command } from './commands.ts';
import type { Table } from './tables.ts';

const TIMEOUT_MS = 15_000;
const MOST_CHARACTERS = 4 * 2 ** 20;
const LONGEST_VALUE = 2000;

/** `refused`: the daemon said no, or lacks the command. `away`: it did not answer. */
export class ControlError extends Error {
  constructor(
    readonly kind: 'refused' | 'away',
    message: string,
  ) {
    super(message);
  }
}

export interface Output {
  readonly words: string[];
  readonly text: string;
  readonly truncated: boolean;
  readonly tables: Table[];
}

export class ControlSession {
  private readonly listed = new Map<string, Promise<string>>();

  private constructor(
    private readonly rpc: Rpc,
    /** Each command that this daemon has, with its usage. */
    private readonly usages: Map<string, string>,
  ) {}

  static async over<T>(channel: Channel, clock: Clock, work: (session: ControlSession) => Promise<T>): Promise<T> {
    const rpc = new Rpc(channel);
    const cancel = clock.after(TIMEOUT_MS, () => rpc.close(`it took more than ${TIMEOUT_MS / 1000} s`));
    try {
      const listed = (await ask(rpc, ['list-commands'])).matchAll(/^ +(\S+)(.*)$/gm);
      return await work(
        new ControlSession(rpc, new Map(Array.from(listed, ([, name = '', usage = '']) => [name, usage]))),
      );
    } finally {
      cancel();
      rpc.close();
    }
  }

  /** What this daemon calls a command, if it has it. */
  nameOf({ names }: Command): string | undefined {
    return names.find((name) => this.usages.has(name));
  }

  async choicesFor({ among }: Argument): Promise<readonly string[] | undefined> {
    if (!among || !('command' in among)) return among;
    if (!this.usages.has(among.command)) return [];
    const text = this.listed.get(among.command) ?? ask(this.rpc, [among.command]);
    this.listed.set(among.command, text);
    return among.names(await text).sort();
  }

  /** The command line, once every value has been checked. */
  async wordsFor(command: Command, values: Readonly<Record<string, string>>): Promise<string[]> {
    const name = this.nameOf(command);
    if (!name) throw new ControlError('refused', `This ovs-vswitchd has no ${command.names.join(' or ')}`);
    const known = command.takes.map((argument) => argument.name);
    const stray = Object.keys(values).find((key) => !known.includes(key));
    if (stray !== undefined) throw new JobError('', unknownWord('argument', stray, known));
    const words = command.prefers && this.usages.get(name)?.includes(command.prefers) ? [command.prefers] : [];
    for (const argument of command.takes) words.push(...(await this.checked(command, argument, values[argument.name])));
    return [name, ...(command.arrange?.(words) ?? words)];
  }

  async run({ tables = [] }: Command, words: string[]): Promise<Output> {
    const whole = await ask(this.rpc, words);
    const truncated = whole.length > MOST_CHARACTERS;
    const text = truncated ? whole.slice(0, whole.lastIndexOf('\n', MOST_CHARACTERS) + 1) : whole;
    return { words, text, truncated, tables: tables.map((read) => read(text)) };
  }

  /** An empty value is refused, not left out: leaving it out would widen a flush from one bridge to all. */
  private async checked({ effect }: Command, argument: Argument, given: string | undefined): Promise<string[]> {
    const refuse = (reason: string): never => {
      throw new JobError(argument.name, reason);
    };
    if (given === undefined && !argument.required) return [];
    const choices = await this.choicesFor(argument);
    const value = given ?? (choices?.length === 1 && !effect ? choices[0] : undefined);
    if (value === undefined) return refuse(`it is missing${choices?.length ? `; there are ${someOf(choices)}` : ''}`);
    if (value.length > LONGEST_VALUE) refuse(`it is longer than ${LONGEST_VALUE} characters`);
    if (value.startsWith('-')) refuse(`'${value}' would be read as an option`);
    if (choices && !choices.includes(value)) refuse(unknownWord(argument.name, value, choices));
    if (argument.implied && choices?.length === 1) return [];
    return argument.words(value) ?? refuse(`'${value}' is not ${argument.expected}`);
  }
}

async function ask(rpc: Rpc, [name = '', ...args]: readonly string[]): Promise<string> {
  try {
    return String((await rpc.call(name, args)) ?? '');
  } catch (error) {
    if (error instanceof RpcError) throw new ControlError('refused', `ovs-vswitchd refused: ${error.message}`);
    if (!(error instanceof RpcClosed)) throw error;
    throw new ControlError('away', `ovs-vswitchd did not answer ${name}, and may still run it: ${error.message}`);
  }
}
