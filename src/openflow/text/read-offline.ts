/** Reads a text without its switch, so that names of ports and tables need numbers to stand in for them. */
import { atOnce } from '../../runtime/steps.ts';
import type { Names } from './names.ts';
import { partsOf } from './paste/sorter.ts';
import { type Choice, type RuleFile, readParts } from './read-rules.ts';
import { UnknownNames } from './stand-ins.ts';

export interface OfflineFile extends RuleFile {
  readonly names: Names;
  /** The named tables in which packets may start, the likeliest first. With more than one, the text does not tell. */
  readonly firstTables: readonly string[];
}

/**
 * A name that `known` lacks gets a number that the text does not use, and `names`
 * prints that number as the same name. Such numbers mean nothing to a switch.
 */
export function readRulesOffline(text: string, known?: Names, choice?: Choice): OfflineFile {
  return readTogether([text] as const, known, choice).files[0];
}

type FilesOf<Texts> = { readonly [Index in keyof Texts]: OfflineFile };

/** As `readRulesOffline`, for texts in which one name must get one number. */
export function readTogether<Texts extends readonly string[]>(
  texts: Texts,
  known: Names = {},
  choice: Choice = {},
): { readonly files: FilesOf<Texts>; readonly names: Names } {
  const standIns = new UnknownNames(known);
  const pastes = texts.map((text) => atOnce(partsOf(text)));
  const readAll = (names: Names): OfflineFile[] =>
    pastes.map((parts) => ({
      ...atOnce(readParts(parts, { names, standIns }, choice)),
      names,
      firstTables: standIns.firstTables,
    }));
  let files = readAll(known);
  if (standIns.any)
    files = readAll(
      standIns.assign(
        files.flatMap(({ entries }) => entries),
        choice.firstTable,
      ),
    );
  for (const file of files) standIns.explain(file, choice.firstTable);
  return { files: files as FilesOf<Texts>, names: files[0]?.names ?? known };
}
