/** Text that was put together from parts of a paste, and still knows where each character stood. */
import { TextError } from '../error.ts';

interface Piece {
  readonly offset: number;
  readonly line: number;
  readonly column: number;
}

export class Traced {
  text = '';
  private readonly pieces: Piece[] = [];

  static of(text: string, line: number, column: number): Traced {
    return new Traced().add(text, line, column);
  }

  get line(): number {
    return this.pieces[0]?.line ?? 1;
  }

  get lastLine(): number {
    return this.pieces.at(-1)?.line ?? 1;
  }

  add(text: string, line: number, column: number): this {
    this.pieces.push({ offset: this.text.length, line, column });
    this.text += text;
    return this;
  }

  /** Adds text that stands for what `source` has at this offset. */
  addFor(text: string, source: Traced, offset: number): this {
    const { line, column } = source.placeAt(offset);
    return this.add(text, line, column);
  }

  addFrom(source: Traced, start = 0, end = source.text.length): this {
    const base = this.text.length - start;
    this.addFor(source.text.slice(start, end), source, start);
    for (let index = source.pieceAt(start) + 1; index < source.pieces.length; index++) {
      const piece = source.pieces[index];
      if (!piece || piece.offset >= end) break;
      this.pieces.push({ ...piece, offset: piece.offset + base });
    }
    return this;
  }

  slice(start: number, end?: number): Traced {
    return new Traced().addFrom(this, start, end);
  }

  /** `pattern` is global. */
  replace(pattern: RegExp, by: (found: RegExpExecArray) => string): Traced {
    const result = new Traced();
    let start = 0;
    for (const found of this.text.matchAll(pattern)) {
      result.addFrom(this, start, found.index).addFor(by(found), this, found.index);
      start = found.index + found[0].length;
    }
    return result.addFrom(this, start);
  }

  placeAt(offset: number): { line: number; column: number } {
    const piece = this.pieces[this.pieceAt(offset)] ?? { offset: 0, line: 1, column: 1 };
    return { line: piece.line, column: piece.column + offset - piece.offset };
  }

  error(reason: string, offset = 0, length = this.text.length - offset): TextError {
    const { line, column } = this.placeAt(offset);
    return new TextError(reason, column, Math.max(length, 1), line);
  }

  private pieceAt(offset: number): number {
    let [low, high] = [0, this.pieces.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if ((this.pieces[middle]?.offset ?? 0) <= offset) low = middle;
      else high = middle - 1;
    }
    return low;
  }
}
