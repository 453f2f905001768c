export function DemoControls(): null {
  return null;
}
