/** Finds the command behind `sudo`, `ssh`, `docker exec`, Mininet's `sh` and their like. */
import { INTERPRETERS, isKnownCommand, isScriptFile, LOCAL_SHELLS, REMOTE, SHELLS, WRAPPERS } from './commands.ts';
import type { Value } from './variables.ts';

interface Unwrapped {
  readonly values: readonly Value[];
  /** The machine or container that it runs on. */
  readonly host?: string | undefined;
  readonly isFile?: boolean;
  /** The words that a shell reads once more. If there are none, it reads its input. */
  readonly script?: readonly Value[];
}

const OVS_TOOL = /^(?:\S*[/.])?ovs-[a-z]+$/;
const OPTION_WITH_VALUE = /^(?:-[ilopcnuF]|--(?:namespace|container|user))$/;

/** At Mininet's prompt, any node's name may stand before a command. */
export function unwrapped(values: readonly Value[], isTyped = false): Unwrapped {
  const texts = values.map(({ traced }) => traced.text);
  const names = texts.map((text) => text.replace(/^\/\S*\//, ''));
  const [first = '', second = ''] = names;
  if (!WRAPPERS.has(first))
    return { values: isTyped && OVS_TOOL.test(second) && !isKnownCommand(first) ? values.slice(1) : values };
  let host: string | undefined;
  let shell: string | undefined;
  let wantsHost = false;
  for (const [index, name] of names.entries()) {
    const rest = (): Value[] => values.slice(index);
    if (name === 'xargs' || name === 'parallel' || (name === 'ip' && names[index + 2] !== 'exec'))
      return { values: rest(), host };
    if (name[0] === '-' || (wantsHost && OPTION_WITH_VALUE.test(names[index - 1] ?? ''))) continue;
    if (OVS_TOOL.test(name) || /^(?:dump|add|del|mod)-/.test(name) || INTERPRETERS.has(name) || isScriptFile(name))
      return { values: rest(), host };
    // What is not a command is a file, to a shell without -c, and to sudo if it has a path.
    const isFile = LOCAL_SHELLS.has(names[index - 1] ?? '')
      ? !isKnownCommand(name) && !/\s/.test(name)
      : index === 1 && first === 'sudo' && isScriptFile(texts[index] ?? '');
    if (isFile) return { values: rest(), host, isFile };
    if (wantsHost) [host, wantsHost] = [name.replace(/^.*@/, ''), false];
    else if (/\s/.test(name) && (shell || first === 'watch'))
      return { values, host, script: shell === 'ssh' || shell === 'eval' ? rest() : values.slice(index, index + 1) };
    else if (REMOTE.has(name) && names[index - 1] !== 'netns' && (index > 0 || name === 'ssh')) wantsHost = true;
    else if (!WRAPPERS.has(name) && isKnownCommand(name)) return { values: rest(), host };
    if (SHELLS.has(name)) shell = name;
  }
  const last = names.at(-1) ?? '';
  const readsInput = shell !== undefined && (SHELLS.has(last) || last[0] === '-' || last.replace(/^.*@/, '') === host);
  return readsInput ? { values, host, script: [] } : { values, host };
}
