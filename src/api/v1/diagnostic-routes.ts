import { unknownWord } from '../../config/errors.ts';
import { runDirectoryOf } from '../../config/hosts.ts';
import type { Controller } from '../../controller/controller.ts';
import { COMMANDS, type Command } from '../../controller/hosts/diagnostics/commands.ts';
import { ControlError, ControlSession } from '../../controller/hosts/diagnostics/session.ts';
import { messageOf } from '../../runtime/log.ts';
import type { DiagnosticCommand } from './contract/diagnostics.ts';
import { type Router, refuse } from './router.ts';

/** ovs-vswitchd answers in its main thread, which also runs LACP and talks to controllers. */
const MOST_AT_ONCE = 8;

function commandAt(id: string, method: 'GET' | 'POST'): Command {
  const ids = COMMANDS.map((command) => command.id);
  const command = COMMANDS[ids.indexOf(id)] ?? refuse(404, unknownWord('command', id, ids));
  if (command.effect && method === 'GET') refuse(405, `${id} changes something: use POST`);
  if (!command.effect && method === 'POST') refuse(405, `${id} only reads: use GET`);
  return command;
}

async function offered(session: ControlSession): Promise<DiagnosticCommand[]> {
  const commands: DiagnosticCommand[] = [];
  for (const each of COMMANDS) {
    const { id, topic, title, effect, takes } = each;
    const command = session.nameOf(each);
    if (!command) continue;
    const described = takes.map(async (argument) => {
      const { name, label, required, example } = argument;
      return { name, label, required, example, choices: await session.choicesFor(argument) };
    });
    commands.push({ id, topic, title, command, effect, arguments: await Promise.all(described) });
  }
  return commands;
}

export function addDiagnosticRoutes(router: Router, controller: Controller): void {
  const open = new Map<string, number>();

  function controlOf(host: string): string | undefined {
    const { attributes } = controller.hosts.get(host) ?? refuse(404, `There is no ovs:${host}`);
    return attributes.control ?? runDirectoryOf(attributes);
  }

  async function talkTo<T>(host: string, work: (session: ControlSession) => Promise<T>): Promise<T> {
    const control = controlOf(host) ?? refuse(409, `ovs:${host} has no 'control': set it to its run directory`);
    const count = (change: number): unknown => open.set(host, (open.get(host) ?? 0) + change);
    const away = (reason: string): never => refuse(409, `The ovs-vswitchd of ${host} is away: ${reason}`);
    if ((open.get(host) ?? 0) >= MOST_AT_ONCE) refuse(429, `${host} is busy with ${MOST_AT_ONCE} other commands`);
    count(1);
    try {
      const channel = await controller.sockets?.dialControl?.(control).catch((error) => away(messageOf(error)));
      return await ControlSession.over(channel ?? away('this Weft has no sockets'), controller.clock, work);
    } catch (error) {
      throw error instanceof ControlError ? refuse(error.kind === 'away' ? 409 : 422, error.message) : error;
    } finally {
      count(-1);
    }
  }

  router.add('GET /hosts/{name}/diagnostics', async ({ param }) => {
    const configured = controlOf(param('name')) !== undefined;
    return { configured, commands: configured ? await talkTo(param('name'), offered) : [] };
  });

  router.add('GET /hosts/{name}/diagnostics/{command}', ({ c, param }) => {
    const command = commandAt(param('command'), 'GET');
    return talkTo(param('name'), async (session) =>
      session.run(command, await session.wordsFor(command, c.req.query())),
    );
  });

  router.add('POST /hosts/{name}/diagnostics/{command}', ({ c, param, body }) => {
    const command = commandAt(param('command'), 'POST');
    // Skipping `?bridge=br0` would widen a flush from one bridge to all.
    const [stray] = Object.keys(c.req.query());
    if (stray !== undefined) refuse(400, `${stray}: a change takes its arguments in the body, not in the URL`);
    return talkTo(param('name'), async (session) => {
      const words = await session.wordsFor(command, body);
      const by = { user: c.get('user').name, source: 'v1' } as const;
      return controller.jobs.perform(`ovs:${param('name')}: ${words.join(' ')}`, by, () => session.run(command, words));
    });
  });
}
