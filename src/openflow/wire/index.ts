/** OpenFlow 1.0 to 1.5 on the wire, with the Nicira and ONF extensions. */
export { decode, encode, MessageBuffer } from './codec.ts';
export { errorMessage, errorName, explainError } from './errors.ts';
export { InexpressibleError, WireError } from './faults.ts';
export { Framer } from './framer.ts';
export { identical, sameFlow, sameGroup, sameMeter } from './sameness.ts';
export { countFlows, countPorts, decodeEntries, type Skimmed, skimDump, withoutItems } from './skim.ts';
export type { Dialect } from './writer.ts';
