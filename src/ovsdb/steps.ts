/** How a database's rows and map keys are spelled in paths. */

/** Only what would end a step or be trimmed from it is escaped, as in a URL: `%`, a comma, and space at either end. */
export function escapeName(name: string): string {
  return name.replace(/[%,]|^\s|\s$/g, encodeURIComponent);
}

export function unescapeName(step: string): string {
  return step.replace(/(%[\da-f]{2})+/gi, (escapes) => {
    try {
      return decodeURIComponent(escapes);
    } catch {
      return escapes;
    }
  });
}

/** `rowStep('Flow_Table', 'a,b')` is `flow_table:a%2Cb`. */
export function rowStep(table: string, name: string): string {
  return `${table.toLowerCase()}:${escapeName(name)}`;
}
