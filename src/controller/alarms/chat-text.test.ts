import { expect, test } from 'vitest';
import { chatText } from './chat-text.ts';

const seen = (text: string): string => chatText(text).replaceAll('\u200b', '|');

test.each([
  'Critical: Switch s3 is away (and 2 more from it)',
  'Warning: Port core-1 eth1/1 is loaded to more than 0.5% of its speed',
  "Closed, since the switch was forgotten: Zürich's link is down.",
])('ordinary words stay as they are: %s', (text) => expect(chatText(text)).toBe(text));

test.each([
  ['<!channel> <@U1> <users/all>', '`‹!channel›` `‹@|U1›` `‹users/all›`'],
  ['@here, #ops and ~town-square', '`@|here`, `#|ops` and `~town-square`'],
  ['<https://a.example|b> [b](//a) www.a.example', '`‹https:|//a.|example|b›` `[b](//a`) `www.a.|example`'],
  ['*a* _b_ ~~c~~ (my_net_1)', '`*a*` `_b_` `~~c~~` (`my_net_1`)'],
  ['a` *b* `c &#64;all', "`a'` `*b*` `'c` `＆#|64;all`"],
  ['02:ab:cd:00:00:01 :tada:', '`02:ab:cd:00:00:01` `:tada`:'],
  ['a\n# b\r\n> c\u202e\0d', 'a `#|` b `›` c d'],
])('markup is made harmless: %j', (text, expected) => expect(seen(text)).toBe(expected));

test.each(['@ ', '😀 ', '#', 'a'])('a long text of %j fits into one message', (piece) => {
  const text = chatText(piece.repeat(50_000));
  expect(text.length).toBeLessThanOrEqual(4000);
  expect(text).toMatch(/^[^`\p{Cs}]*(`[^`\p{Cs}]+`[^`\p{Cs}]*)* …$/u);
});
