import { useState } from 'react';
import { useStagedConfig } from '../staging/useStagedConfig.ts';
import { followed } from './staged-moves.ts';

/** A path from the address, as it is by now. The address follows a rename a moment later, and a form must outlast that. */
export function useFollowed(given: string): string {
  const config = useStagedConfig();
  const [last, setLast] = useState({ given, config, path: given });
  const path = followed(last.config, config, last.given === given ? last.path : given);
  if (last.given !== given || last.config !== config) setLast({ given, config, path });
  return path;
}
