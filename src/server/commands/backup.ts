import { resolve } from 'node:path';
import { Command } from 'commander';
import { type PlaceFlags, placeOf, placeOptions } from './options.ts';

type Flags = PlaceFlags & { force?: true };

export function backupCommand(): Command {
  return placeOptions(new Command('backup'))
    .description('copy config, history and users to one file, also while the server runs')
    .argument('<file>', 'where the backup goes')
    .option('--force', 'replace the file if it exists')
    .action(async (file: string, flags: Flags) => {
      const { backUp } = await import('../store/backup.ts');
      await backUp(placeOf(flags), resolve(file), flags.force ?? false);
      console.log(`Backed up to ${resolve(file)}`);
    });
}

export function restoreCommand(): Command {
  return placeOptions(new Command('restore'))
    .description('fill a data folder or a database from a backup of either, while no server uses it')
    .argument('<file>', 'the backup')
    .option('--force', 'replace the data that is there')
    .action(async (file: string, flags: Flags) => {
      const { restore } = await import('../store/backup.ts');
      const kept = await restore(resolve(file), placeOf(flags), flags.force ?? false);
      console.log(`Restored from ${resolve(file)}${kept ? `; the store that was there is now ${kept}` : ''}`);
    });
}
