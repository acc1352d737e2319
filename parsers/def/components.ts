import { IntList, sharedInt32, sharedUint8 } from '../../src/model/arrays.ts';
import type { SpanList } from '../../src/model/def-spans.ts';
import { inputError } from '../../src/model/errors.ts';
import { type Components, FIXED, PLACED, UNPLACED } from '../../src/model/layout.ts';
import { NameTable, nameTableOf } from '../../src/model/names.ts';
import { printable } from '../lexer/lexer.ts';
import { PLUS, SEMICOLON } from '../lexer/scanner.ts';
import { bytesOf, DASH, POINT_END, SPACE } from './cursor.ts';
import { type DefReader, orientationNames, placementStatus, SpanBuilder } from './reader.ts';

/** A section's count is only a hint, and a wrong one must not claim much memory. */
const MAX_RESERVED = 1 << 24;
const SOURCE = bytesOf(' + SOURCE ');
const PLACED_AT = bytesOf(' + PLACED ( ');
const FIXED_AT = bytesOf(' + FIXED ( ');

export class ComponentsReader {
  names = new NameTable();
  readonly master = new IntList();
  private readonly x = new IntList();
  private readonly y = new IntList();
  /** 8 × the status, plus the orientation. */
  private readonly pose = new IntList();
  private readonly lines = new IntList();
  private readonly spans = new SpanBuilder();
  private readonly reader: DefReader;
  private readonly masterNames: NameTable;

  constructor(reader: DefReader) {
    this.reader = reader;
    this.masterNames = nameTableOf(reader.technology.masters.map((master) => master.name));
  }

  reserve(count: number): void {
    if (this.names.count > 0 || count === 0) return;
    const room = Math.min(count, MAX_RESERVED);
    this.names = new NameTable(room);
    for (const list of [this.master, this.x, this.y]) list.data = sharedInt32(room);
    for (const list of [this.pose, this.lines, this.spans]) list.reserve(room);
  }

  /** Reads from after the `-` at `start` up to the semicolon. */
  read(start: number): void {
    const { reader, names } = this;
    if (reader.atEnd || reader.symbol === SEMICOLON) throw reader.unexpected('a name');
    names.append(reader.bytes, reader.start, reader.end);
    const line = reader.line;
    reader.next();
    const master = reader.find(this.masterNames);
    if (master < 0) throw reader.unknown(342, 'macro', 'Add the LEF that has it with --lef');
    reader.next();
    // Old files list net names after the master.
    if (reader.symbol !== PLUS) reader.skipClause();
    let status = UNPLACED;
    let orientation = 0;
    reader.x = reader.y = 0;
    for (let clause = reader.takeClause(); clause; clause = reader.takeClause()) {
      const placed = placementStatus(clause);
      if (placed === undefined) reader.skipClause();
      else {
        status = placed;
        reader.takePoint();
        orientation = reader.takeOrientation();
      }
    }
    this.add(master, reader.x, reader.y, orientation, status, line);
    this.spans.push(start, reader.offset + 1);
  }

  /** Reads statements such as `- u1 INV + PLACED ( 0 0 ) N ;` while they last, and returns how many. */
  readUsual(): number {
    const { reader, names, masterNames } = this;
    const { cursor } = reader;
    const before = names.count;
    for (cursor.open(reader); cursor.hasRoom(); cursor.skipSpace()) {
      const { at: start, line } = cursor;
      cursor.expect(DASH);
      cursor.takeWord();
      const nameEnd = cursor.at;
      cursor.expectByte(SPACE);
      const master = cursor.takeFrom(masterNames);
      if (cursor.accept(SOURCE)) cursor.takeWord();
      const status = cursor.accept(PLACED_AT) ? PLACED : FIXED;
      if (status === FIXED) cursor.expect(FIXED_AT);
      const x = cursor.takeInteger();
      const y = cursor.takeInteger();
      cursor.expect(POINT_END);
      const orientation = cursor.takeFrom(orientationNames);
      cursor.skipSpace();
      cursor.expectEnd();
      if (!cursor.commit(cursor.at, cursor.line)) break;
      names.append(cursor.bytes, start + DASH.length, nameEnd);
      this.add(master, x, y, orientation, status, line);
      this.spans.push(cursor.base + start, cursor.base + cursor.at);
    }
    cursor.close(reader);
    return names.count - before;
  }

  /** Makes the section's names findable. */
  endSection(): void {
    const repeated = this.names.indexAppended();
    if (repeated < 0) return;
    const text = `There are two components named ${printable(this.names.get(repeated))}`;
    throw inputError(343, text, 'Rename or remove one', { file: this.reader.file, line: this.lines.data[repeated] });
  }

  finish(): { components: Components; spans: SpanList } {
    const { count } = this.names;
    const [orientation, status] = [sharedUint8(count), sharedUint8(count)];
    const pose = this.pose.data;
    for (let i = 0; i < count; i++) {
      orientation[i] = pose[i] & 7;
      status[i] = pose[i] >> 3;
    }
    const components = {
      count,
      names: this.names,
      master: this.master.view(),
      x: this.x.view(),
      y: this.y.view(),
      orientation,
      status,
    };
    return { components, spans: this.spans.finish() };
  }

  private add(master: number, x: number, y: number, orientation: number, status: number, line: number): void {
    this.master.push(master);
    this.x.push(x);
    this.y.push(y);
    this.pose.push(8 * status + orientation);
    this.lines.push(line);
  }
}
