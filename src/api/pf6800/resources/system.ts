/** 3.1 to 3.3: the startup configuration, alarms and the version. */
import { edit, type Resource } from '../call.ts';
import { showTime } from '../spelling.ts';

const MAX_ALARM_TEXT = 253;

/** Table 3-1 counts a line feed as two. No character is cut in half. */
export function alarmText(message: string): string {
  let room = MAX_ALARM_TEXT;
  const fits = (character: string): boolean => {
    room -= character === '\n' ? 2 : character.length;
    return room >= 0;
  };
  return [...message].filter(fits).join('');
}

export const SYSTEM: Resource[] = [
  ...['/pfc/startup_configuration', '/startup_configuration'].map(
    (uri): Resource => ({ uri, PUT: (call) => call.land(edit('set', 'checkpoint:startup', {})) }),
  ),
  {
    uri: '/pfc/alarms',
    GET: ({ controller }) => ({
      alarms: controller.alarms.history().map(({ at, number, type, alarm }) => ({
        date: showTime(at),
        severity: alarm.severity,
        alarmnumber: number,
        type,
        vtn_name: alarm.subject.type === 'tenant' ? alarm.subject.id : undefined,
        alarminfo: alarmText(alarm.message),
      })),
    }),
  },
  { uri: '/pfc_webapi_version', GET: () => ({ webapi_version: { version: 'V1.4' } }) },
];
