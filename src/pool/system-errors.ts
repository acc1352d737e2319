import { inputError, type PdnError } from '../model/errors.ts';

const CAUSES: Record<string, [string, string]> = {
  ENOENT: ['there is no such file or folder', 'Check the path'],
  EISDIR: ['it is a folder', 'Name a file'],
  ENOTDIR: ['a part of the path is a file, not a folder', 'Check the path'],
  EEXIST: ['a file stands where the folder should be', 'Choose another path'],
  EACCES: ['permission is denied', 'Check its owner and mode'],
  EPERM: ['permission is denied', 'Check its owner and mode'],
  EROFS: ['the file system is read-only', 'Choose another folder'],
  ENOSPC: ['the disk is full', 'Free some space or choose another folder'],
  EDQUOT: ['the disk quota is used up', 'Free some space or choose another folder'],
  EFBIG: ['the file is larger than the system allows', 'Raise the limit (ulimit -f) or choose another folder'],
};

/** Runs file-system calls, and turns their failure into a message. Other errors pass through. */
export function withFile<T>(action: 'read' | 'write', file: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw error instanceof Error && 'syscall' in error ? fileError(action, file, error) : error;
  }
}

function fileError(action: 'read' | 'write', file: string, error: Error): PdnError {
  const code = (error as NodeJS.ErrnoException).code ?? '';
  const [cause, mend] = CAUSES[code] ?? [`the system reports ${code}`, 'Check the path and its file system'];
  return inputError(action === 'read' ? 100 : 101, `cannot ${action} it: ${cause}`, mend, { file });
}
