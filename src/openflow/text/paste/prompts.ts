import { HEAD } from './shapes.ts';
import { isKnownCommand } from './shell/commands.ts';

const PROMPTS = [
  /^(?:\([\w.-]*\) *)?\[[^\]@]*@(?<host>[\w.-]*)[^\]]*\] ?[$#%]/,
  /^(?:\([\w.-]*\) *)?[\w.-]+@(?<host>[\w.-]+)(?:[: ][^$#%=]{0,200})?[$#%>]/,
  /^Every [\d.,]+s:/,
  /^(?:PS [^>]*|[A-Z]:\\[^>]*)>/,
  /^(?:\([\w.-]*\) *)?(?:[\w./~:-]{1,80} ?(?:\$|(?<!-)>)|(?:ba)?sh-[\d.]+#|[/~][\w./-]* ?#|└─[$#]|[$%❯➜])(?= |$)/,
  /^(?<host>[\w.-]+)(?:[: ][~/][\w./-]* ?)?#(?= (?:sudo|ovs-)|$)/,
  /^[^"'=`#]{1,80}?[$%>❯➜»λ](?: +[~/]\S*)? *(?=(?:sudo )?ovs-[a-z]+ )/,
  // A shell's trace of what it runs. A diff has the same sign before rules.
  /^\++(?= [\w./-]+(?: (?!actions?=)|$))/,
];

export interface Prompt {
  readonly length: number;
  readonly host: string | undefined;
}

export function promptOf(text: string): Prompt | undefined {
  const head = text.slice(0, HEAD);
  // In `cat > file`, the sign is a redirection.
  if (isKnownCommand(/^\S+(?= )/.exec(head)?.[0] ?? '')) return undefined;
  for (const pattern of PROMPTS) {
    const found = pattern.exec(head);
    if (found) return { length: found[0].length, host: found.groups?.host || undefined };
  }
  return undefined;
}
