export { type Datapath, datapathOf } from './datapath.ts';
export { evaluate } from './evaluate.ts';
export { DROP_WORDS, type Fate, fateOf } from './fate.ts';
export { FlowTable } from './flow-table.ts';
export * from './journey.ts';
export { Packet } from './packet.ts';
export { specimenOf } from './specimen.ts';
export * from './trace.ts';
