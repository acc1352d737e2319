import type { Message } from '../src/model/errors.ts';
import type { Assumption, Finding } from '../src/model/findings.ts';
import type { PlanDroopSummary } from '../src/plan/droop/limit.ts';
import type { SeedSummary } from '../src/plan/seeds.ts';
import type { PlannedNetSummary } from '../src/plan/summary.ts';
import type { DesignFields, JudgedNetSummary } from '../src/signoff/verdict.ts';

/** The last stage that `progress` hears of, and the last chance to abort: the outputs then move into place. */
export const COMMIT_STAGE = 'commit';

/** How a flow talks to its caller while it runs. Flows never print. */
export interface Observer {
  warn?: (message: Message) => void;
  /** Something worth saying that is no fault. */
  note?: (text: string) => void;
  /** `fraction` runs from 0 to 1, where it is known. */
  progress?: (stage: string, fraction?: number) => void;
  /** Aborting stops the run, and leaves the output folder as it was. */
  signal?: AbortSignal;
  /** The contents of inputs, by the paths that the options give. These are read in place of files. */
  inputs?: Readonly<Record<string, string | Uint8Array>>;
}

/** What every `summary.json` holds. */
export interface Summary {
  schemaVersion: 1;
  command: string;
  /** False gives exit status 1, and `failures` says why. */
  passed: boolean;
  failures: string[];
  warnings: Message[];
  /** The failures and warnings that `--allow` named. */
  waived: Message[];
  /** Each fault behind those messages, with its place. */
  findings: Finding[];
  assumptions: Assumption[];
  /** What the run wrote beside summary.json. */
  files: string[];
  /** What other commands left there. */
  otherFiles?: string[];
  seconds: Record<string, number>;
}

/** A command as a library function. It throws a `PdnError` on bad input. */
export type Flow<Options, Result extends Summary> = (options: Options, observer?: Observer) => Promise<Result>;

export interface AnalyzeSummary extends Summary, DesignFields {
  nets: Record<string, JudgedNetSummary>;
}

export interface PlanSummary extends Summary, DesignFields {
  method: string;
  /** With `seeds`: the one whose plan this is, and what each gave. */
  seed?: number;
  seeds?: SeedSummary[];
  /** With `maxDroop`: the run over time of the written DEF. */
  droop?: PlanDroopSummary;
  nets: Record<string, PlannedNetSummary>;
}
