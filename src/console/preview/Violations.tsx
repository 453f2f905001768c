import type { ReactElement } from 'react';
import type { Violation } from '../../config/job.ts';
import { Reason } from '../trace/Reason.tsx';
import { TextLink } from '../ui/links.tsx';
import { urlOf } from '../ui/urls.ts';
import { Evidence } from './Evidence.tsx';
import classes from './Preview.module.css';

/** The guards that a job or a failure breaks. */
export function Violations({ violations }: { violations: readonly Violation[] }): ReactElement {
  return (
    <ul className={`${classes.findings} ${classes.prose}`} aria-label="Broken guards">
      {violations.map(({ guard, reason, ...evidence }) => (
        <li key={guard}>
          <TextLink to={urlOf.guard(guard)}>{guard}</TextLink>: <Reason text={reason} culprit={evidence.culprit} />
          <Evidence {...evidence} supposed />
        </li>
      ))}
    </ul>
  );
}
