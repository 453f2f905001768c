/**
 * Text that Slack, Mattermost and Google Chat all show as it is. They share no way to escape: Google Chat knows neither
 * entities nor backslashes. But each leaves markup alone between backticks, so a word that might be markup goes there.
 */

/** Quoting at most triples it, which stays below the 4,000 characters that all three take in one message. */
const LONGEST = 1000;

const PLAIN_WORD = /^([\p{L}\p{M}\p{N}]+(['/-][\p{L}\p{M}\p{N}]+)*|\d+(\.\d+)?%?)$/u;

/** What ends the quoting, or is read even within it: `<!channel>`, `<users/all>`, `<url|text>` and entities. */
const LOOKALIKES: Readonly<Record<string, string>> = { '`': "'", '<': '‹', '>': '›', '&': '＆' };

/** A space of no width after these keeps a mention, a URL and a domain's name from being found. */
const STARTS_LINK = /[@#]|:(?=\/)|\.(?=\p{L}{2})/gu;

function quoted(word: string): string {
  const [, before, core = '', after] = /^(\(?)(.+?)(\)?[.,:;]?)$/u.exec(word) ?? [];
  if (PLAIN_WORD.test(core)) return word;
  const inert = core.replace(/[`<>&]/g, (sign) => LOOKALIKES[sign] ?? '').replace(STARTS_LINK, '$&\u200b');
  return `${before}\`${inert}\`${after}`;
}

export function chatText(text: string): string {
  const characters = [...text.replace(/[\s\p{Cc}\p{Cf}\p{Cs}]+/gu, ' ').trim()];
  const words = characters.slice(0, LONGEST).join('').match(/\S+/g) ?? [];
  return words.map(quoted).join(' ') + (characters.length > LONGEST ? ' …' : '');
}
