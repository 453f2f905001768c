export type { Demo, DemoJob } from './demo.ts';
export { SimulatedNetwork } from './network.ts';
export { DEFAULT_NETWORK, demoNetwork, fullNameOf } from './networks/named.ts';
export * from './plan.ts';
export { leafSpine, ring, torus } from './shapes.ts';
export { type Simulation, simulate } from './simulate.ts';
export type { ReceivedFrame, SimulatedStation } from './station.ts';
export type { SimulatedSwitch } from './switch/switch.ts';
