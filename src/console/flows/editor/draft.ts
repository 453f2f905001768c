/**
 * A rule as the form holds it: its text, cut into named parts. Nothing is interpreted here, so the form can show a
 * rule that is half written or wrong, and can never drop a part that it does not understand.
 */
import type { RuleList } from '../../../config/schema.ts';
import { BUCKET_KEYS } from '../../../openflow/text/group.ts';

export interface Part {
  readonly name: string;
  readonly value: string;
  /** Where it starts in the text, for putting an error beside it. */
  readonly start?: number;
}

export interface Section {
  readonly settings: readonly Part[];
  readonly actions: readonly Part[];
}

/** A flow is only a head. A group's members are its buckets, and a meter's its bands. */
export interface Draft {
  readonly head: Section;
  readonly members: readonly Section[];
}

/** Cuts at commas and spaces outside brackets and quotes. */
function tokensOf(text: string): { token: string; start: number }[] {
  const tokens: { token: string; start: number }[] = [];
  let [start, depth, quoted] = [0, 0, false];
  for (let at = 0; at <= text.length; at++) {
    const character = text.charAt(at);
    if (at === text.length || (!quoted && depth <= 0 && /[\s,]/.test(character))) {
      if (at > start) tokens.push({ token: text.slice(start, at), start });
      [start, depth] = [at + 1, 0];
    } else if (character === '"') quoted = !quoted;
    else if (quoted) at += Number(character === '\\' && at + 1 < text.length);
    else depth += Number(character === '(') - Number(character === ')');
  }
  return tokens;
}

function partOf(token: string, start: number): Part {
  const [, name = token, value = ''] = /^([\w.[\]-]+)(?:[:=]|(?=\())(.*)$/s.exec(token) ?? [];
  return { name, value, start };
}

/** The words that open a list run on into its first part, as in `bucket=actions=output:1`. */
const OPENERS: Record<RuleList, RegExp> = {
  flows: /^(action)s?[=:]/,
  groups: /^(bucket|action)s?[=:]/,
  meters: /^(band)s?(?:[=:]|$)/,
};

export function readDraft(list: RuleList, text: string): Draft {
  const newSection = (): { settings: Part[]; actions: Part[] } => ({ settings: [], actions: [] });
  const head = newSection();
  const members: Section[] = [];
  let section = head;
  let inActions = false;
  for (let { token, start } of tokensOf(text)) {
    for (let opener = OPENERS[list].exec(token); opener; opener = OPENERS[list].exec(token)) {
      if (opener[1] === 'bucket') {
        section = newSection();
        members.push(section);
      }
      inActions = list === 'flows';
      [token, start] = [token.slice(opener[0].length), start + opener[0].length];
    }
    if (!token) continue;
    const part = partOf(token, start);
    if (list === 'meters' && part.name === 'type') {
      section = newSection();
      members.push(section);
    }
    const inBucket = list === 'groups' && section !== head && !BUCKET_KEYS.some((key) => key === part.name);
    section[inActions || inBucket ? 'actions' : 'settings'].push(part);
  }
  return { head, members };
}

/** The draft's text, and the same draft with each part's place in it. A part without a name is not written yet. */
export function writeDraft(list: RuleList, draft: Draft): { text: string; draft: Draft } {
  let text = '';
  let opened = true;
  const write = (words: string, opens = false): number => {
    text += opened ? words : `,${words}`;
    opened = opens;
    return text.length - words.length;
  };
  const writeParts = (parts: readonly Part[], joiner: string): Part[] =>
    parts.map(({ name, value }) => {
      if (!name) return { name, value };
      const bracketed = value.startsWith('(') && name !== 'packet_type';
      return { name, value, start: write(value === '' || bracketed ? name + value : name + joiner + value) };
    });
  const writeSection = ({ settings, actions }: Section, joiner: string, acts: boolean): Section => {
    const written = writeParts(settings, joiner);
    if (acts) write('actions=', true);
    if (acts && !actions.some(({ name }) => name)) write('drop');
    return { settings: written, actions: writeParts(actions, ':') };
  };
  const head = writeSection(draft.head, '=', list === 'flows');
  const members = draft.members.map((member, index) => {
    if (list === 'groups') write('bucket=', true);
    else if (index === 0) write('bands=', true);
    return writeSection(member, list === 'groups' ? ':' : '=', list === 'groups');
  });
  return { text, draft: { head, members } };
}

export function settingOf(parts: readonly Part[], name: string): Part | undefined {
  return parts.findLast((part) => part.name === name);
}

/** Gives a setting a value, in its place if it has one. `undefined` takes it out. */
export function withSetting(parts: readonly Part[], name: string, value: string | undefined): Part[] {
  if (value === undefined) return parts.filter((part) => part.name !== name);
  const present = settingOf(parts, name);
  return present ? parts.map((part) => (part === present ? { name, value } : part)) : [...parts, { name, value }];
}

/** The part that holds a place in the text. */
export function partAt({ head, members }: Draft, offset: number): Part | undefined {
  return [head, ...members]
    .flatMap(({ settings, actions }) => [...settings, ...actions])
    .filter(({ start }) => start !== undefined && start <= offset)
    .toSorted((a, b) => (a.start ?? 0) - (b.start ?? 0))
    .at(-1);
}
