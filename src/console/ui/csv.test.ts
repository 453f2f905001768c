import { expect, it } from 'vitest';
import { csvLines, figureOf } from './csv.ts';

it.each([
  ['18,446,744,073,709,551,615', undefined, '18446744073709551615'],
  ['18.4 EB', 2n ** 64n - 1n, '18446744073709551615'],
  ['1.23 Mb/s', 1_234_567, '1234567'],
  ['3 of 4', 0.75, '3 of 4'],
  ['', 0, ''],
])('writes the figure %s in full', (shown, sortedBy, text) => {
  expect(figureOf(shown, sortedBy).text).toBe(text);
});

it('keeps text as text, and puts the unit in the heading', () => {
  const rows = ['=1+1', ' @x', 'a,"b"', 'two\nlines'].map((text) => [{ text }, figureOf('2 kb/s', 2000)]);
  expect(csvLines(['Name', 'Sends'], rows)).toEqual([
    'Name,"Sends (b/s)"\r\n',
    "'=1+1,2000\r\n",
    `"' @x",2000\r\n`,
    '"a,""b""",2000\r\n',
    '"two\nlines",2000\r\n',
  ]);
});
