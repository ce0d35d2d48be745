import { renderSvg } from "../../plot/render/svg.js";
import { restyle } from "../../plot/restyle.js";
import { readStyle } from "../../plot/style.js";
import { CSV } from "../../results/tables/formats.js";
import { formatCount, formatError } from "../../support/rounding.js";
import type { ViewOptions } from "../link.js";
import type { Solved } from "../messages.js";
import { Activity, type Handlers } from "./activity.js";
import { Chart } from "./chart.js";
import { byId, download, element, formatDuration, freshen } from "./dom.js";

function csvOf({ columns, rows }: Solved): string {
  return CSV.header(columns) + rows.map(CSV.row).join("");
}

function summaryOf({ stats, milliseconds, complete, verdict, error, events, readings, seed }: Solved): string {
  const work = `${formatCount(stats.steps)} ${stats.method} steps in ${formatDuration(milliseconds)}`;
  const runs = readings.length > 1 ? ` for ${readings.length} orders` : "";
  const fired = events > 0 && runs === "" ? ` ${formatCount(events)} event${events > 1 ? "s" : ""} fired.` : "";
  const size = error === undefined ? "" : formatError(Math.max(error, 1e-16));
  const checked = size ? ` The error is about ${size} of a state's peak.` : " There is no estimate of the error.";
  const check = seed === undefined ? checked : ` The seed is ${seed}.`;
  const backend = stats.backend === "wasm" ? "WASM" : "TypeScript";
  return `${complete ? verdict : "Stopped"}: ${work}${runs}, on ${backend}.${fired}${complete ? check : ""}`;
}

const svgOf = ({ figure }: Solved): string => renderSvg(restyle(figure, readStyle({ onWarning: console.warn })));

const DOWNLOADS = [
  { ending: "csv", type: "text/csv", textOf: csvOf },
  { ending: "svg", type: "image/svg+xml", textOf: svgOf },
];

interface SolutionHandlers extends Handlers {
  fileName(): string;
  zoom(zoom: ViewOptions): void;
}

/** The chart, the state of the run, and the downloads. A result that is out of date is dimmed, and is never saved. */
export class SolutionView {
  private readonly chart: Chart;
  private readonly status = byId("status");
  private readonly activity: Activity;
  private current: Solved | undefined;
  /** The downloads that wait for the run to end. */
  private readonly wanted = new Set<(typeof DOWNLOADS)[number]>();

  constructor(private readonly handlers: SolutionHandlers) {
    this.chart = new Chart(byId("chart"), handlers.zoom);
    this.activity = new Activity("", {
      again: handlers.again,
      slow: () => {
        this.report("Solving…");
        handlers.slow();
      },
      cancel: () => {
        handlers.cancel();
        this.end("", "Cancelled.");
      },
    });
    for (const format of DOWNLOADS) {
      byId(format.ending).addEventListener("click", () => {
        this.wanted.add(format);
        if (this.current) this.save(this.current);
      });
    }
  }

  /** The model has changed, and a run will follow. */
  outdate(): void {
    this.current = undefined;
    byId("chart").classList.add("stale");
    this.enableDownloads(true);
  }

  /** A run has been asked for. */
  begin(): void {
    this.outdate();
    this.activity.begin();
  }

  showProgress(fraction: number): void {
    this.activity.bar.value = fraction;
  }

  /** A result that has been overtaken is drawn too, so that the chart keeps up with a moving slider. */
  show(solved: Solved, isLatest: boolean): void {
    this.chart.show(solved);
    freshen(byId("chart"));
    this.activity.end();
    if (isLatest) this.current = solved;
    else this.begin();
  }

  /** The latest run is over, with or without a result. */
  end(problem = "", statusWithoutResult = "Not solved."): void {
    const { current } = this;
    this.activity.end();
    this.enableDownloads(current !== undefined);
    if (current) {
      this.report(summaryOf(current), problem, [...current.warnings, current.stats.fallback ?? []].flat());
      this.save(current);
      return;
    }
    this.report(
      statusWithoutResult,
      problem,
      this.wanted.size > 0 ? ["There is no result, so no file was saved."] : [],
    );
    this.wanted.clear();
    byId("chart").ariaLabel = "No chart of this model.";
  }

  private report(status: string, problem = "", notes: readonly string[] = []): void {
    this.status.textContent = status;
    byId("solve-error").textContent = problem;
    byId("warnings").replaceChildren(...notes.map((note) => element("li", {}, note)));
  }

  private save(solved: Solved): void {
    const name = `${this.handlers.fileName()}${solved.complete ? "" : ".partial"}`;
    for (const { ending, type, textOf } of this.wanted) download(`${name}.${ending}`, type, textOf(solved));
    this.wanted.clear();
  }

  private enableDownloads(enabled: boolean): void {
    for (const { ending } of DOWNLOADS) byId<HTMLButtonElement>(ending).disabled = !enabled;
  }
}
