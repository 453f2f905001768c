/** What the evaluator needs of what it walks: one packet, or a set of them that splits wherever it is asked something. */
import type { Field } from '../openflow/fields.ts';
import type { Subfield } from '../openflow/model.ts';

/** Some bits that were taken from a packet. Only a packet of the same kind can make use of them. */
export type Taken = unknown;

export interface Subject<P extends Subject<P>> {
  readonly inPort: number;
  has(header: 'tag' | 'mpls' | 'ip' | 'fragment'): boolean;
  is(field: Field, value: bigint): boolean;
  isAbove(field: Field, value: bigint): boolean;
  isLongerThan(length: number): boolean;
  readBits(subfield: Subfield): bigint;
  take(subfield: Subfield): Taken;
  with(field: Field, value: bigint, mask?: bigint): P;
  /** Takes a number too. */
  withBits(subfield: Subfield, value: Taken): P;
  decremented(field: Field): P;
  withTag(ethertype: number): P;
  withLabel(ethertype: number): P;
  /** Nothing if what lies under the label is not known. */
  withoutLabel(ethertype: number): P | undefined;
  truncated(length: number): P;
}
