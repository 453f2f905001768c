import { LONGEST_REFUSED_TEXT, type RefusedLine, type RefusedLines } from '../../config/refused-lines.ts';
import { parseDpid } from '../../openflow/addresses.ts';
import type { Staged } from '../tray/useTray.ts';
import { groupBy } from '../ui/groupBy.ts';
import type { LineProblem } from './ErrorAtColumn.tsx';
import { linesOf, rulePlaceOf } from './edit-lines.ts';

/**
 * The refused lines that these edits still have, with `step` counted among them. A line is known by its text, so a
 * refusal goes once it is mended, and a switch's refusal follows a line that is moved.
 */
export function refusedIn({ edits }: Pick<Staged, 'edits'>, refused: RefusedLines | undefined): RefusedLine[] {
  if (!refused) return [];
  const byText = groupBy(refused.lines, ({ text }) => text);
  return edits.flatMap((edit, step) => {
    const place = rulePlaceOf(edit.params.path);
    if (!place) return [];
    const isHere = ({ path }: RefusedLine): boolean =>
      path.endsWith(parseDpid(place.device) ? `:${place.device},${place.list}` : place.list);
    return linesOf(edit).flatMap(({ number, text }) => {
      const alike = byText.get(text.slice(0, LONGEST_REFUSED_TEXT));
      const found = alike?.find((line) => isHere(line) && (line.bySwitch || line.line === number));
      return found ? { ...found, step, line: number, text } : [];
    });
  });
}

export function reasonOf({ reason, bySwitch }: RefusedLine): string {
  return bySwitch ? `the switch refused it: ${reason}` : reason;
}

export function problemOf(refused: RefusedLine): LineProblem {
  return { line: refused.line, message: `line ${refused.line}: ${reasonOf(refused)}` };
}
