import { ActionIcon, Button, Menu, useMantineColorScheme } from '@mantine/core';
import { IconDeviceDesktop, IconLogout, IconMoon, IconPassword, IconSun, IconUser } from '@tabler/icons-react';
import { lazy, type ReactElement, Suspense, useState } from 'react';
import { Link } from 'react-router';
import { useSession } from '../api/session.ts';
import { ErrorBoundary } from '../ui/ErrorBoundary.tsx';
import { USER_PAGES } from './pages.ts';
import { useOtherTheme, useSignOut } from './userActions.ts';

const PasswordDialog = lazy(async () => ({ default: (await import('../access/PasswordDialog.tsx')).PasswordDialog }));

export function ThemeSwitch(): ReactElement {
  const [other, chooseOther] = useOtherTheme();
  const Icon = other === 'dark' ? IconMoon : IconSun;
  const label = `Use the ${other} theme`;
  return (
    <ActionIcon variant="subtle" color="gray" size={30} aria-label={label} title={label} onClick={chooseOther}>
      <Icon size={17} aria-hidden />
    </ActionIcon>
  );
}

export function UserMenu(): ReactElement {
  const { user } = useSession();
  const { colorScheme, setColorScheme } = useMantineColorScheme();
  const [changing, setChanging] = useState(false);
  const signOut = useSignOut();
  return (
    <>
      <Menu position="bottom-end" width={250}>
        <Menu.Target>
          <Button
            variant="subtle"
            color="gray"
            maw={180}
            aria-label={user?.name}
            leftSection={<IconUser size={16} aria-hidden />}
          >
            {user?.name}
          </Button>
        </Menu.Target>
        <Menu.Dropdown>
          <Menu.Label>Role: {user?.role}</Menu.Label>
          {USER_PAGES.map(({ to, title, Icon }) => (
            <Menu.Item key={to} component={Link} to={to} leftSection={<Icon size={15} aria-hidden />}>
              {title}
            </Menu.Item>
          ))}
          <Menu.Item leftSection={<IconPassword size={15} aria-hidden />} onClick={() => setChanging(true)}>
            Change your password
          </Menu.Item>
          {colorScheme !== 'auto' && (
            <Menu.Item leftSection={<IconDeviceDesktop size={15} aria-hidden />} onClick={() => setColorScheme('auto')}>
              Follow the system's theme
            </Menu.Item>
          )}
          <Menu.Item leftSection={<IconLogout size={15} aria-hidden />} onClick={signOut}>
            Sign out
          </Menu.Item>
        </Menu.Dropdown>
      </Menu>
      <ErrorBoundary floating>
        <Suspense>{changing && <PasswordDialog onClose={() => setChanging(false)} />}</Suspense>
      </ErrorBoundary>
    </>
  );
}
