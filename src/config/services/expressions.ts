/** Set expressions, such as `host:[network:n1] &! host:h4`. See docs/reference/services.md. */

export type Term =
  | { readonly type: 'user' }
  /** `network:n1`, `host:h1`, `group:g1`, `interface:r1.n1`; or `router:r1`, which is written `interface:r1.[all]`. */
  | { readonly type: 'name'; readonly name: string }
  | { readonly type: 'derived'; readonly kind: 'host' | 'network' | 'interface'; readonly from: readonly Element[] };

/** What is in every term of `all`, and in no term of `none`. A list of elements is their union. */
export interface Element {
  readonly all: readonly Term[];
  readonly none: readonly Term[];
}

export const NAME = String.raw`[\p{L}\p{N}_-]{1,255}`;
export const MACHINE_ID = String.raw`id:[\p{L}\p{N}_.+@-]{1,255}`;

/** An ID host is followed by its network, since the same ID may be in several. */
const REFERENCE = new RegExp(
  String.raw`^(?:(?:network|host|group):${NAME}|interface:${NAME}\.${NAME}|host:${MACHINE_ID}\.${NAME})$`,
  'u',
);
const ALL_OF_ROUTER = new RegExp(String.raw`^interface:(${NAME})\.$`, 'u');
const MAX_NESTING = 16;

/** The elements in a text, each in its one spelling. Throws a `SyntaxError` with the cause. */
export function spellElements(text: string, where: 'in a rule' | 'elsewhere'): string[] {
  if (REFERENCE.test(text)) return [text];
  const elements = parseElements(text);
  if (where === 'elsewhere' && namesIn(elements).includes('user'))
    throw new SyntaxError("'user' stands only in a rule's src and dst");
  return elements.map(formatElement);
}

function parseElements(text: string): Element[] {
  const reader = new Reader(text.match(/[[\],&!]|[^\s[\],&!]+/g) ?? []);
  const elements = reader.union(0);
  reader.expect(undefined);
  return elements;
}

class Reader {
  private at = 0;

  constructor(private readonly tokens: readonly string[]) {}

  /** A comma may follow the last element. */
  union(depth: number): Element[] {
    if (depth > MAX_NESTING) throw new SyntaxError(`brackets are nested more than ${MAX_NESTING} deep`);
    const elements = [this.element(depth)];
    while (this.take(',') && (this.tokens[this.at] ?? ']') !== ']') elements.push(this.element(depth));
    return elements;
  }

  expect(...tokens: (string | undefined)[]): void {
    const missing = tokens.findIndex((token) => !this.take(token));
    const spoken = (token: string | undefined): string => (token === undefined ? 'the end' : `'${token}'`);
    if (missing >= 0)
      throw new SyntaxError(`expected ${spoken(tokens[missing])}, but found ${spoken(this.tokens[this.at])}`);
  }

  private take(token: string | undefined): boolean {
    const found = this.tokens[this.at] === token;
    if (found) this.at++;
    return found;
  }

  private element(depth: number): Element {
    const [all, none]: [Term[], Term[]] = [[], []];
    do (this.take('!') ? none : all).push(this.term(depth));
    while (this.take('&'));
    if (all.length === 0) throw new SyntaxError("'!' needs a set to take from, as in group:g1 &! host:h1");
    return { all, none };
  }

  private term(depth: number): Term {
    const word = this.tokens[this.at++] ?? '';
    if (word === 'user') return { type: 'user' };
    if (REFERENCE.test(word)) return { type: 'name', name: word };
    const [, router] = ALL_OF_ROUTER.exec(word) ?? [];
    if (router) {
      this.selector();
      return { type: 'name', name: `router:${router}` };
    }
    const kind = (['host', 'network', 'interface'] as const).find((known) => word === `${known}:`);
    if (!kind) throw new SyntaxError(whyNoTerm(word));
    this.expect('[');
    const from = this.union(depth + 1);
    this.expect(']');
    if (kind === 'interface') {
      this.expect('.');
      this.selector();
    }
    return { type: 'derived', kind, from };
  }

  private selector(): void {
    this.expect('[');
    if (this.take('auto'))
      throw new SyntaxError('[auto] needs a topology of routers; name the interface, or use [all]');
    this.expect('all', ']');
  }
}

function whyNoTerm(word: string): string {
  if (/^(any|area):|^(foreach|managed)$/.test(word)) return `Weft has no '${word.replace(/:.*/, ':')}'`;
  if (word.startsWith('host:id:')) return 'an ID host is followed by its network, as in host:id:a@example.com.n1';
  const found = word ? `'${word}'` : 'the end';
  return `expected network:NAME, host:NAME, group:NAME, interface:ROUTER.NAME or user, but found ${found}`;
}

export function formatElement({ all, none }: Element): string {
  return [all.map(formatTerm).join(' & '), ...none.map(formatTerm)].join(' &! ');
}

export function formatTerm(term: Term): string {
  if (term.type === 'user') return 'user';
  if (term.type === 'name') return term.name.replace(/^router:(.*)/, 'interface:$1.[all]');
  return `${term.kind}:[${term.from.map(formatElement).join(', ')}]${term.kind === 'interface' ? '.[all]' : ''}`;
}

const parsed = new WeakMap<readonly string[], Element[]>();

/** A list as config holds it. Config's values never change, so each is read once. */
export function elementsOf(list: readonly string[]): Element[] {
  const elements = parsed.get(list) ?? list.flatMap(parseElements);
  parsed.set(list, elements);
  return elements;
}

/** Every name in the elements, at any depth; `user` is among them if they use it. */
export function namesIn(elements: readonly Element[]): string[] {
  return elements
    .flatMap(({ all, none }) => [...all, ...none])
    .flatMap((term) => (term.type === 'derived' ? namesIn(term.from) : term.type === 'name' ? term.name : 'user'));
}
