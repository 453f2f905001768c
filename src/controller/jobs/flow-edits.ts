/** `add`, `delete` and `set` on a switch's flows. */
import type { Edit } from '../../config/request.ts';
import { isGenerated } from '../../fabric/layout.ts';
import { checkFlow } from '../../openflow/check.ts';
import { FlowIndex } from '../../openflow/flow-index.ts';
import { selects } from '../../openflow/match.ts';
import { ALL_TABLES, FLOW_FLAG, type Flow, flow } from '../../openflow/model.ts';
import { flowRule, type Rule } from '../../openflow/rule.ts';
import { parseSelector } from '../../openflow/selector.ts';
import { flowKey, parseFlowFilter } from '../../openflow/text/index.ts';
import { messageOf } from '../../runtime/log.ts';
import { forEachInTurns, pacer } from '../../runtime/turns.ts';
import type { RuleEditor } from './rule-editor.ts';
import { BadLine, type Line } from './rule-lines.ts';

type Selector = ReturnType<typeof parseFlowFilter>;

const FEW_SELECTORS = 4;

export async function editFlows(editor: RuleEditor, { method, params }: Edit): Promise<void> {
  const { target } = editor;
  if (method === 'add') {
    await add(editor);
  } else if (params.select === 'strict' || params.select === 'loose') {
    await editSelected(editor, method, params.select === 'strict');
  } else if (method === 'delete') {
    await deleteNamed(editor, params.base !== undefined);
  } else {
    await target.readAllFlows();
    await editor.replace(params.select === 'all');
  }
}

/** A flow that the switch already holds only joins config. One that asks for new timers or counters is sent anyway. */
async function add(editor: RuleEditor): Promise<void> {
  const { plan, target, clock } = editor;
  const lines = await editor.wholeRules();
  const adopted = new Set<string>();
  await forEachInTurns(clock, lines, ({ value: rule }) => {
    if (rule.list !== 'flows' || !editor.adopts(rule)) return;
    const { idleTimeout, hardTimeout, flags } = rule.flow;
    if (idleTimeout + hardTimeout === 0 && !(flags & FLOW_FLAG.reset_counts)) adopted.add(rule.key);
  });
  if (adopted.size > 0) await target.readSomeFlows([...adopted]);
  await forEachInTurns(clock, lines, ({ value }) =>
    plan.put(target, value, adopted.has(value.key) && editor.adopts(value)),
  );
}

/** Timeouts are compared only in an edit with a `base`, whose author asks not to overwrite what has changed. */
async function deleteNamed(editor: RuleEditor, hasBase: boolean): Promise<void> {
  const { plan, target, lines } = editor;
  const named = await lines.read((text, names) => {
    const selector = parseFlowFilter(text, names);
    return { selector, key: flowKey(flow(selector)) };
  });
  const unknown = named.filter(({ value }) => plan.configured(target, value.key) === undefined);
  await target.readSomeFlows(unknown.map(({ value }) => value.key));
  await lines.each(named, (line) => {
    const { selector, key } = line.value;
    if (selector.cookieMask !== undefined || selector.outPort !== undefined || selector.outGroup !== undefined) {
      throw new BadLine(line, "a cookie mask, out_port or out_group needs 'select'");
    }
    editor.removeOne(line, key, (current) => {
      if (current.list !== 'flows') return current;
      const { actions, cookie, idleTimeout, hardTimeout } = { ...current.flow, ...selector };
      return { ...current, flow: { ...current.flow, actions, cookie, ...(hasBase && { idleTimeout, hardTimeout }) } };
    });
  });
}

async function editSelected(editor: RuleEditor, method: 'delete' | 'set', strict: boolean): Promise<void> {
  const { plan, target, lines, clock } = editor;
  const selectors = await lines.read((text, names) => parseSelector(text, names, method === 'set'), true);
  const index = await readFor(editor, selectors);
  const breathe = pacer(clock);
  for (const line of selectors) {
    const selector = line.value;
    let isSound = method === 'delete' || lines.attempt(line, requireActions);
    const keys = strict && selector.table !== ALL_TABLES ? [flowKey(flow(selector))] : index?.keysOf(selector, strict);
    const candidates = keys?.map((key) => plan.present(target, key)) ?? editor.editable();
    await forEachInTurns(clock, candidates, (rule) => {
      if (!isSound || rule?.list !== 'flows' || isGenerated(rule) || !selects(selector, rule.flow, strict)) return;
      if (method === 'delete') plan.remove(target, rule.key);
      else isSound = lines.attempt(line, () => modify(editor, line, rule.key));
    });
    await breathe();
  }
}

/** A job's first few selectors each ask the switch for their own flows. For more, all are read once, and indexed. */
async function readFor(editor: RuleEditor, selectors: readonly Line<Selector>[]): Promise<FlowIndex | undefined> {
  const { plan, target, clock } = editor;
  const selection = plan.selections.get(target) ?? { count: 0 };
  plan.selections.set(target, selection);
  selection.count += selectors.length;
  if (selection.index) return selection.index;
  const isFew = selection.count <= FEW_SELECTORS;
  const [only] = isFew && selectors.length === 1 ? selectors : [];
  await (only ? target.readFlows(only.value) : target.readAllFlows());
  if (isFew) return undefined;
  const index = new FlowIndex();
  await forEachInTurns(clock, editor.editable(), (rule) => rule.list === 'flows' && index.put(rule.key, rule.flow));
  selection.index = index;
  return index;
}

function requireActions(line: Line<Selector>): void {
  if (!line.value.actions) throw new BadLine(line, 'a modify needs actions');
}

function modify(editor: RuleEditor, line: Line<Selector>, key: string): void {
  const current = editor.plan.rule(editor.target, key);
  if (current?.list !== 'flows') return;
  const { actions = [], newCookie: cookie = current.flow.cookie } = line.value;
  if (cookie !== current.flow.cookie && editor.target.profile.version > 2) {
    throw new BadLine(line, 'from OpenFlow 1.2, a modify cannot change a cookie', 'refused');
  }
  const changed: Flow = { ...current.flow, actions, cookie };
  try {
    checkFlow(changed);
  } catch (error) {
    throw new BadLine(line, `for ${key}: ${messageOf(error)}`);
  }
  const rule: Rule = flowRule(changed);
  editor.vet({ ...line, value: rule });
  editor.plan.modify(editor.target, rule);
}
