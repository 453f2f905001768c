import type { Switch } from '../../controller/switches/switch.ts';
import { portFor, whyAmbiguous } from '../../openflow/port-names.ts';
import { PORTS } from '../../openflow/text/json/names.ts';
import type { Target } from '../../openflow/text/json/target.ts';

/** A switch, as the readers of a request see it. */
export function targetOf({ profile, ports }: Switch): Target {
  return {
    version: profile.version,
    portNamed: (name, place) => {
      const ambiguity = whyAmbiguous(ports, name);
      if (ambiguity) place.fail(ambiguity);
      const names = (): string[] => [...Object.keys(PORTS.values), ...Array.from(ports.values(), (port) => port.name)];
      return portFor(ports, name) ?? place.unknown('port', name, names());
    },
  };
}
