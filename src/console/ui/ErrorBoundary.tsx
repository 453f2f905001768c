import { Paper } from '@mantine/core';
import { Component, type ReactElement, type ReactNode, useEffect, useState } from 'react';
import { useLocation } from 'react-router';
import { Failure } from './states.tsx';

interface Props {
  /** For a place with no room for the message, such as the header. */
  floating?: boolean;
  children: ReactNode;
}

interface State {
  failure?: { error: unknown };
}

/** Another selection or filter may well be sound, so a change of address tries again. */
function Caught({ error, onRetry }: { error: unknown; onRetry: () => void }): ReactElement {
  const { key } = useLocation();
  const [failedAt] = useState(key);
  useEffect(() => {
    if (key !== failedAt) onRetry();
  }, [key, failedAt, onRetry]);
  return <Failure title="This could not be shown" error={error} onRetry={onRetry} />;
}

/** Keeps a fault in one panel from blanking the page. */
export class ErrorBoundary extends Component<Props, State> {
  override state: State = {};

  static getDerivedStateFromError(error: unknown): State {
    return { failure: { error } };
  }

  override render(): ReactNode {
    const { failure } = this.state;
    if (!failure) return this.props.children;
    const message = <Caught error={failure.error} onRetry={() => this.setState({ failure: undefined })} />;
    if (!this.props.floating) return message;
    return (
      <Paper pos="fixed" right={16} bottom={16} maw={420} shadow="md" style={{ zIndex: 300 }}>
        {message}
      </Paper>
    );
  }
}
