// The lexer with DEF's own phrases, and the tables that one section leaves for the next.
import { FloatList, IntList } from '../../src/model/arrays.ts';
import type { ByteSource } from '../../src/model/bytes.ts';
import type { SpanList } from '../../src/model/def-spans.ts';
import type { PdnError, Warn } from '../../src/model/errors.ts';
import { ORIENTATIONS, type Shape } from '../../src/model/geometry.ts';
import { COVER, FIXED, PLACED } from '../../src/model/layout.ts';
import { NameTable, nameTableOf } from '../../src/model/names.ts';
import { polygonShape, rectShape } from '../../src/model/shapes.ts';
import type { Technology, Via } from '../../src/model/technology.ts';
import { Lexer, printable } from '../lexer/lexer.ts';
import { CLOSE, OPEN, PLUS, SEMICOLON, STAR } from '../lexer/scanner.ts';
import { Cursor } from './cursor.ts';

export const orientationNames = nameTableOf(ORIENTATIONS);

export function placementStatus(keyword: string): number | undefined {
  if (keyword === 'PLACED') return PLACED;
  if (keyword === 'FIXED') return FIXED;
  return keyword === 'COVER' ? COVER : undefined;
}

export class SpanBuilder {
  private readonly start = new FloatList();
  private readonly length = new IntList();

  reserve(more: number): void {
    for (const list of [this.start, this.length]) list.reserve(more);
  }

  push(start: number, end: number): void {
    this.start.push(start);
    this.length.push(end - start);
  }

  finish(): SpanList {
    return { start: this.start.view(), length: this.length.view() };
  }
}

export class DefReader extends Lexer {
  readonly technology: Technology;
  readonly warn: Warn;
  readonly vias: Via[] = [];
  /** The wire widths of each nondefault rule by layer, in database units. */
  readonly ruleWidths = new Map<string, Map<number, number>>();
  /** The polygon that each style sweeps along a wire. */
  readonly styles = new Map<number, number[]>();
  dbuPerUm = 0;
  /** The last point read, and its extension or -1. */
  x = 0;
  y = 0;
  extension = -1;
  readonly layerNames: NameTable;
  /** Those of `vias`. */
  readonly viaNames = new NameTable();
  readonly cursor = new Cursor();

  constructor(source: ByteSource, technology: Technology, warn: Warn) {
    super(source);
    this.technology = technology;
    this.warn = warn;
    this.layerNames = nameTableOf(technology.layers.map((layer) => layer.name));
  }

  /** The error for a name that nothing defines. */
  unknown(code: number, what: string, mend: string): PdnError {
    if (this.symbol === SEMICOLON) return this.unexpected(`a ${what}`);
    const name = printable(this.text());
    return this.cutShort() ?? this.error(code, `The ${what} ${name} is not defined`, mend);
  }

  takeLayer(): number {
    const layer = this.find(this.layerNames);
    if (layer < 0) throw this.unknown(340, 'layer', 'Give the technology LEF that this DEF was made with');
    this.next();
    return layer;
  }

  /** A via of the VIAS section hides a LEF's of the same name. */
  defineVia(via: Via): void {
    this.vias[this.viaNames.add(via.name)] = via;
  }

  /** An index into `vias`. */
  takeVia(): number {
    let index = this.find(this.viaNames);
    if (index < 0) {
      const via = this.technology.vias.get(this.text());
      if (!via) throw this.unknown(341, 'via', "Add the LEF that has it with --lef, or add it to the DEF's VIAS");
      index = this.vias.length;
      this.defineVia(via);
    }
    this.next();
    return index;
  }

  /** The orientation here, or -1 without moving on. */
  acceptOrientation(): number {
    if (this.end - this.start > 2) return -1;
    let orientation = this.find(orientationNames);
    if (orientation < 0 && this.bytes[this.start] > 96) orientation = orientationNames.find(this.keyword());
    if (orientation >= 0) this.next();
    return orientation;
  }

  takeOrientation(): number {
    const orientation = this.acceptOrientation();
    if (orientation < 0) throw this.unexpected('an orientation such as N or FS');
    return orientation;
  }

  /** Reads `( x y )` or `( x y extension )` into `x`, `y` and `extension`. Where `repeats`, `*` keeps a value. */
  takePoint(repeats = false): void {
    this.expectSymbol(OPEN);
    if (!(repeats && this.acceptSymbol(STAR))) this.x = this.takeInteger();
    if (!(repeats && this.acceptSymbol(STAR))) this.y = this.takeInteger();
    this.extension = this.symbol === CLOSE ? -1 : Math.round(this.takeNonNegative('An extension'));
    this.expectSymbol(CLOSE);
  }

  /** At least `least` points, as x, y, x, y, ... */
  takePoints(least: number): number[] {
    const points: number[] = [];
    while (points.length < 2 * least || this.symbol === OPEN) {
      this.takePoint(points.length > 0);
      points.push(this.x, this.y);
    }
    return points;
  }

  /** The points after a RECT, or after a POLYGON. */
  takeShape(layer: number, isPolygon: boolean): Shape {
    if (isPolygon) return polygonShape(layer, this.takePoints(3));
    // Magic writes the rectangles of blockages without parentheses.
    if (this.startsNumber())
      return rectShape(layer, this.takeInteger(), this.takeInteger(), this.takeInteger(), this.takeInteger());
    this.takePoint();
    const { x, y } = this;
    this.takePoint(true);
    return rectShape(layer, x, y, this.x, this.y);
  }

  /** A layer and its shape, with any options such as `+ MASK 1` or `SPACING 10` between them. */
  takeLayerShape(isPolygon: boolean): Shape {
    const layer = this.takeLayer();
    this.skipShapeOptions();
    return this.takeShape(layer, isPolygon);
  }

  skipShapeOptions(): void {
    while (this.symbol !== OPEN) {
      this.acceptSymbol(PLUS);
      if (!this.accept('MASK') && !this.accept('SPACING') && !this.accept('DESIGNRULEWIDTH')) {
        throw this.unexpected('a point');
      }
      this.takeNumber();
    }
  }

  /** The keyword of the next `+` clause, or '' at the statement's semicolon, which it leaves current. */
  takeClause(): string {
    if (this.symbol === SEMICOLON) return '';
    if (!this.acceptSymbol(PLUS)) throw this.unexpected('"+" or ";"');
    const keyword = this.keyword();
    if (keyword.length < 2) throw this.unexpected('a keyword');
    this.next();
    return keyword;
  }

  /** Passes over the values of a clause. Meeting the `-` of the next statement means that a semicolon was lost. */
  skipClause(): void {
    while (this.symbol !== PLUS && this.symbol !== SEMICOLON) {
      if (this.atEnd || this.keyword() === '-') throw this.unexpected('";"');
      this.next();
    }
  }
}
