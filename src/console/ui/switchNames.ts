import { useLiveIndex } from '../live/useLive.ts';

/** The server's messages name a switch by its datapath ID; operators know it by name. */
export function useSwitchNaming(): (text: string) => string {
  const switches = useLiveIndex('switches');
  return (text) =>
    text.replace(/\b(switch)[: ]([\da-f]{16})\b/gi, (whole, word: string, dpid: string) => {
      const known = switches.get(dpid);
      return known ? `${word} ${known.name}` : whole;
    });
}

export function WithSwitchNames({ text = '' }: { text: string | undefined }): string {
  return useSwitchNaming()(text);
}
