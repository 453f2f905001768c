/** The text syntax of ovs-ofctl, read and printed. See docs/reference/flow-text.md. */
export { formatAction, formatActions } from './actions/format.ts';
export { type Completion, type Completions, completions } from './completions.ts';
export { decodeText } from './decode.ts';
export { diffFlows, type FlowDiff } from './diff.ts';
export { formatEntry, type RuleEntry } from './entries.ts';
export { TextError } from './error.ts';
export { flowKey, formatFlow, formatFlowFilter, formatKeyedFlow } from './format-flow.ts';
export { formatMatch } from './format-match.ts';
export { formatBucket, formatGroup } from './group.ts';
export { formatMeter } from './meter.ts';
export { formatPort, formatTable, type Names } from './names.ts';
export { formatNote, type Note } from './notes.ts';
export * from './parse.ts';
export { switchHeading } from './paste/headings.ts';
export { isPlainLine } from './paste/plain.ts';
export type { FlowSelection } from './read-flow.ts';
export * from './read-rules.ts';
export { formatFieldValue } from './values.ts';
