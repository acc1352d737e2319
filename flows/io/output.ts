import {
  type BigIntStats,
  closeSync,
  mkdirSync,
  mkdtempSync,
  openSync,
  readFileSync,
  renameSync,
  rmdirSync,
  rmSync,
  statSync,
  writeSync,
} from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type { Sink } from '../../src/model/bytes.ts';
import { inputError } from '../../src/model/errors.ts';
import { removeAbandonedStaging, STAGING_PREFIX } from '../../src/pool/staging.ts';
import { withFile } from '../../src/pool/system-errors.ts';

const BUFFER_BYTES = 1 << 20;

export interface StagedFile {
  /** Where it is written, and where it will be. */
  path: string;
  target: string;
}

/** Files are written aside and moved into place together, so a failed run leaves the folder as it was. */
export class OutputFolder {
  readonly path: string;
  private readonly isInput: (identity: string) => boolean;
  private readonly staged = new Set<string>();
  private staging: string | undefined;
  private created = false;

  constructor(path: string, isInput: (identity: string) => boolean) {
    this.path = path;
    this.isInput = isInput;
  }

  /** The staged files, in alphabetical order. */
  get names(): string[] {
    return [...this.staged].sort();
  }

  stage(name: string): StagedFile {
    this.refuseInput(name);
    return withFile('write', this.path, () => {
      if (this.staging === undefined) {
        this.created = mkdirSync(this.path, { recursive: true }) !== undefined;
        removeAbandonedStaging(this.path);
        this.staging = mkdtempSync(join(this.path, STAGING_PREFIX));
      }
      const path = join(this.staging, name);
      mkdirSync(dirname(path), { recursive: true });
      this.staged.add(name);
      return { path, target: join(this.path, name) };
    });
  }

  write(name: string, produce: (sink: Sink) => void): void {
    writeStaged(this.stage(name), produce);
  }

  /** Moves the files into place, `summary.json` last, since make takes it for the whole result. */
  commit(command: string): void {
    const staging = this.staging;
    if (staging === undefined) return;
    for (const name of this.staged) this.refuseInput(name);
    const stale = this.earlierFiles(command).filter((name) => !this.staged.has(name) && !this.holdsInput(name));
    const names = [...this.staged].sort((a, b) => Number(a === 'summary.json') - Number(b === 'summary.json'));
    for (const name of names) {
      const target = join(this.path, name);
      withFile('write', target, () => {
        mkdirSync(dirname(target), { recursive: true });
        renameSync(join(staging, name), target);
      });
    }
    for (const name of stale) rmSync(join(this.path, name), { force: true });
    this.created = false;
    this.discard();
  }

  discard(): void {
    if (this.staging !== undefined) rmSync(this.staging, { recursive: true, force: true });
    this.staging = undefined;
    try {
      if (this.created) rmdirSync(this.path);
    } catch {
      // Something else has written there since.
    }
  }

  /**
   * What other commands wrote here and this run leaves in place. The summary keeps their names, since it replaces the
   * one that listed them.
   */
  otherFiles(command: string): string[] {
    const { command: last, files, otherFiles } = this.earlierSummary();
    // A generated design is there to be worked on.
    const names = [...otherFiles, ...(last === command || last === 'generate' ? [] : files)];
    return [...new Set(names)].filter((name) => !this.staged.has(name) && !this.holdsInput(name)).sort();
  }

  /** What the same command last wrote here. Left in place, an old design.def would pass for this run's. */
  private earlierFiles(command: string): string[] {
    const earlier = this.earlierSummary();
    return earlier.command === command ? earlier.files : [];
  }

  /** With only the files that are still there. */
  private earlierSummary(): { command?: string; files: string[]; otherFiles: string[] } {
    const present = (names: string[] = []): string[] =>
      names.filter((name) => name === basename(name) && this.statOf(name)?.isFile());
    try {
      const { command, files, otherFiles } = JSON.parse(readFileSync(join(this.path, 'summary.json'), 'utf8'));
      return { command, files: present(files), otherFiles: present(otherFiles) };
    } catch {
      return { files: [], otherFiles: [] };
    }
  }

  private statOf(name: string): BigIntStats | undefined {
    const path = join(this.path, name);
    return withFile('write', this.path, () => statSync(path, { bigint: true, throwIfNoEntry: false }));
  }

  private holdsInput(name: string): boolean {
    const stats = this.statOf(name);
    return stats !== undefined && this.isInput(`${stats.dev}:${stats.ino}`);
  }

  private refuseInput(name: string): void {
    const file = join(this.path, name);
    if (this.holdsInput(name)) {
      throw inputError(104, 'this output would overwrite an input', 'Choose another folder with --out', { file });
    }
    if (this.statOf(name)?.isDirectory()) {
      throw inputError(101, 'cannot write it: it is a folder', 'Move it, or choose another folder with --out', {
        file,
      });
    }
  }
}

export const writeStaged = ({ path, target }: StagedFile, produce: (sink: Sink) => void): void =>
  withFile('write', target, () => writeFile(path, produce));

/** Writes a file through a buffer. */
export function writeFile(path: string, produce: (sink: Sink) => void): void {
  const descriptor = openSync(path, 'w');
  const buffer = Buffer.allocUnsafe(BUFFER_BYTES);
  let used = 0;
  const put = (bytes: Uint8Array): void => {
    for (let done = 0; done < bytes.length; ) done += writeSync(descriptor, bytes, done);
  };
  const flush = (): void => {
    put(buffer.subarray(0, used));
    used = 0;
  };
  try {
    produce((piece) => {
      // UTF-8 takes at most three bytes for each UTF-16 unit.
      const most = typeof piece === 'string' ? 3 * piece.length : piece.length;
      if (used + most > BUFFER_BYTES || most > BUFFER_BYTES / 32) {
        flush();
        put(typeof piece === 'string' ? Buffer.from(piece) : piece);
      } else if (typeof piece === 'string') used += buffer.write(piece, used);
      else {
        buffer.set(piece, used);
        used += piece.length;
      }
    });
    flush();
  } finally {
    closeSync(descriptor);
  }
}
