export function HostPage(): null {
  return null;
}
