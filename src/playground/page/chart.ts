import { type EChartsType, init, use } from "echarts/core";
import { CanvasRenderer } from "echarts/renderers";
import { CHART_MODULES } from "../../plot/modules.js";
import { figureOption } from "../../plot/option.js";
import { DARK, LIGHT } from "../../plot/theme.js";
import type { Outlook } from "../link.js";
import type { Solved } from "../messages.js";
import { framesOf } from "./frames.js";
import { Pointer } from "./pointer.js";
import { watchTheme } from "./theme.js";

/** A figure as wide as its host. It is drawn on a canvas, as the policy forbids the inline styles of a live SVG. */
export class Chart {
  private readonly chart: EChartsType;
  private readonly pointer: Pointer;
  private solved: Solved | undefined;
  private theme = LIGHT;
  private width = 0;
  private frame = 0;

  constructor(
    private readonly host: HTMLElement,
    onZoom: (zoom: Outlook) => void,
  ) {
    use([...CHART_MODULES, CanvasRenderer]);
    // ECharts skips segments shorter than a device pixel, which would blunt the peaks on a coarse screen.
    this.chart = init(host, null, { renderer: "canvas", devicePixelRatio: Math.max(2, devicePixelRatio) });
    this.pointer = new Pointer(host, onZoom);
    watchTheme((isDark) => {
      this.theme = isDark ? DARK : LIGHT;
      this.drawSoon();
    });
    new ResizeObserver(() => host.clientWidth !== this.width && this.drawSoon()).observe(host);
  }

  show(solved: Solved): void {
    this.solved = solved;
    this.host.ariaLabel = solved.description;
    this.drawSoon();
  }

  /** However fast results come, a frame draws only the latest. */
  private drawSoon(): void {
    this.frame ||= requestAnimationFrame(() => {
      this.frame = 0;
      this.width = this.host.clientWidth;
      const { solved } = this;
      if (!solved) return;
      const drawing = figureOption(solved.figure, this.width, this.theme);
      const { option, width, height } = drawing;
      if (width !== this.chart.getWidth() || height !== this.chart.getHeight()) this.chart.resize({ width, height });
      this.chart.setOption(option, true);
      this.pointer.attach(solved, framesOf(solved.figure, drawing));
    });
  }
}
