import { closeSync, fstatSync, openSync, readSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { type ByteSource, memorySource } from '../../src/model/bytes.ts';
import { inputError } from '../../src/model/errors.ts';
import { LIMITS } from '../../src/model/limits.ts';
import { withFile } from '../../src/pool/system-errors.ts';

/** Deflate expands at most about a thousand times, so a piece of this size stays small in memory. */
const GZIP_PIECE_BYTES = 1 << 16;

export interface InputFile extends ByteSource {
  /** Device and inode: the same for every path and link to the file. */
  readonly identity: string;
  /** False for a pipe, which can be read only once. */
  readonly isRegular: boolean;
  close(): void;
}

/** Opens a plain or gzipped file, which it tells apart by content. */
export function openInput(file: string, maxBytes: number = LIMITS.fileBytes): InputFile {
  let descriptor = withFile('read', file, () => openSync(file, 'r'));
  const stats = fstatSync(descriptor, { bigint: true });
  const close = (): void => {
    if (descriptor >= 0) closeSync(descriptor);
    descriptor = -1;
  };
  const readRaw: Read = (target) => {
    const count = descriptor < 0 ? 0 : withFile('read', file, () => readSync(descriptor, target));
    if (count === 0 && target.length > 0) close();
    return count;
  };
  const refuseOver = (bytes: number): void => {
    if (bytes <= maxBytes) return;
    close();
    const limit = `${maxBytes / 2 ** 30} GiB`;
    throw inputError(
      102,
      `it holds more than the limit of ${limit} of text`,
      'Leave out what has no bearing on power',
      { file },
    );
  };
  refuseOver(Number(stats.size));

  let readText: Read | undefined;
  let total = 0;
  return {
    file,
    identity: `${stats.dev}:${stats.ino}`,
    isRegular: stats.isFile(),
    close,
    read(target: Uint8Array): number {
      readText ??= decompressed(file, readRaw);
      const count = readText(target);
      total += count;
      refuseOver(total);
      return count;
    },
  };
}

/** 0 for a pipe, and for what cannot be read: whoever opens it says why. */
export function regularBytes(file: string): number {
  try {
    const stats = statSync(file);
    return stats.isFile() ? stats.size : 0;
  } catch {
    return 0;
  }
}

/** An input that is held in memory, plain or gzipped. */
export function openBytes(file: string, contents: string | Uint8Array): ByteSource {
  const raw = memorySource(file, contents);
  return { file, read: decompressed(file, (target) => raw.read(target)) };
}

type Read = (target: Uint8Array) => number;

function decompressed(file: string, readRaw: Read): Read {
  const magic = new Uint8Array(2);
  let length = readRaw(magic);
  if (length === 1) length += readRaw(magic.subarray(1));
  const queue: Uint8Array[] = length > 0 ? [magic.subarray(0, length)] : [];
  const read: Read = (target) => (queue.length > 0 ? dequeue(queue, target) : readRaw(target));
  return magic[0] === 0x1f && magic[1] === 0x8b ? gunzipped(file, read) : read;
}

function gunzipped(file: string, readRaw: Read): Read {
  // Node's own zlib streams only asynchronously, and the readers pull.
  const { Gunzip } = createRequire(import.meta.url)('minizlib') as typeof import('minizlib');
  const stream = new Gunzip({ chunkSize: 1 << 18 } as ConstructorParameters<typeof Gunzip>[0]);
  const queue: Uint8Array[] = [];
  let failure: Error | undefined;
  let ended = false;
  stream.on('data', (piece: Buffer) => queue.push(piece));
  stream.on('error', (error) => {
    failure ??= error as Error;
  });
  const pump = (): void => {
    const piece = Buffer.allocUnsafe(GZIP_PIECE_BYTES);
    const count = readRaw(piece);
    ended = count === 0;
    if (ended) stream.end();
    else stream.write(piece.subarray(0, count));
    if (!failure) return;
    const problem = `the gzip data is ${/unexpected end/.test(failure.message) ? 'cut short' : 'damaged'}`;
    throw inputError(103, problem, 'Copy or compress the file again', { file });
  };
  return (target) => {
    // One piece ahead, so that the checksum is verified even when a reader stops at its END statement.
    while (queue.length < 2 && !ended) pump();
    return queue.length > 0 ? dequeue(queue, target) : 0;
  };
}

function dequeue(queue: Uint8Array[], target: Uint8Array): number {
  const piece = queue[0].subarray(0, target.length);
  target.set(piece);
  if (piece.length === queue[0].length) queue.shift();
  else queue[0] = queue[0].subarray(piece.length);
  return piece.length;
}
