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

export function deletionWords(entries: readonly RuleEntry[], names: Names): string[] {
  return entries.flatMap((entry) => {
    const deleted = deletedBy(entry, names);
    return deleted ? `Line ${entry.line} deletes ${deleted}.` : [];
  });
}
