/** The one colouring of ovs-ofctl text. It goes by shape alone, so that half-written text has it too. */

export interface Piece {
  readonly from: number;
  readonly to: number;
  /** `field`: the name of a field, a protocol or a setting. Values keep the colour of text. */
  readonly kind: 'field' | 'action' | 'mark';
}

/** A quoted name, a word where a part may begin, or a separator. */
const PIECES = /"(?:[^"\\]|\\.)*"?|(?<=^|[\s,(]|(?:actions?|bucket|bands?)[=:])([A-Za-z_]\w*)|([,()=/]|->)/g;
const OPENS_ACTIONS = /^(?:actions?|bucket)$/;
const OF_BUCKET = /^(?:bucket_id|weight|watch_port|watch_group)$/;

/** `inActions`: the text begins among actions. */
export function piecesOf(text: string, inActions = false): Piece[] {
  const pieces: Piece[] = [];
  let [acts, depth] = [inActions, 0];
  for (const { 0: whole, 1: word, 2: mark, index: from } of text.matchAll(PIECES)) {
    const to = from + whole.length;
    if (mark) pieces.push({ from, to, kind: 'mark' });
    depth += Number(mark === '(') - Number(mark === ')');
    if (!word) continue;
    const opens = OPENS_ACTIONS.test(word);
    acts ||= opens;
    const isAction = acts && depth <= 0 && !OF_BUCKET.test(word);
    pieces.push({ from, to, kind: opens ? 'mark' : isAction ? 'action' : 'field' });
  }
  return pieces;
}
