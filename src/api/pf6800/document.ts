/** An answer, in the shape of the guide's JSON. Its XML follows from that shape. */

type Scalar = string | number | bigint | boolean;

export interface Element {
  readonly [name: string]: Scalar | Element | readonly Element[] | Texts | undefined;
}

/** Several values of one field: an array in JSON, and one attribute with spaces between them in XML. */
export class Texts {
  constructor(readonly values: readonly string[]) {}

  toJSON(): readonly string[] {
    return this.values;
  }
}

/** Every scalar is a string. */
export function toJson(document: Element): string {
  return JSON.stringify(document, (_, value) =>
    typeof value === 'object' || value === undefined ? value : String(value),
  );
}

const DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>';

/** The first field that is no scalar is the root. XML has only one, so what stands beside it in JSON goes inside it. */
export function toXml(document: Element): string {
  const [root = '', content] = Object.entries(document).find(([, value]) => typeof value === 'object') ?? [];
  const { [root]: _, ...siblings } = document;
  return DECLARATION + (typeof content === 'object' && !(content instanceof Texts) ? tag(root, content, siblings) : '');
}

function tag(name: string, content: Element | readonly Element[], siblings: Element = {}): string {
  const items = isList(content) ? content.map((item) => tag(itemName(name), item)) : [];
  let attributes = '';
  for (const [field, value] of Object.entries(isList(content) ? siblings : { ...content, ...siblings })) {
    if (value instanceof Texts) attributes += ` ${field}="${escaped(value.values.join(' '))}"`;
    else if (typeof value === 'object') items.push(tag(field, value));
    else if (value !== undefined) attributes += ` ${field}="${escaped(String(value))}"`;
  }
  return items.length > 0 ? `<${name}${attributes}>${items.join('')}</${name}>` : `<${name}${attributes}/>`;
}

function isList(content: Element | readonly Element[]): content is readonly Element[] {
  return Array.isArray(content);
}

/** Each list of switches, such as `connectedofses`, holds `ofs`; any other holds its own singular. */
function itemName(list: string): string {
  if (list !== 'member_ofses' && list.endsWith('ofses')) return 'ofs';
  return list.replace(/ies$/, 'y').replace(/(?<=ofs)es$|s$/, '');
}

const ESCAPES: Readonly<Record<string, string>> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };

/** XML 1.0 cannot carry the characters outside its `Char`, not even as references. A switch may still send them. */
function escaped(text: string): string {
  return text
    .replace(/[^\t\n\r\u0020-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu, '\ufffd')
    .replace(/[&<>"\t\n\r]/g, (character) => ESCAPES[character] ?? `&#${character.charCodeAt(0)};`);
}
