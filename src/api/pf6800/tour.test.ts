import { readFileSync } from 'node:fs';
import { XMLParser } from 'fast-xml-parser';
import { describe, expect, test } from 'vitest';
import { corpusPath, corpusTitle, hasCorpus } from '../../../e2e/support/corpus.ts';
import { pass, runOnFakeTime } from '../../controller/rig.testkit.ts';
import { startClient } from './client.testkit.ts';
import { toJson, toXml } from './document.ts';
import { POLICY_BUILDING, POLICY_READING, POLICY_REMOVING } from './policy-tour.testkit.ts';
import { BUILDING, ENDING, PHYSICAL_CONFIG, READING, REMAINS, REMOVING, type Step } from './tour.testkit.ts';

runOnFakeTime();

const FORMATS = ['json', 'xml'] as const;
type Format = (typeof FORMATS)[number];

interface Exchange {
  readonly route: string;
  readonly body?: string;
  readonly answer: string;
}

const xml = new XMLParser({ ignoreAttributes: false, attributeNamePrefix: '@', ignoreDeclaration: true });

/** Each scalar, with the names that lead to it. */
function leaves(value: unknown, names: string[] = []): [names: string[], value: unknown][] {
  if (Array.isArray(value)) return value.flatMap((item) => leaves(item, names));
  if (typeof value !== 'object' || value === null) return [[names, value]];
  return Object.entries(value).flatMap(([name, inner]) => leaves(inner, [...names, name]));
}

const fieldsOf = (value: unknown): string[] =>
  leaves(value).map(([names, text]) => `${names.at(-1)?.replace('@', '')}=${text}`);

function missingFrom(text: string, expected: object): string[] {
  const fields = new Set(fieldsOf(xml.parse(text, true)));
  return fieldsOf(expected).filter((field) => !fields.has(field));
}

async function tour(format: Format): Promise<Exchange[]> {
  const { rig, send, ok } = await startClient();
  const exchanges: Exchange[] = [];
  async function walk(steps: readonly Step[]): Promise<void> {
    for (const [route, document, expected] of steps) {
      const body = document && (format === 'xml' ? toXml : toJson)(document);
      const suffixed = route.replace(/(?=\?)|$/, `.${format}`);
      const { status, text } = await send(suffixed, body, { 'content-type': `application/${format}` });
      expect(status, `${route}: ${text}`).toBe(200);
      if (!expected) expect(text, route).toBe('');
      else if (format === 'json') expect(JSON.parse(text), route).toMatchObject(expected);
      else expect(missingFrom(text, expected), route).toEqual([]);
      exchanges.push({ route: route.replace(/\?.*/, ''), body, answer: text });
    }
  }
  await rig.land(...PHYSICAL_CONFIG);
  await walk(BUILDING);
  for (const address of ['10.0.1.13', '10.0.2.12']) {
    await rig.ping('h1', address);
    expect([await rig.ping('h1', address), await rig.ping('h1', address)]).toEqual([true, true]);
  }
  await pass(5000);
  await walk([...READING, ...POLICY_BUILDING]);
  await pass(5000);
  await walk([...POLICY_READING, ...POLICY_REMOVING, ...REMOVING]);
  expect(await ok('GET /api/v1/config?path=vtn:red')).toEqual(expect.objectContaining({ value: REMAINS }));
  await walk(ENDING);
  return exchanges;
}

test.each(FORMATS)('a tenant is built, read and taken apart in %s', async (format) => {
  const answers = (await tour(format)).filter(({ answer }) => answer);
  const values = answers.flatMap(({ answer }) => leaves(format === 'xml' ? xml.parse(answer) : JSON.parse(answer)));
  expect(values.filter(([, value]) => typeof value !== 'string' || /undefined|NaN|object/.test(value))).toEqual([]);
});

interface Row {
  readonly section: string;
  readonly route: RegExp;
  readonly root: string;
  /** Its section of the guide, without the page breaks. */
  readonly text: string;
}

function routeTable(): Row[] {
  const lines = (name: string): string[] => readFileSync(corpusPath('..', 'reference', name), 'utf8').split('\n');
  const guide = lines('pf6800-webapi.txt');
  const rows = lines('pf6800-routes.tsv')
    .slice(1)
    .map((line) => line.split('\t'));
  return rows
    .map(([section = '', , method, path = '', , , root = '', line], index) => ({
      section,
      route: new RegExp(`^${method} ${path.replace(/\{\w+\}/g, '(?!description$$)[^/]+')}$`),
      root,
      text: guide.slice(Number(line) - 1, Number(rows[index + 1]?.[7] ?? guide.length)).join('\n'),
    }))
    .filter(({ section }) => section);
}

/** The names in an answer that the guide's sample does not have in that role. */
function strangers(format: Format, answer: string, guide: string): string[] {
  const names = new Set(leaves(format === 'xml' ? xml.parse(answer) : JSON.parse(answer)).flatMap(([path]) => path));
  const sampled = (name: string): string => {
    if (format === 'json') return `"${name} ?" ?:`;
    return name.startsWith('@') ? `${name.slice(1)}="` : `<${name}[\\s/>]`;
  };
  return [...names].filter((name) => !new RegExp(sampled(name)).test(guide));
}

describe.skipIf(!hasCorpus)(corpusTitle("the guide's route table"), () => {
  test.each(FORMATS)(
    "has no operation that the tour misses, and each answers in the guide's names: %s",
    async (format) => {
      const rows = routeTable();
      const exchanges = await tour(format);
      expect(rows).toHaveLength(242);
      for (const { section, route, root, text } of rows) {
        const matching = exchanges.filter((exchange) => route.test(exchange.route));
        expect(matching, section).not.toEqual([]);
        for (const { body, answer } of matching) {
          const document = answer || body;
          const roots = document ? Object.keys(format === 'xml' ? xml.parse(document) : JSON.parse(document)) : [''];
          expect(roots, section).toContain(root);
          expect(answer ? strangers(format, answer, text) : [], section).toEqual([]);
        }
      }
    },
  );
});
