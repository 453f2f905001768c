export * from './build.ts';
export * from './dhcp.ts';
export * from './frame.ts';
export * from './lldp.ts';
export * from './numbers.ts';
export * from './reframe.ts';
