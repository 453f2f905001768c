export function GuardsPage(): null {
  return null;
}
