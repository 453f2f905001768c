/** A path policy's weights, by the ends of links. */
import type { Endpoint, Link } from '../../api/v1/contract/network.ts';
import type { Attributes } from '../../config/schema.ts';
import { mayBeCut } from '../../openflow/port-names.ts';

export type Weight = NonNullable<Attributes<'path_policy'>['weights']>[number];

export const isAt = (weight: Weight, { dpid, port, portName }: Endpoint): boolean =>
  weight.switch === dpid && (weight.port === portName || weight.port === String(port));

export function weightAt(weights: readonly Weight[], end: Endpoint): number | undefined {
  return weights.find((weight) => isAt(weight, end))?.weight;
}

/** `undefined` takes the weight away. */
export function withWeight(weights: readonly Weight[], end: Endpoint, weight: number | undefined): Weight[] {
  const port = mayBeCut(end.portName) ? String(end.port) : end.portName;
  const own = weight === undefined ? [] : [{ switch: end.dpid, port, weight }];
  const index = weights.findIndex((each) => isAt(each, end));
  return index < 0 ? [...weights, ...own] : weights.toSpliced(index, 1, ...own);
}

/** By link: the weights at its two ends. */
export function weightLabels(weights: readonly Weight[], links: readonly Link[]): Map<string, [string, string]> {
  const label = (end: Endpoint): string => String(weightAt(weights, end) ?? '');
  return new Map(links.flatMap(({ id, a, b }) => (label(a) || label(b) ? [[id, [label(a), label(b)]]] : [])));
}
