/** Lines that start with `#`. Most are comments, but it is also the prompt of root, and some name a switch. */
import { headingOf } from './headings.ts';
import type { Line } from './lines.ts';
import { isDumpOutput } from './sections.ts';
import { HEAD, startsLikeRule } from './shapes.ts';

const TOOL = /^# *(?=(?:sudo|\S*ovs-\w+|kubectl|oc|docker|podman|ssh|ip|ping) )/;
const QUOTED = /'[^']*'|"[^"$`]*"/g;
const WITHOUT_STATISTICS = /--(?:no-stats|names|r?sort)/;

/** How long the prompt is, if this is a command that dumped what stands below it. */
export function rootPromptOf(text: string, below: string): number | undefined {
  const prompt = text.length < HEAD ? TOOL.exec(text) : undefined;
  if (!prompt || !/\bdump-(?:flows|groups|meters)\b/.test(text) || /["'`(<\\]/.test(text.replace(QUOTED, '')))
    return undefined;
  return isDumpOutput(below) || (WITHOUT_STATISTICS.test(text) && startsLikeRule(below)) ? prompt[0].length : undefined;
}

export const runsTool = (text: string): boolean => TOOL.test(text);
export const changesRules = (text: string): boolean =>
  /^# *(?:\S+ ){0,8}?\S*(?:ovs-ofctl|dpctl) .*\b(?:add|mod|del)-(?:flow|group|meter)/.test(text.slice(0, HEAD));
/** It may be all that was pasted, from a terminal of root's. */
export const givesRule = (text: string): boolean => changesRules(text) && /\b(?:actions?|group_id|meter)=/.test(text);

/** One comment that names a switch says little. Several such part a file. */
export function namesSwitches(lines: readonly Line[]): boolean {
  const names = lines.flatMap(({ text }) => (text[0] === '#' && headingOf(text)?.name) || []);
  return new Set(names).size > 1;
}
