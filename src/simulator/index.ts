export type { Demo, DemoJob } from './demo.ts';
export { dialDemoGuest } from './demo-slice.ts';
export { SimulatedNetwork } from './network.ts';
export { DEFAULT_NETWORK, demoNetwork, fullNameOf } from './networks/named.ts';
export * from './plan.ts';
export { leafSpine, ring, torus } from './shapes.ts';
export type { ReceivedFrame, SimulatedStation } from './station.ts';
export type { SimulatedSwitch } from './switch/switch.ts';
