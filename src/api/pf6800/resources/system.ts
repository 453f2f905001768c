/** 3.1 to 3.3: the startup configuration, alarms and the version. */
import { edit, type Resource } from '../call.ts';
import { showTime } from '../spelling.ts';

const MAX_ALARM_TEXT = 253;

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
        alarminfo: alarm.message.slice(0, MAX_ALARM_TEXT),
      })),
    }),
  },
  { uri: '/pfc_webapi_version', GET: () => ({ webapi_version: { version: 'V1.4' } }) },
];
