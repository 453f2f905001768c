/** Lines that people and tools put above rules, and the switch that one may name. */
import { HEAD, isRuleWord } from './shapes.ts';

export interface Heading {
  /** What it calls the rules below it, unless it speaks only of flows or tables. */
  readonly name?: string;
  /** `said`: it calls that a switch. `likely`: switches have such names. */
  readonly isSwitch?: 'said' | 'likely';
  /** A tool prints it above what each switch or host answers. */
  readonly isTools?: boolean;
  /** With nothing below it, that switch has no rules. */
  readonly showsEmpty?: boolean;
  /** A mere word, which could as well be the end of a wrapped rule, or a mistake. */
  readonly isBare?: boolean;
}

/** What `weft flows` prints above each switch's rules. To ovs-ofctl it is a comment. */
export const switchHeading = (name: string): string => `# switch: ${name.includes(' ') ? `"${name}"` : name}`;

const ABOVE_DUMPS = [/^# switch: "(.+)"$/, /^# switch: (\S+)$/, /^\*\*\* (\S+) ---+$/];
const OF_TOOLS = [
  ...ABOVE_DUMPS,
  /^\*\*\* (\S+) -+$/,
  /^==> (.+) <==$/,
  /^(\S+) \| (?:CHANGED|SUCCESS) \| rc=\d+ >>$/,
  /^\[\d+\] [\d:]+ \[SUCCESS\] (\S+)$/,
];
const DECORATED = /^(?:[=*#~_─━-]{2,} *([^=*#~─━]*?[^=*#~_─━ -]) *[=*#~_─━ -]*:?|\[([\w ./-]+)\]|([^=]+):)$/u;
const WORDS = /^(?:[A-Za-z][\w.-]{0,38}|(?:[A-Z]|(?:switch|bridge|table|flows) )[\w ():"'./-]{1,60})$/;
const NAMED = [
  /\bdump-(?:flows|groups|meters) (?:-O ?\S+ |-\S+ )*([\w.-]*\w)/,
  /\b(?:switch|bridge|dpid|datapath)\b[ :("']+(?:name |id )?([\w.:/-]*\w)[)"']*(?: flows?(?: table)?)?$/i,
];
/** It names a switch, and says nothing else. */
const NAMING_COMMENT = /^(?:(?:flows?|rules) (?:on|of|for|in) )?((?:switch|bridge):? )?([\w.-]+)(?: flows| rules)?$/i;
const SWITCH_NAME =
  /^(?:(?:s|sw|switch|br|bridge|ovs|ovsbr|vmbr|virbr|xenbr|leaf|spine|core|edge|tor)[-_]?\d[\w.-]*|(?:br|ovs)-[\w.-]+)$/i;
const GENERAL =
  /^(?:(?:the|my|all|current|openflow|ovs|dump|flows?|groups?|meters?|rules|entries|output|stdout|tables?)(?:[ -]+|$))+$|^table\b/i;
/** They end a here-document or a block whose start was not pasted. */
export const END_MARK = /^(?:_*(?:EO[FTL]|END|HERE)\w*|done|fi|esac)$/;

function headingFor(title: string, isBare: boolean): Heading {
  if (GENERAL.test(title)) return { isBare: isBare && title !== title.toUpperCase() };
  const likely = title.split(/[\s:()"',]+/).filter((word) => SWITCH_NAME.test(word));
  const said = NAMED.map((pattern) => pattern.exec(title)?.[1]).find((name) => name && !GENERAL.test(name));
  // `hv1 br-int` and `hv2 br-int` are two switches, and `Flows of s1` and `Groups of s1` are one.
  const others = title
    .split(/[\s:()"',]+/)
    .filter((word) => /\d/.test(word) && !/openflow/i.test(word) && word !== (said ?? likely[0]));
  if (others.length > 0 && title.includes(' ') && (said ?? likely[0]))
    return { name: title, isSwitch: 'likely', isBare };
  if (said) return { name: said, isSwitch: 'said', isBare };
  return likely[0] ? { name: likely[0], isSwitch: 'likely', isBare } : { name: title, isBare };
}

export function headingOf(text: string): Heading | undefined {
  if (text.length > HEAD / 2) return undefined;
  for (const pattern of OF_TOOLS) {
    const name = pattern.exec(text)?.[1];
    if (name) return { name, isSwitch: 'said', isTools: true, showsEmpty: ABOVE_DUMPS.includes(pattern) };
  }
  if (text[0] === '#') {
    const [, isSaid, name = ''] = NAMING_COMMENT.exec(text.replace(/^#+ *[=*~_-]* *|[ :=*#~_-]+$/g, '')) ?? [];
    return SWITCH_NAME.test(name) || (isSaid && /\d|^br/.test(name)) ? { name, isSwitch: 'likely' } : undefined;
  }
  const title = DECORATED.exec(text)?.slice(1).find(Boolean);
  if (title) return isRuleWord(title) || /^\S*[,(>]\S*$/.test(title) ? undefined : headingFor(title, false);
  return WORDS.test(text) && !isRuleWord(text) && !END_MARK.test(text) ? headingFor(text, true) : undefined;
}
