export { type Datapath, datapathOf } from './datapath.ts';
export { evaluate } from './evaluate.ts';
export { FlowTable } from './flow-table.ts';
export { Packet } from './packet.ts';
export * from './trace.ts';
