export * from './build.ts';
export * from './frame.ts';
export * from './lldp.ts';
export * from './numbers.ts';
