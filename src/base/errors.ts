/** `input`: a wrong call or a bad file (exit code 2). `run`: something failed along the way (exit code 1). */
export type ErrorKind = 'input' | 'run';

/** Every failure that smpitune expects. The message gives the cause. */
export class SmpituneError extends Error {
  override readonly name = 'SmpituneError';

  constructor(
    readonly kind: ErrorKind,
    /** A stable name for the cause, such as `too-few-slots`. */
    readonly code: string,
    message: string,
    /** What the user can do about it. */
    readonly remedy: string,
    /** The last lines of the launcher or the compiler, when one of them failed. */
    readonly lastLines: readonly string[] = [],
  ) {
    super(message);
  }

  /** The exit code of a user's program that failed. */
  programExitCode: number | undefined;

  /** The same failure, with one more line in its remedy. */
  withAdvice(advice: string): SmpituneError {
    return new SmpituneError(this.kind, this.code, this.message, `${this.remedy}\n${advice}`, this.lastLines);
  }
}

export function badOption(message: string, remedy: string): SmpituneError {
  return new SmpituneError('input', 'bad-option', message, remedy);
}

/** `place` is a file's name, with `:line` where one is known. */
export function badFile(place: string, cause: string, remedy: string): SmpituneError {
  return new SmpituneError('input', 'bad-file', `${place}: ${cause}`, remedy);
}

/** The `code` of a Node.js system error, such as `ENOENT`. */
function systemCode(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined;
}

const SYSTEM_CAUSES: Record<string, string> = {
  ENOENT: 'it does not exist',
  EACCES: 'permission is denied',
  EPERM: 'permission is denied',
  EROFS: 'the file system is read-only',
  ENOSPC: 'the disk is full',
  EDQUOT: 'the disk quota is used up',
  EFBIG: 'the limit on file size is reached',
  ENOTDIR: 'part of the path is a file, not a folder',
  EEXIST: 'a file of that name is in the way',
  ELOOP: 'its links lead in a circle',
  ENAMETOOLONG: 'its name is too long',
  EISDIR: 'it is a folder',
};

/** Why a system call failed, in plain words. */
export function causeOf(error: unknown): string {
  return SYSTEM_CAUSES[systemCode(error) ?? ''] ?? (error instanceof Error ? error.message : String(error));
}

/** Quotes a piece of the user's text for a message: short, and with no control characters. */
export function quote(text: string): string {
  return JSON.stringify(text.length > 60 ? `${text.slice(0, 57)}...` : text);
}
