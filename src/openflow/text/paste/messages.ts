/** Follows the changes that a log tells of, and takes back those that an error answers, or a command that fails. */
import type { Line } from './lines.ts';
import { bridgesOfConnections, CONNECTION, type LoggedChange, loggedChange } from './logs.ts';
import type { Part, Parts } from './parts.ts';
import { HEAD } from './shapes.ts';

export const FAILURE = /^(?:ovs-(?:ofctl|appctl): |OFPT_ERROR\b)/;
export const MESSAGE_START = /^(?:OFPT|NXT|OFPST|NXST)_[A-Z_]+ /;
const AN_ERROR = 'an error message, and what it repeats';

const xidOf = (text: string): string | undefined =>
  MESSAGE_START.test(text) ? /\(xid=(\w+)\)/.exec(text.slice(0, HEAD))?.[1] : undefined;

export class Messages {
  /** What the last typed command or logged message changed. */
  private last: Part[] = [];
  private readonly byXid = new Map<string | undefined, Part[]>();
  /** Why the next change came to nothing. */
  private failure: string | undefined;

  private readonly bridges: ReadonlyMap<string, string | undefined>;

  constructor(
    lines: readonly Line[],
    private readonly parts: Parts,
  ) {
    this.bridges = bridgesOfConnections(lines);
  }

  command(changed: Part[]): void {
    [this.last, this.failure] = [changed, undefined];
  }

  /** The start of a line that tells who sent a message, and that connection's bridge. */
  connection({ text, number, isLogged }: Line): { length: number; bridge: string | undefined } | undefined {
    const found = isLogged ? CONNECTION.exec(text.slice(0, HEAD)) : undefined;
    if (!found) return undefined;
    const { name = '', bridge = this.bridges.get(name), result = 'Success' } = found.groups ?? {};
    this.failure = result === 'Success' ? undefined : 'a message that could not be sent';
    if (!bridge && this.bridges.has(name))
      this.parts.remark('guess', `all messages of ${name} are for one switch, though several bridges use it`, number);
    return { length: found[0].length, bridge };
  }

  /** An error names the XID of the message that it refuses, and repeats that message. */
  fail({ text, number, isLogged }: Line): void {
    const attempted = (isLogged ? this.byXid.get(xidOf(text)) : this.last) ?? [];
    const [, subject = ''] = text.split(/:? /, 2);
    const named = attempted.filter(({ owner }) => owner.bridge === subject);
    for (const part of named.length > 0 ? named : attempted) if ('rule' in part) part.hasFailed = true;
    this.parts.hasFailure = true;
    this.parts.other ??= { name: 'an error message', advice: 'the command gave no rules', line: number };
    this.parts.remark('omitted', AN_ERROR, number);
    this.failure = text.startsWith('OFPT_ERROR') ? AN_ERROR : undefined;
  }

  /** The change that a line tells of; or `true`, if that came to nothing. */
  read({ text, number }: Line): LoggedChange | boolean {
    const { failure } = this;
    const xid = xidOf(text);
    if (xid && !failure) this.byXid.set(xid, []);
    if (xid) this.last = (!failure && this.byXid.get(xid)) || [];
    const change = loggedChange(text.slice(0, HEAD));
    if (!change) return false;
    if (!xid && !text.includes('group_id=')) this.last = [];
    const reason = change.verb ? failure : 'a flow that ovn-controller only mentions';
    this.failure = undefined;
    if (reason) this.parts.remark('omitted', reason, number);
    return reason ? true : change;
  }

  /** The change that was read last has become this part. */
  note(part: Part): void {
    this.last.push(part);
  }
}
