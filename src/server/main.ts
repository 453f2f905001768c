#!/usr/bin/env node
import { Command } from 'commander';
import { description, version } from '../../package.json';
import { messageOf } from '../runtime/log.ts';
import { backupCommand, restoreCommand } from './commands/backup.ts';
import { flowsCommand } from './commands/flows.ts';
import { labCommand } from './commands/lab.ts';
import { settleEnvironment } from './commands/options.ts';
import { serveCommand } from './commands/serve.ts';
import { userCommand } from './commands/user.ts';

// Each command loads what it needs when it runs, so that none pays for the others.
new Command('weft')
  .description(description)
  .version(version)
  .enablePositionalOptions()
  .addCommand(serveCommand())
  .addCommand(userCommand())
  .addCommand(backupCommand())
  .addCommand(restoreCommand())
  .addCommand(flowsCommand())
  .addCommand(labCommand())
  .hook('preSubcommand', (_weft, command) => settleEnvironment(command.options))
  .parseAsync()
  .catch((error: unknown) => {
    console.error(`weft: ${messageOf(error)}`);
    process.exitCode = 1;
  });
