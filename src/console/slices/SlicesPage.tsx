export function SlicesPage(): null {
  return null;
}
