// Collects a run's warnings, findings and assumptions, and applies `--allow` and `--strict` to them.
import { codeText, failureText, type Message, type Notice } from './errors.ts';
import type { Assumption, Finding } from './findings.ts';
import { counted, listed } from './units.ts';

const STRICT = '--strict, and';

export class FindingsLog {
  readonly warnings: Message[] = [];
  readonly findings: Finding[] = [];
  readonly assumptions: Assumption[] = [];
  /** The failures and warnings that `--allow` named. */
  readonly waived: Message[] = [];
  private readonly failed: Message[] = [];
  private readonly seen = new Set<string>();
  private readonly allowed: Set<number>;
  private readonly isStrict: boolean;

  constructor(allowed: readonly number[], isStrict: boolean) {
    this.allowed = new Set(allowed);
    this.isStrict = isStrict;
  }

  isWaived(code: number): boolean {
    return this.allowed.has(code);
  }

  /** Returns the message if it is a new warning, which is to be shown. What is reported twice counts once. */
  add({ severity = 'warning', findings = [], assumption, ...message }: Notice): Message | undefined {
    const { code, text, origin } = message;
    const key = JSON.stringify([code, text, origin?.file, origin?.line]);
    if (this.seen.has(key)) return undefined;
    this.seen.add(key);
    const isWaived = this.isWaived(code);
    for (const finding of findings) this.findings.push(isWaived ? { ...finding, waived: true } : finding);
    if (assumption) this.assumptions.push(assumption);
    if (severity === 'note') return undefined;
    (isWaived ? this.waived : severity === 'failure' ? this.failed : this.warnings).push(message);
    return isWaived || severity === 'failure' ? undefined : message;
  }

  /**
   * Takes over what another run logged. It returns the warnings that are new, and that run's failures but for `--strict`,
   * which this log judges again.
   */
  adopt(other: Pick<FindingsLog, 'warnings' | 'waived' | 'findings' | 'assumptions' | 'failures'>): {
    shown: Message[];
    failures: string[];
  } {
    const addNew = <Item>(own: Item[], items: Item[]): void => {
      const known = new Set(own.map((item) => JSON.stringify(item)));
      for (const item of items) if (!known.has(JSON.stringify(item))) own.push(item);
    };
    addNew(this.findings, other.findings);
    addNew(this.assumptions, other.assumptions);
    const shown = [...other.warnings, ...other.waived].flatMap((message) => this.add(message) ?? []);
    return { shown, failures: other.failures.filter((text) => !text.startsWith(STRICT)) };
  }

  /** Why the findings so far fail the run. */
  get failures(): string[] {
    const failures = this.failed.map(failureText);
    if (!this.isStrict || this.warnings.length === 0) return failures;
    const codes = [...new Set(this.warnings.map(({ code }) => codeText(code)))];
    return [...failures, `${STRICT} ${counted(this.warnings.length, 'warning')}: ${listed(codes, 10)}`];
  }

  /** Whether a finding that is not waived fails this net. */
  fails(netName: string): boolean {
    return this.findings.some(
      ({ severity, waived, nets }) => severity === 'failure' && !waived && nets?.includes(netName),
    );
  }
}
