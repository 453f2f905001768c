import { Modal, Text } from '@mantine/core';
import type { ReactElement } from 'react';
import { Keys } from './Keys.tsx';
import classes from './Shell.module.css';
import { SHORTCUTS } from './shortcuts.ts';

export function HelpSheet({ onClose }: { onClose: () => void }): ReactElement {
  return (
    <Modal opened title="Keyboard shortcuts" size={680} onClose={onClose}>
      <div className={classes.shortcuts}>
        {Object.entries(SHORTCUTS).map(([where, shortcuts]) => (
          <section key={where}>
            <h3>{where}</h3>
            <dl>
              {shortcuts.map(({ keys, does }) => (
                <div key={does}>
                  <dt>{does}</dt>
                  <dd>
                    <Keys keys={keys} />
                  </dd>
                </div>
              ))}
            </dl>
          </section>
        ))}
      </div>
      <Text size="xs" c="dimmed">
        Press two keys one after the other. Letters do nothing while you type in a field, or while a form is open.
      </Text>
    </Modal>
  );
}
