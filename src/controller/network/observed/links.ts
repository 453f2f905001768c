import type { Link } from '../network.ts';

/** Two patch ports or two tunnels whose ends match. Nothing has been sent across it to make sure. */
export interface ObservedLink extends Link {
  readonly source: 'patch' | 'tunnel';
  /** Such as `geneve`. */
  readonly tunnel?: string;
  readonly carrier: boolean;
  /** If either end runs it. */
  readonly bfd?: 'up' | 'down';
  /** An address of its hosts is only inferred. */
  readonly inferred: boolean;
  /** One of its hosts is away, so this is what it last was. */
  readonly stale: boolean;
  /** How Weft knows it, as a sentence. */
  readonly evidence: string;
}
