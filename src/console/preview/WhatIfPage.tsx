export function WhatIfPage(): null {
  return null;
}
