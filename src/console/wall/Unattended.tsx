import { Component, type ReactNode } from 'react';
import { reloadIfServed } from './reload.ts';
import classes from './Wall.module.css';

const RELOAD_MS = 60_000;

/** Keeps a fault to its panel, and mends it without anyone pressing a button. */
export class Unattended extends Component<{ children: ReactNode }, { failed: boolean }> {
  override state = { failed: false };
  private timer?: ReturnType<typeof setInterval>;

  static getDerivedStateFromError(): { failed: boolean } {
    return { failed: true };
  }

  override componentDidCatch(): void {
    this.timer ??= setInterval(() => void reloadIfServed(), RELOAD_MS);
  }

  override componentWillUnmount(): void {
    clearInterval(this.timer);
  }

  override render(): ReactNode {
    if (!this.state.failed) return this.props.children;
    return (
      <p role="alert" className={classes.empty} data-tone="bad">
        This could not be shown. The wall reloads within a minute.
      </p>
    );
  }
}
