import { ALL_TABLES, GROUP, METER } from '../../openflow/model.ts';
import { formatFlowFilter, type Names, type RuleEntry } from '../../openflow/text/index.ts';

const FOREIGN_TOO = "foreign ones too, but not Weft's own";

/** What a command that may reach many rules deletes. A strict deletion names its one flow, and the diff shows it. */
function deletedBy(entry: RuleEntry, names: Names): string | undefined {
  if (entry.command !== 'delete') return undefined;
  if (entry.kind === 'flow') {
    const { table } = entry.filter;
    const filter = formatFlowFilter({ ...entry.filter, table: table === ALL_TABLES ? undefined : table }, names);
    return `every flow${filter && ` that matches ${filter}`}, ${FOREIGN_TOO}`;
  }
  return entry.id === (entry.kind === 'group' ? GROUP : METER).ALL
    ? `every ${entry.kind} with the flows that use it, ${FOREIGN_TOO}`
    : `${entry.kind} ${entry.id} with the flows that use it`;
}

/** A job modifies as OpenFlow 1.3 does, whichever version the script spoke. */
function unlikeScript(entry: RuleEntry): string | undefined {
  const minor = entry.step?.minor ?? 3;
  if (!('filter' in entry) || !entry.command.startsWith('modify') || minor >= 2) return undefined;
  const where = minor === 0 && entry.filter.table === undefined ? ' in table 0 alone' : '';
  return `modifies flows${where}, and adds none where none matches, unlike OpenFlow 1.${minor}`;
}

/** What an operator should know before a text's commands are carried out on a switch. */
export function commandWarnings(entries: readonly RuleEntry[], names: Names): string[] {
  return entries.flatMap((entry) => {
    const deleted = deletedBy(entry, names);
    const effect = deleted ? `deletes ${deleted}` : unlikeScript(entry);
    return effect ? `Line ${entry.line} ${effect}.` : [];
  });
}
