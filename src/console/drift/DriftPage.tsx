export function DriftPage(): null {
  return null;
}
