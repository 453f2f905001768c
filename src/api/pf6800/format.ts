/** Which format a request is in (1.2.6), and its body. */
import { XMLParser, XMLValidator } from 'fast-xml-parser';
import type { HonoRequest } from 'hono';
import { HTTPException } from 'hono/http-exception';
import { parseAccept } from 'hono/utils/accept';
import { messageOf } from '../../runtime/log.ts';
import { type Element, toJson, toXml } from './document.ts';
import { check, Failure } from './errors.ts';

export interface Format {
  readonly suffix: string;
  readonly mediaType: string;
  read(text: string): unknown;
  write(document: Element): string;
}

/** What decides a request's format. */
export interface Asking {
  readonly path: string;
  header(name: 'accept' | 'content-type'): string | undefined;
}

const XML: Format = { suffix: '.xml', mediaType: 'application/xml', read: readXml, write: toXml };
const FORMATS: readonly Format[] = [
  XML,
  { suffix: '.json', mediaType: 'application/json', read: JSON.parse, write: toJson },
];

/** The longest body that the guide defines is under 1 KB. */
const MAX_BODY = 64 * 1024;

export function withoutSuffix(path: string): string {
  return path.replace(/\.(xml|json)$/, '');
}

export function formatOf(request: Asking): Format {
  const accepted = parseAccept(request.header('accept') ?? '').filter(({ q }) => q > 0);
  const types = [...accepted.map(({ type }) => type.toLowerCase()), contentType(request)];
  const [byHeader = XML] = types.flatMap((type) => FORMATS.filter(({ mediaType }) => mediaType === type));
  return FORMATS.find(({ suffix }) => request.path.endsWith(suffix)) ?? byHeader;
}

function contentType(request: Asking): string | undefined {
  return request.header('content-type')?.split(';')[0]?.trim().toLowerCase();
}

/** The fields of the body's root element. No body at all stands for a root without fields. */
export async function readBody(request: HonoRequest, root: string): Promise<unknown> {
  const format = formatOf(request);
  const given = contentType(request);
  if (given && given !== format.mediaType) {
    throw new HTTPException(415, { message: `Unsupported media type. (expected ${format.mediaType}, not ${given})` });
  }
  const bytes = new Uint8Array(await request.arrayBuffer());
  check(bytes.length <= MAX_BODY, `the body is larger than ${MAX_BODY} bytes`);
  if (bytes.length === 0) return {};
  const document = parse(format, bytes);
  // The guide's own sample in 6.4.4 has a space after its root's name.
  const [, fields] = Object.entries(document ?? {}).find(([name]) => name.trim() === root) ?? [];
  check(fields !== undefined, `the body has no '${root}'`);
  return format === XML && typeof fields === 'string' && fields.trim() === '' ? {} : fields;
}

function parse(format: Format, bytes: Uint8Array): unknown {
  const encoding = bytes[0] === 0xff ? 'utf-16le' : bytes[0] === 0xfe ? 'utf-16be' : 'utf-8';
  try {
    return format.read(new TextDecoder(encoding, { fatal: true }).decode(bytes));
  } catch (error) {
    throw new Failure('invalid', `the body cannot be read as ${format.mediaType}: ${messageOf(error)}`);
  }
}

const parser = new XMLParser({
  ignoreAttributes: false,
  attributeNamePrefix: '',
  ignoreDeclaration: true,
  ignorePiTags: true,
  parseTagValue: false,
  parseAttributeValue: false,
  trimValues: false,
  processEntities: false,
  attributeValueProcessor: (_, text) => resolveReferences(text),
  tagValueProcessor: (_, text) => resolveReferences(text),
});

function readXml(text: string): unknown {
  if (/<!(?:DOCTYPE|ENTITY)/i.test(text)) throw new SyntaxError('a DTD is not allowed');
  const verdict = XMLValidator.validate(text);
  if (verdict !== true) throw new SyntaxError(`line ${verdict.err.line}: ${verdict.err.msg}`);
  return parser.parse(text);
}

const ENTITIES = new Map(Object.entries({ '&amp;': '&', '&lt;': '<', '&gt;': '>', '&quot;': '"', '&apos;': "'" }));

/** Without a DTD there are only these five and characters by number. The parser would let any other pass as text. */
function resolveReferences(text: string): string {
  return text.replace(/&#(\d+|x[\da-fA-F]+);|&\w*;?/g, (reference, code?: string) => {
    const character = code ? String.fromCodePoint(Number(`0${code}`)) : ENTITIES.get(reference);
    if (character === undefined) throw new SyntaxError(`'${reference}' is not a known reference`);
    return character;
  });
}
