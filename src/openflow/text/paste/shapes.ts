/** What a line looks like, before anything is parsed. */
import { fieldNamed } from '../../fields.ts';
import { SHARED_NAMES, SHORTHANDS } from '../protocols.ts';
import { ATTRIBUTES } from '../read-flow.ts';

/** Patterns that take more than linear time look only this far into a line. */
export const HEAD = 400;

/** The start of most rules, which spares them the tests for everything else. */
export const PLAIN_START = /^(?:cookie|table(?!=\d+ *\()|table_id|duration|priority|in_port)=/;
/** A keyword of a rule file, a group or a meter. */
export const OWN_START = /^(?:(?:flow|group|meter|packet-out|add|modify|delete)(?:_strict)?(?: |$)|group_id=|meter=)/;
export const HAS_ACTIONS = /(?:^|[\s,])actions?\s*=/;
export const FROM_DUMP = /\b(?:duration|n_packets)=/;
export const REPLY_HEADER = /^(?:OFPST|NXST)_(\w+) reply(?: \([^)]*\))*:?(?: *flags=(\S+))?/;
/** Dots for what was cut, a drawn line, or a code fence. */
export const ORNAMENT = /^(?:[.…=*_~#+─━ -]+|```[\w-]*|[[<(](?:\.\.\.|…|snip)[\]>)])$/u;

const FIRST_WORD = /^[+-]? ?([A-Za-z_]\w*)([=,:[ ]|$)/;
const ADDS_OR_DELETES = /^(?:flow|group|packet-out|add|modify|delete)(?:_strict)? .*=/;

/** A word that may stand before a flow's actions. */
export function isRuleWord(word: string): boolean {
  return (
    ATTRIBUTES.has(word) ||
    SHORTHANDS.has(word) ||
    SHARED_NAMES.has(word) ||
    /^(?:actions?|group_id|meter|dl_vlan|dl_vlan_pcp)$/.test(word) ||
    fieldNamed(word) !== undefined
  );
}

/** It may yet be a bad rule, or only the first line of one. */
export function startsLikeRule(text: string): boolean {
  if (PLAIN_START.test(text)) return true;
  const [, word, after] = FIRST_WORD.exec(text) ?? [];
  if (!word) return false;
  if (!isRuleWord(word)) return ADDS_OR_DELETES.test(text.slice(0, HEAD));
  return after === '=' || after === ',' || HAS_ACTIONS.test(text);
}

/** For telling a rule from other output, which may have fields too. */
export function isSurelyRule(text: string): boolean {
  if (/^(?:group_id=\d+,type=|meter=\d+ )/.test(text)) return true;
  return startsLikeRule(text) && (text.includes('actions=') || text.includes('n_packets='));
}
