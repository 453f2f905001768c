import { useLocalStorage } from '@mantine/hooks';
import { FINDING_KINDS, type FindingKind } from '../../../pipeline/lint/findings.ts';
import { useSession } from '../../api/session.ts';

interface MutedKinds {
  readonly mute: FindingKind[];
  readonly setMuted: (kind: FindingKind, isMuted: boolean) => void;
}

/** The kinds of findings that the signed-in user has muted in this browser, for all switches and dumps. */
export function useMutedKinds(): MutedKinds {
  const [stored, store] = useLocalStorage<unknown>({
    key: `weft-lint-muted:${useSession().user?.name ?? ''}`,
    defaultValue: null,
    getInitialValueInEffect: false,
  });
  const mute = FINDING_KINDS.filter((kind) => Array.isArray(stored) && stored.includes(kind));
  return {
    mute,
    setMuted: (kind, isMuted) => store(isMuted ? [...mute, kind] : mute.filter((one) => one !== kind)),
  };
}
