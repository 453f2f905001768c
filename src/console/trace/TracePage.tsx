export function TracePage(): null {
  return null;
}
