/** An XML document as a tree of elements, without namespace prefixes. */
import { XMLParser, XMLValidator } from 'fast-xml-parser';

export interface XmlElement {
  readonly name: string;
  readonly attributes: Readonly<Record<string, string | undefined>>;
  readonly children: readonly XmlElement[];
  /** Its own, without its children's. */
  readonly text: string;
}

/** The parser's ordered form: one key for the element's name or for text, and one for its attributes. */
interface Parsed {
  readonly [name: string]: unknown;
  readonly ':@'?: Record<string, string>;
  readonly '#text'?: string;
}

const parser = new XMLParser({
  preserveOrder: true,
  ignoreAttributes: false,
  attributeNamePrefix: '',
  removeNSPrefix: true,
  ignoreDeclaration: true,
  ignorePiTags: true,
  parseTagValue: false,
  trimValues: false,
  // Also turns on numeric character references.
  htmlEntities: true,
});

function elementsOf(list: readonly Parsed[]): XmlElement[] {
  return list.flatMap(({ ':@': attributes = {}, '#text': _, ...named }) =>
    Object.entries(named as Record<string, Parsed[]>).map(([name, inside]) => ({
      name,
      attributes,
      children: elementsOf(inside),
      text: inside.map((part) => part['#text'] ?? '').join(''),
    })),
  );
}

export function parseXml(text: string): XmlElement | undefined {
  // Blank lines before the declaration are not well-formed, but pasting leaves them. Lines keep their numbers.
  const document = text.replace(/^(\s+)(<\?xml[^>]*>)/, '$2$1');
  if (/<!ENTITY/.test(document)) throw new Error('it declares entities, which Weft does not expand');
  const verdict = XMLValidator.validate(document);
  if (verdict === true) return elementsOf(parser.parse(document))[0];
  const { line, msg } = verdict.err;
  // The validator puts all the tags that are still open at line 1.
  if (msg.startsWith("Invalid '[")) throw new Error('it ends before its elements are closed; is it cut short?');
  throw new Error(`line ${line}: not well-formed XML: ${msg.replace(/\s+/g, ' ')}`);
}

export function childrenNamed({ children }: XmlElement, name: string): XmlElement[] {
  return children.filter((child) => child.name === name);
}

export function descendantsNamed({ children }: XmlElement, name: string): XmlElement[] {
  return children.flatMap((child) => (child.name === name ? child : descendantsNamed(child, name)));
}
