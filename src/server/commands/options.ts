/** Options that also come from the environment. */
import { type Command, InvalidArgumentError, Option } from 'commander';
import { messageOf } from '../../runtime/log.ts';
import type { Place } from '../store/backup.ts';

export const DEFAULT_DATA = './weft-data';

/** `--read-only` is also `WEFT_READ_ONLY`. */
export function option(flags: string, description: string): Option {
  const created = new Option(flags, description);
  return created.env(`WEFT_${created.name().toUpperCase().replaceAll('-', '_')}`);
}

export function dataOption(description: string): Option {
  return option('--data <dir>', description).argParser(
    checked((folder) => {
      if (folder === '') throw new Error('Name a folder.');
      return folder;
    }),
  );
}

export function databaseOption(description: string): Option {
  return option('--database <url>', description);
}

export interface PlaceFlags {
  data?: string;
  database?: string;
}

export function placeOptions(command: Command): Command {
  return command
    .addOption(dataOption(`the data folder (default: ${DEFAULT_DATA})`))
    .addOption(databaseOption('a PostgreSQL database, in place of the folder'))
    .hook('preAction', () => {
      // Or `restore --data` would overwrite the database that the shell happens to name.
      if (command.getOptionValueSource('data') === 'cli' && command.getOptionValueSource('database') === 'env')
        command.setOptionValue('database', undefined);
    });
}

/** Checked here, since commander would repeat a URL that it refuses, password and all. */
export function placeOf({ data = DEFAULT_DATA, database }: PlaceFlags): Place {
  if (database === undefined) return { data };
  if (!/^postgres(ql)?:\/\//.test(database))
    throw new Error('--database takes a URL such as postgres://weft@db.example.net/weft.');
  return { database };
}

/** Lets commander name the option and the value that `parse` refuses. */
export function checked<T>(parse: (text: string) => T): (text: string) => T {
  return (text) => {
    try {
      return parse(text);
    } catch (error) {
      throw new InvalidArgumentError(messageOf(error));
    }
  };
}

/** For an option that may be repeated, or given as a list with commas. */
export function listOf<T>(parse: (text: string) => T): (text: string, earlier?: T[]) => T[] {
  return (text, earlier = []) => [...earlier, ...text.split(',').map((each) => checked(parse)(each.trim()))];
}

/**
 * Commander takes any value of a switch's variable for "on", even `0`. So the variables that are empty or say "off"
 * are removed first, and a switch's value that says neither is refused.
 */
export function settleEnvironment(options: readonly Option[]): void {
  for (const each of options) {
    const value = each.envVar === undefined ? undefined : process.env[each.envVar];
    if (each.envVar === undefined || value === undefined) continue;
    if (value === '' || (!each.required && /^(0|false|no|off)$/i.test(value))) delete process.env[each.envVar];
    else if (each.isBoolean() && !meansOn(value)) throw new Error(`${each.envVar}: '${value}' is neither 1 nor 0`);
  }
}

export function meansOn(value: string): boolean {
  return /^(1|true|yes|on)$/i.test(value);
}
