import { type LongTable, writeLongTable } from '../src/output/tables/long-tables.ts';
import { defineTask } from '../src/pool/task.ts';
import { type StagedFile, writeStaged } from './io/output.ts';

export default defineTask('table', (table: LongTable & { file: StagedFile }): void =>
  writeStaged(table.file, (sink) => writeLongTable(table, sink)),
);
