// The shapes of a port, an obstruction or a fixed via.
import type { Shape } from '../../src/model/geometry.ts';
import { polygonShape, rectShape, scaleShape, wireShape } from '../../src/model/shapes.ts';
import type { Port } from '../../src/model/technology.ts';
import type { Lexer } from '../lexer/lexer.ts';
import { CLOSE, OPEN, SEMICOLON } from '../lexer/scanner.ts';
import type { Library } from './library.ts';

/** A LEF's shapes are objects, so an array of them meets the memory's limit long before the general one. */
const MAX_REPEATED_SHAPES = 4e6;
const LEAST_COORDINATES = { PATH: 2, RECT: 4, POLYGON: 6 };

/** `x y`, which may stand in parentheses. */
export function takePoint(lexer: Lexer): [number, number] {
  const bracketed = lexer.acceptSymbol(OPEN);
  const point: [number, number] = [lexer.takeNumber(), lexer.takeNumber()];
  lexer.checkCoordinate(point[0]);
  lexer.checkCoordinate(point[1]);
  if (bracketed) lexer.expectSymbol(CLOSE);
  return point;
}

export class GeometryReader {
  private readonly lexer: Lexer;
  private readonly library: Library;
  private readonly shapes: Shape[];
  private readonly port?: Port;
  private layer = -1;
  private layerName = '';
  private pathWidthUm?: number;
  /** Set by EXCEPTPGNET: power wires may cross these shapes. */
  private ignoring = false;

  constructor(lexer: Lexer, library: Library, shapes: Shape[], port?: Port) {
    this.lexer = lexer;
    this.library = library;
    this.shapes = shapes;
    this.port = port;
  }

  /** Reads the values after a keyword, up to the semicolon at most. */
  read(keyword: string): void {
    const { lexer } = this;
    if (keyword === 'LAYER') {
      this.layerName = lexer.text();
      this.layer = this.library.takeLayer(lexer);
      this.pathWidthUm = undefined;
      this.ignoring = lexer.accept('EXCEPTPGNET');
    } else if (keyword === 'WIDTH') this.pathWidthUm = lexer.takeNonNegative(keyword);
    else if (keyword === 'VIA') this.readVia();
    else if (keyword === 'RECT' || keyword === 'POLYGON' || keyword === 'PATH') this.readShape(keyword);
  }

  private readShape(keyword: 'RECT' | 'POLYGON' | 'PATH'): void {
    const { lexer, layer } = this;
    if (layer < 0) throw lexer.unexpected(`a LAYER before this ${keyword}`);
    if (!lexer.startsNumber()) this.skipOptions();
    const points = takePoint(lexer) as number[];
    const least = LEAST_COORDINATES[keyword];
    while (points.length < least || (keyword !== 'RECT' && (lexer.symbol === OPEN || lexer.startsNumber()))) {
      const point = takePoint(lexer);
      points.push(point[0], point[1]);
    }
    let shapes: Shape[];
    if (keyword === 'RECT') shapes = [rectShape(layer, points[0], points[1], points[2], points[3])];
    else shapes = keyword === 'POLYGON' ? [polygonShape(layer, points)] : this.pathShapes(points);
    if (lexer.symbol === SEMICOLON && shapes.length === 1) {
      if (!this.ignoring) this.shapes.push(shapes[0]);
      return;
    }
    this.repeat(shapes.length, (dx, dy) => {
      if (this.ignoring) return;
      for (const shape of shapes) this.shapes.push(dx === 0 && dy === 0 ? shape : scaleShape(shape, 1, dx, dy));
    });
  }

  private pathShapes(points: number[]): Shape[] {
    const widthUm = this.pathWidthUm ?? this.library.layers.get(this.layerName)?.widthUm;
    if (widthUm === undefined) {
      throw this.lexer.error(
        324,
        'This PATH has no WIDTH, and its layer has none yet',
        'Give the technology LEF first',
      );
    }
    const line = points.length === 2 ? [...points, ...points] : points;
    const shapes: Shape[] = [];
    for (let i = 0; i + 4 <= line.length; i += 2) {
      shapes.push(wireShape(this.layer, line.slice(i, i + 4), widthUm, widthUm / 2, widthUm / 2));
    }
    return shapes;
  }

  private readVia(): void {
    const { lexer, shapes, port } = this;
    this.skipOptions();
    const [x, y] = takePoint(lexer);
    const origin = lexer.origin;
    const name = lexer.takeName();
    this.repeat(1, (dx, dy) => this.library.viaUses.push({ name, x: x + dx, y: y + dy, shapes, port, origin }));
  }

  private skipOptions(): void {
    const { lexer } = this;
    lexer.accept('ITERATE');
    if (lexer.accept('MASK')) lexer.skip();
    lexer.accept('ITERATE');
  }

  /** Calls `place` once, or for each step of a `DO columns BY rows STEP x y`. */
  private repeat(shapesEach: number, place: (dx: number, dy: number) => void): void {
    const { lexer } = this;
    if (lexer.symbol === SEMICOLON) {
      place(0, 0);
      return;
    }
    if (!lexer.accept('DO')) throw lexer.unexpected('";"');
    const [columns, rows] = lexer.takeArraySize();
    this.library.repeatedShapes += columns * rows * shapesEach;
    if (this.library.repeatedShapes > MAX_REPEATED_SHAPES) {
      throw lexer.error(325, "The LEFs' ITERATE arrays pass the limit of 4M shapes", 'Correct their counts');
    }
    lexer.expect('STEP');
    const [stepX, stepY] = takePoint(lexer);
    for (let row = 0; row < rows; row++) {
      for (let column = 0; column < columns; column++) place(column * stepX, row * stepY);
    }
  }
}
