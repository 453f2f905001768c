/** A large network has hundreds of thousands of rules, made of far fewer different parts. Each part is kept once. */
import { type Flow, flow as flowOf, type Term } from '../../openflow/model.ts';
import { flowKey } from '../../openflow/text/index.ts';

const REMEMBERED = 4096;

/** Gives the part that it lately gave for the same key, or a new one. What is seldom asked for is forgotten. */
export function sharing<K, T>(): (key: K, make: () => T) => T {
  let recent = new Map<K, T>();
  let older = new Map<K, T>();
  return (key, make) => {
    const known = recent.get(key);
    if (known !== undefined) return known;
    const part = older.get(key) ?? make();
    if (recent.size >= REMEMBERED) [older, recent] = [recent, new Map()];
    recent.set(key, part);
    return part;
  };
}

type Parts = Pick<Flow, 'table' | 'priority' | 'cookie' | 'match' | 'actions'>;
type Keyed = { readonly key: string; readonly flow: Flow };

const terms = sharing<string, Term>();
const flows = sharing<string, Keyed>();
const names = sharing<string, readonly string[]>();

const sharedTerm = (term: Term): Term => terms(`${term.field.order} ${term.value} ${term.mask}`, () => term);

/** A generated flow and its key. The actions are copied, since a list that has grown has room to spare. */
export function sharedFlow({ table, priority, cookie, match, actions }: Parts): Keyed {
  const key = flowKey({ table, priority, match });
  const own = (shared: Flow['match']): Flow =>
    flowOf({ table, priority, cookie, match: shared, actions: actions.slice() });
  const alike = flows(key, () => ({ key, flow: own(match.map(sharedTerm)) }));
  const { flow } = alike;
  const isSame =
    flow.cookie === cookie &&
    flow.actions.length === actions.length &&
    actions.every((action, index) => action === flow.actions[index]);
  return isSame ? alike : { key: alike.key, flow: own(flow.match) };
}

export function sharedNames(list: readonly string[]): readonly string[] {
  return names(list.join('\n'), () => list.slice());
}
