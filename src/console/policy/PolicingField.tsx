import type { ReactElement } from 'react';
import { FLOOD_PROFILE } from '../../config/policy-schema.ts';
import { listObjects } from '../../config/tree.ts';
import { ChoiceField } from '../staging/fields.tsx';
import type { Bound } from '../staging/useForm.ts';
import { useStagedConfig } from '../staging/useStagedConfig.ts';
import { PER_SWITCH } from './words.ts';

export function PolicingField(field: Bound<string>): ReactElement {
  const profiles = [...listObjects(useStagedConfig(), '', 'profile').keys()];
  return (
    <ChoiceField
      label="Policing"
      description={PER_SWITCH}
      placeholder="No limit"
      nothingFoundMessage="Profiles are made on the Policy page"
      data={profiles.filter((name) => name !== FLOOD_PROFILE || name === field.value)}
      {...field}
    />
  );
}
