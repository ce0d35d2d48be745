// Ordinary jobs whose cost grows with a size.
import { EXCHANGE } from "./jobs/exchange.js";
import { SOLVES } from "./jobs/solves.js";
import { STUDIES } from "./jobs/studies.js";
import { probe } from "./probe.js";

export const JOBS = { ...SOLVES, ...STUDIES, ...EXCHANGE };

export type JobName = keyof typeof JOBS;
export type JobFigures = Record<"seconds" | "megabytes", number>;

export interface JobQuestion {
  readonly dist: string;
  readonly name: JobName;
  readonly size: number;
}

/** Runs a job in a fresh process. */
export const timeJob = (question: JobQuestion): JobFigures => probe<JobFigures>("job", question);
