/** Changes of rules as Open vSwitch and ovn-controller log them, put into the syntax of ovs-ofctl. */
import type { Verb } from '../entries.ts';
import type { Line } from './lines.ts';
import type { Traced } from './traced.ts';

/** Who sent a message. ovn-controller names the bridge by its socket. */
export const CONNECTION =
  /^(?:unix:\S*?(?<bridge>[^/\s]+)\.mgmt|(?<name>\S+)): (?:received|sent \((?<result>[^)]*)\)): |^OpenFlow error: /;

/** Open vSwitch tells a connection's bridge only in other lines. One that serves several has none. */
export function bridgesOfConnections(lines: readonly Line[]): Map<string, string | undefined> {
  const bridges = new Map<string, string | undefined>();
  for (const { text, isLogged } of lines) {
    const [, bridge, name] = (isLogged && /^([\w.-]{1,64})<->(\S{1,200}): /.exec(text)) || [];
    if (name) bridges.set(name, bridges.has(name) && bridges.get(name) !== bridge ? undefined : bridge);
  }
  return bridges;
}

const MESSAGE =
  /^(?:(?:OFPT|NXT)_(?<kind>FLOW|GROUP|METER)_MOD(?: \(OF1\.(?<minor>\d)\))? \(xid=\w+\): *)?(?<command>ADD_OR_MOD|ADD|(?:MOD|DEL)(?:_STRICT)?|(?:INSERT|REMOVE)_BUCKET)(?: +|$)/;
const COMMANDS: Record<string, string> = {
  mod: 'modify',
  mod_strict: 'modify_strict',
  del: 'delete',
  del_strict: 'delete_strict',
};

const OVN_FLOW = /^(?<what>[\w ()]{1,60}) flow: (?=(?:cookie|table_id)=)/;
const OVN_COMMANDS: readonly (readonly [RegExp, command: string | undefined])[] = [
  [/^dropping|merg|tracked$/, undefined],
  [/remov/, 'remove'],
  [/add|updating/, 'add'],
];

export interface LoggedChange {
  /** How much of the line comes before the rule. */
  readonly length: number;
  /** Without one, the line tells of a flow that changes nothing. */
  readonly verb: Verb | undefined;
  translate(rule: Traced): Traced;
}

/** A message has its own words for a flow's settings, and prints those too that its command ignores. */
function ofMessage(rule: Traced, { kind, command = '' }: Verb): Traced {
  const deletes = command.startsWith('delete');
  if (kind === 'meter') return deletes ? rule.replace(/ .*/g, () => '') : rule;
  if (kind === 'group')
    return deletes || command.endsWith('_bucket') ? rule.replace(deletes ? /,.*/g : /,type=\w+/g, () => '') : rule;
  const ignored = deletes
    ? /(?<=^| )(?:actions=.*|cookie:0x\w+(?= |$)|buf:\w+)/g
    : /(?<=^| )(?:out_port|out_group|buf):\w+/g;
  return rule
    .replace(ignored, () => '')
    .replace(/(?<=^| )(idle|hard|pri):/g, ([, key]) => (key === 'pri' ? 'priority=' : `${key}_timeout=`));
}

/** ovn-controller prints a cookie in hexadecimal, without saying so. */
function ofOvn(rule: Traced): Traced {
  return rule.replace(/^cookie=(?!0x)/g, () => 'cookie=0x');
}

export function loggedChange(text: string): LoggedChange | undefined {
  const message = MESSAGE.exec(text);
  if (message?.groups) {
    const { kind, minor = '0', command = '' } = message.groups;
    const { length } = message[0];
    // A group's change stands on the line below its header.
    if (!kind && !/^(?:command_bucket_id:\w+,)?group_id=/.test(text.slice(length))) return undefined;
    const verb: Verb = {
      kind: kind === 'FLOW' ? 'flow' : kind === 'METER' ? 'meter' : 'group',
      command: COMMANDS[command.toLowerCase()] ?? command.toLowerCase(),
      minor: Number(minor),
    };
    return { length, verb, translate: (rule) => ofMessage(rule, verb) };
  }
  const found = OVN_FLOW.exec(text);
  const known = found && OVN_COMMANDS.find(([words]) => words.test(found.groups?.what ?? ''));
  if (!known) return undefined;
  const [, command] = known;
  return { length: found[0].length, verb: command ? { kind: 'flow', command } : undefined, translate: ofOvn };
}
