import { defineTask } from '../../pool/task.ts';
import { ballast } from '../wasm.ts';
import { Member } from './parts.ts';

export interface Helper {
  memory: WebAssembly.Memory;
  rank: number;
}

export default defineTask('solve-helper', ({ memory, rank }: Helper): void => {
  // Without this an idle worker would never collect, and so never let go of the memory of earlier solves.
  ballast(memory.buffer.byteLength);
  new Member(memory, rank).help();
});
