export {
  accountOf,
  accountOfRule,
  doubtsOf,
  portWords,
  type RuleAccount,
  type StepAccount,
  ttlHint,
} from './account.ts';
export { plainHost } from './addresses.ts';
export { apparentState, Connections } from './connections.ts';
export { Covers } from './covers.ts';
export { type CtState, parseCtState } from './ct-state.ts';
export { type BridgePort, type Bridging, type Datapath, datapathOf, type Mirror } from './datapath.ts';
export { type DumpAccount, traceDump } from './dump-trace.ts';
export { evaluate } from './evaluate.ts';
export { DROP_WORDS, type Fate, fateOf } from './fate.ts';
export { FlowTable, resubmits } from './flow-table.ts';
export * from './journey.ts';
export { flowLearned } from './learn.ts';
export { carries, leaving, vlanOn, vlanWords } from './normal.ts';
export { Packet } from './packet.ts';
export { formatPacket, isAboutPort, parsePacket, readPacket, shortenedTrace, statesIn } from './packet-text.ts';
export { specimenOf } from './specimen.ts';
export * from './trace.ts';
