/** The manual's links. The test is here because only this folder may read files. */
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { expect, test } from 'vitest';

const root = resolve(import.meta.dirname, '../..');
const INDEX = join('docs', 'README.md');
const manual = readdirSync(join(root, 'docs'), { recursive: true, encoding: 'utf8' })
  .filter((name) => name.endsWith('.md'))
  .map((name) => join('docs', name));

const proseOf = (page: string): string => readFileSync(join(root, page), 'utf8').replace(/^ *```.*?^ *```/gms, '');

/** A page's relative links and images, with each file's path from the root. */
function linksOf(page: string): { written: string; file: string; anchor?: string }[] {
  const text = proseOf(page).replace(/`[^`]*`/g, '');
  return [...text.matchAll(/\]\((?![a-z]+:)([^)\s]+)\)/g)].map(([, written = '']) => {
    const [path, anchor] = written.split('#');
    return { written, file: path ? join(dirname(page), path) : page, anchor };
  });
}

/** As GitHub makes them from headings. */
function anchorsOf(page: string): string[] {
  return [...proseOf(page).matchAll(/^#+ (.+)$/gm)].map(([, heading = '']) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-'),
  );
}

test('every relative link, anchor and image resolves', () => {
  const broken = ['README.md', 'CONTRIBUTING.md', ...manual].flatMap((page) =>
    linksOf(page)
      .filter(({ file, anchor }) => !existsSync(join(root, file)) || (anchor && !anchorsOf(file).includes(anchor)))
      .map(({ written }) => `${page}: ${written}`),
  );
  expect(broken).toEqual([]);
});

test('the index lists every page', () => {
  const listed = new Set([INDEX, ...linksOf(INDEX).map(({ file }) => file)]);
  expect(manual.filter((page) => !listed.has(page))).toEqual([]);
});
