export { type Crossed, Crossing, type Doubt, type Flock, noFindings } from './crossing.ts';
export { Grounds } from './grounds.ts';
export { Packets } from './packets.ts';
export { ALL, Effort, NONE, type PacketSet, TooHard } from './sets.ts';
export { SHORTEST_FRAME, Space } from './space.ts';
export {
  type Arrival,
  arrivalsTo,
  type Leaving,
  type Spread,
  type SpreadOptions,
  spread,
  type Walked,
} from './spread.ts';
export { ANY_PORT, packetOf, type Sample, sampleOf, UNNAMED_ETHERTYPE } from './witness.ts';
export { CLIENT_PORTS, describeSet } from './wording.ts';
export { whereEqual, whereIs } from './words.ts';
