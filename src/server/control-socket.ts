/** Finds the control socket of an ovs-vswitchd. Its name holds the process ID, and so changes with each restart. */
import { readFile, stat } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';

const NAMED_BY_PID = /^ovs-vswitchd\.\d+\.ctl$/;

async function socketIn(folder: string): Promise<string> {
  const pidfile = join(folder, 'ovs-vswitchd.pid');
  const found = await stat(pidfile).catch(({ code }: NodeJS.ErrnoException) => {
    throw new Error(
      code === 'ENOENT' ? `there is no ${pidfile}; is it running?` : `${pidfile} cannot be read (${code})`,
    );
  });
  const pid = found.isFile() && found.size < 32 ? (await readFile(pidfile, 'utf8')).trim() : '';
  if (!/^\d+$/.test(pid)) throw new Error(`${pidfile} holds no process ID`);
  return join(folder, `ovs-vswitchd.${pid}.ctl`);
}

/** `path` is a run directory, or a socket. One that is named after a process ID is followed over a restart. */
export async function dialControlSocket<T>(path: string, dial: (path: string) => Promise<T>): Promise<T> {
  if ((await stat(path).catch(() => undefined))?.isDirectory()) return dial(await socketIn(path));
  return dial(path).catch(async (error) => {
    if (!NAMED_BY_PID.test(basename(path))) throw error;
    return dial(await socketIn(dirname(path)));
  });
}
