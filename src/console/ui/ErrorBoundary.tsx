import { Component, type ReactNode } from 'react';
import { Failure } from './states.tsx';

interface State {
  failure?: { error: unknown };
}

/** Keeps a fault in one panel from blanking the page. */
export class ErrorBoundary extends Component<{ children: ReactNode }, State> {
  override state: State = {};

  static getDerivedStateFromError(error: unknown): State {
    return { failure: { error } };
  }

  override render(): ReactNode {
    const { failure } = this.state;
    if (!failure) return this.props.children;
    const retry = (): void => this.setState({ failure: undefined });
    return <Failure title="This could not be shown" error={failure.error} onRetry={retry} />;
  }
}
