/** The network as Weft sees it. */
export * from './physical.ts';
export * from './virtual.ts';
