/** RFC 4180 quoting. A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first. */
function csvCell(value: string): string {
  const text = value.replace(/^(?=\s*[=+\-@]|[\t\r])/, "'");
  return /[",;\s]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

export function csvLine(cells: readonly string[]): string {
  return `${cells.map(csvCell).join(',')}\r\n`;
}
