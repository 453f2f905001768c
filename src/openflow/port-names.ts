/**
 * How config refers to a port: by its name, which outlasts a change of its number. But OpenFlow cuts names short, so
 * ports can share one. Such a name stands for none of them, and they go by their numbers.
 */

/** By number. Such a map is indexed once, so it must never change. */
export type NamedPorts = ReadonlyMap<number, { readonly name: string }>;

/** OFP_MAX_PORT_NAME_LEN, less the closing zero. */
export const PORT_NAME_BYTES = 15;

const encoder = new TextEncoder();
const indexes = new WeakMap<NamedPorts, Map<string, number[]>>();

/** Another port can come to have this name at any time. */
export function mayBeCut(name: string): boolean {
  return encoder.encode(name).length >= PORT_NAME_BYTES;
}

export function portsNamed(ports: NamedPorts, name: string): readonly number[] {
  let index = indexes.get(ports);
  if (!index) {
    index = new Map();
    for (const [number, port] of ports) index.set(port.name, [...(index.get(port.name) ?? []), number]);
    indexes.set(ports, index);
  }
  return index.get(name) ?? [];
}

/** The port's name; or its number, if the name is shared or may come to be. */
export function referenceTo(ports: NamedPorts, number: number): string {
  const name = ports.get(number)?.name;
  return name && !mayBeCut(name) && portsNamed(ports, name).length === 1 ? name : String(number);
}

/** The ports that a reference in config may mean. */
export function candidatesFor(ports: NamedPorts, reference: string): readonly number[] {
  const named = portsNamed(ports, reference);
  const number = Number(reference);
  const isNumbered = ports.has(number) && !named.includes(number) && referenceTo(ports, number) === reference;
  return isNumbered ? [...named, number] : named;
}

/** The port that a reference in config stands for: none, if it could mean several. */
export function portFor(ports: NamedPorts, reference: string): number | undefined {
  const [port, other] = candidatesFor(ports, reference);
  return other === undefined ? port : undefined;
}

export function whyAmbiguous(ports: NamedPorts, reference: string): string | undefined {
  const candidates = candidatesFor(ports, reference).toSorted((a, b) => a - b);
  if (candidates.length < 2) return undefined;
  const cause = mayBeCut(reference) ? `, since OpenFlow cuts names to ${PORT_NAME_BYTES} bytes` : '';
  const advice = /^\d+$/.test(reference) ? 'rename one of them' : "give the port's number";
  return `'${reference}' is ambiguous: it may mean port ${candidates.join(' or ')}${cause}; ${advice}`;
}
