import { type EChartsType, init, use } from "echarts/core";
import { CanvasRenderer } from "echarts/renderers";
import type { Figure } from "../../plot/figure.js";
import { CHART_MODULES } from "../../plot/modules.js";
import { figureOption } from "../../plot/option.js";

/** A figure as wide as its host. It is drawn on a canvas, as the policy forbids the inline styles of a live SVG. */
export class Chart {
  private readonly chart: EChartsType;
  private figure: Figure | undefined;
  private width = 0;
  private frame = 0;

  constructor(private readonly host: HTMLElement) {
    use([...CHART_MODULES, CanvasRenderer]);
    // ECharts skips segments shorter than a device pixel, which would blunt the peaks on a coarse screen.
    this.chart = init(host, null, { renderer: "canvas", devicePixelRatio: Math.max(2, devicePixelRatio) });
    new ResizeObserver(() => host.clientWidth !== this.width && this.drawSoon()).observe(host);
  }

  show(figure: Figure, description: string): void {
    this.figure = figure;
    this.host.ariaLabel = description;
    this.drawSoon();
  }

  /** However fast results come, a frame draws only the latest. */
  private drawSoon(): void {
    this.frame ||= requestAnimationFrame(() => {
      this.frame = 0;
      this.width = this.host.clientWidth;
      if (!this.figure) return;
      const { option, width, height } = figureOption(this.figure, this.width);
      if (width !== this.chart.getWidth() || height !== this.chart.getHeight()) this.chart.resize({ width, height });
      this.chart.setOption(option, true);
    });
  }
}
