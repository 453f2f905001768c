/** The patterns that the guide repeats: a list of named objects, and the values of an attribute. */
import type { z } from 'zod';
import type { Kind } from '../../config/schema.ts';
import { type Call, edit, type Resource } from './call.ts';
import type { Element } from './document.ts';
import { Failure } from './errors.ts';
import { type Place, VEXTERNAL, VROUTER, VTN } from './places.ts';

interface Objects {
  readonly place: Place;
  /** The whole answer to a GET of the list. */
  list(call: Call): Element;
  /** What a GET of one gives beside its name. */
  show(call: Call): Element;
  detail(call: Call): Element | Promise<Element>;
  /** A new one's attributes, from the body. */
  attributes?(call: Call): Promise<object>;
  /** A POST may leave out the name, which is then this with a number. It answers with the name either way. */
  readonly namePrefix?: string;
}

const LAST_NUMBER = 2 ** 31 - 1;

/** List, create, show, show details and delete. */
export function objects(declared: Objects): Resource[] {
  const { place, list, show, detail } = declared;
  const one = (call: Call, fields: Element): Element => ({
    [place.kind]: { [place.key]: call.key(place.key), ...fields },
  });
  return [
    { uri: place.listUri, GET: list, POST: (call) => create(call, declared) },
    {
      uri: place.uri,
      GET: (call) => one(call, show(call)),
      DELETE: removal(place),
    },
    { uri: `${place.uri}/detail`, GET: async (call) => one(call, await detail(call)) },
  ];
}

export function removal(place: Place): (call: Call) => Promise<void> {
  return (call) =>
    call.remove(() =>
      call.attributes(place) ? [...linksTo(call, place), call.path(place)].map((path) => edit('delete', path)) : [],
    );
}

/** They go first, which leaves a vBridge its interface: to the guide that is an object of its own, whatever its name. */
function linksTo(call: Call, place: Place): string[] {
  const node = place.kind === 'interface' ? place.within : place;
  if (node !== VEXTERNAL && node !== VROUTER) return [];
  return [...call.children(VTN, 'vlink')]
    .filter(([, link]) => link.node === call.name(node) && (node === place || link.node_interface === call.name(place)))
    .map(([name]) => call.path(VTN, `vlink:${name}`));
}

async function create(call: Call, { place, attributes, namePrefix }: Objects): Promise<Element | undefined> {
  const { within, kind, key, newName } = place;
  let { [key]: chosen } = await call.body(kind, { [key]: namePrefix ? newName.optional() : newName });
  const value = (await attributes?.(call)) ?? {};
  if (chosen) await call.land(edit('add', call.path(within, `${kind}:${chosen}`), value));
  else chosen = await call.addUnnamed(within, kind, value, (used) => nextName(namePrefix ?? '', used));
  return namePrefix ? { [kind]: { [key]: chosen } } : undefined;
}

function nextName(prefix: string, used: readonly string[]): string {
  const last = used
    .map((one) => Number(one.match(`^${prefix}(\\d+)$`)?.[1] ?? 0))
    .reduce((highest, number) => (number <= LAST_NUMBER ? Math.max(highest, number) : highest), 0);
  if (last === LAST_NUMBER) throw new Failure('internal', `no number is left after ${prefix}${last}`);
  return `${prefix}${last + 1}`;
}

/** For an object that the guide does not name: `stem`, or that with the first number that makes it new. */
export function freeName(stem: string): (used: readonly string[]) => string {
  return (used) => {
    const taken = new Set(used);
    let candidate = stem;
    for (let number = 2; taken.has(candidate); number++) candidate = `${stem}_${number}`;
    return candidate;
  };
}

export function keyed(key: string, names: Iterable<string>): Element[] {
  return Array.from(names, (one) => ({ [key]: one }));
}

/** An attribute that holds one text or a list of them. */
export class Attribute<K extends Kind> {
  constructor(
    readonly place: Place<K>,
    private readonly attribute: string,
  ) {}

  values(call: Call): string[] {
    call.existing(this.place);
    return this.held(call);
  }

  set(call: Call, value: unknown): Promise<void> {
    return call.land(edit('set', call.path(this.place, this.attribute), value));
  }

  add(call: Call, value: string): Promise<void> {
    return call.land(edit('add', call.path(this.place, this.attribute), value));
  }

  remove(call: Call, value: string): Promise<void> {
    const path = call.path(this.place, this.attribute);
    return call.remove(() => (this.held(call).includes(value) ? [edit('delete', path, value)] : []));
  }

  private held(call: Call): string[] {
    const attributes: Readonly<Record<string, unknown>> = call.attributes(this.place) ?? {};
    return [attributes[this.attribute]].flat().filter((value) => typeof value === 'string');
  }
}

interface Members {
  readonly uri: string;
  readonly attribute: Attribute<Kind>;
  /** An item's element, and its one field. */
  readonly root: string;
  readonly key: string;
  readonly value: z.ZodType<string>;
}

/** List, register and unregister. */
export function members({ uri, attribute, root, key, value }: Members): Resource[] {
  return [
    {
      uri,
      GET: (call) => ({ [`${root}s`]: keyed(key, attribute.values(call)) }),
      POST: async (call) => attribute.add(call, String((await call.body(root, { [key]: value }))[key])),
    },
    { uri: `${uri}/{${key}}`, DELETE: (call) => attribute.remove(call, call.key(key)) },
  ];
}
