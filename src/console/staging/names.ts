import { KINDS, type Kind, objectName } from '../../config/schema.ts';
import { LONGEST_NAME as LONGEST } from '../../config/values.ts';

export function nameError(name: string, taken: Iterable<string>): string | undefined {
  if (name === '') return 'Give it a name';
  if (!objectName.safeParse(name).success)
    return `Up to ${LONGEST} letters, digits and underscores, hyphens or dots, not starting with _, - or .`;
  return [...taken].includes(name) ? `The name ${name} is taken` : undefined;
}

/** A new object's name in its one spelling, or why it cannot have it. */
export function checkName(kind: Kind, typed: string, taken: Iterable<string>): { name: string; error?: string } {
  if (typed === '' || KINDS[kind].name === objectName) return { name: typed, error: nameError(typed, taken) };
  const { data: name = typed, error } = KINDS[kind].name.safeParse(typed);
  return { name, error: error?.issues[0]?.message ?? ([...taken].includes(name) ? `${name} is taken` : undefined) };
}

/** A valid name that is as near to the wish as it can be. */
export function freeName(wish: string, taken: ReadonlySet<string>): string {
  const stem = wish.replace(/[^A-Za-z0-9]+/g, '_').replace(/^_|_$/g, '') || 'port';
  let name = stem.slice(0, LONGEST);
  for (let number = 2; taken.has(name); number++)
    name = `${stem.slice(0, LONGEST - 1 - String(number).length)}_${number}`;
  return name;
}
