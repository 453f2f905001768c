/** The pattern of chapters 7 and 8: a list of keys, and objects that are created, shown, updated and deleted. */
import type { Attributes, Kind } from '../../config/schema.ts';
import { type Call, edit, type Resource } from './call.ts';
import type { Element } from './document.ts';
import type { Form } from './form.ts';
import { keyed, removal } from './patterns.ts';
import type { Place } from './places.ts';
import { operation } from './values.ts';

interface Collection<K extends Kind> {
  readonly place: Place<K>;
  /** The element of one, in bodies and in the list. */
  readonly root: string;
  /** The field that holds its name, where that is not the URI's key. */
  readonly field?: string;
  /** A new one's attributes, from the body. */
  attributes?(call: Call): Promise<object>;
  /** The whole answer to a GET of one. */
  show(call: Call, attributes: Attributes<K>): Element;
  detail?(call: Call, attributes: Attributes<K>): Element | Promise<Element>;
  /** What its URI takes beside GET. Without a DELETE here, it gets the usual one. */
  readonly writes?: Pick<Resource, 'PUT' | 'DELETE'>;
}

export function collection<K extends Kind>(declared: Collection<K>): Resource[] {
  const { place, root, field = place.key, attributes, show, detail, writes } = declared;
  const plural = `${root.replace(/y$/, 'ie')}s`;
  const resources: Resource[] = [
    {
      uri: place.listUri,
      GET: (call) => ({ [plural]: keyed(field, listed(call, place).keys()) }),
      async POST(call) {
        const { [field]: name } = await call.body(root, { [field]: place.newName });
        const value = (await attributes?.(call)) ?? {};
        await call.land(edit('add', call.path(place.within, `${place.kind}:${name}`), value));
      },
    },
    { uri: place.uri, GET: (call) => show(call, call.existing(place)), DELETE: removal(place), ...writes },
  ];
  if (detail) resources.push({ uri: `${place.uri}/detail`, GET: (call) => detail(call, call.existing(place)) });
  return resources;
}

/** All at a place, whose holder must exist. */
export function listed<K extends Kind>(call: Call, place: Place<K>): Map<string, Attributes<K>> {
  if (place.within) call.existing(place.within);
  return inOrder(call.children(place.within, place.kind));
}

/** Numbered objects go by their numbers. Others stay as they were made. */
export function inOrder<T>(objects: Map<string, T>): Map<string, T> {
  const numbered = [...objects.keys()].every((name) => /^\d+$/.test(name));
  return numbered ? new Map([...objects].sort(([a], [b]) => Number(a) - Number(b))) : objects;
}

export async function created(call: Call, root: string, form: Form): Promise<object> {
  return form.apply('add', await call.body(root, form.shape));
}

/** A PUT with `op`. It writes only the attributes that change, so it undoes nobody's change to the others. */
export async function update(call: Call, place: Place, root: string, form: Form): Promise<void> {
  const { op } = await call.body(root, { op: operation });
  const body = await call.body(root, form.shape);
  await call.inTurn(async () => {
    const before: Readonly<Record<string, unknown>> = call.existing(place);
    const after = form.apply(op, body, before);
    const edits = Object.keys({ ...before, ...after })
      .filter((name) => JSON.stringify(before[name]) !== JSON.stringify(after[name]))
      .map((name) => edit(after[name] === undefined ? 'delete' : 'set', call.path(place, name), after[name]));
    if (edits.length > 0) await call.land(...edits);
  });
}
