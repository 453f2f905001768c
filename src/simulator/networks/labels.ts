/** What a file calls things, as names. */

const LONGEST_NAME = 64;

export const oneLine = (text = ''): string => text.replace(/[\s\p{Cc}]+/gu, ' ').trim();

/** The second of a label is `LABEL (2)`. A label that is the only one of its kind stays as it is. */
export function distinctNames(labels: readonly string[]): string[] {
  const shortened = (label: string, suffix = ''): string =>
    label.slice(0, LONGEST_NAME - suffix.length).replace(/[\ud800-\udbff]$/, '') + suffix;
  const taken = new Set(labels.map((label) => shortened(label)));
  const counts = new Map<string, number>();
  return labels.map((label) => {
    const stem = shortened(label);
    let count = (counts.get(stem) ?? 0) + 1;
    while (count > 1 && taken.has(shortened(stem, ` (${count})`))) count++;
    counts.set(stem, count);
    const name = count > 1 ? shortened(stem, ` (${count})`) : stem;
    taken.add(name);
    return name;
  });
}
