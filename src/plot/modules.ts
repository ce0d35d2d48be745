import { CustomChart, LineChart } from "echarts/charts";
import { GraphicComponent, GridComponent } from "echarts/components";
import { SVGRenderer } from "echarts/renderers";

/** The parts of ECharts that a figure needs, for its `use`. */
export const CHART_MODULES = [LineChart, CustomChart, GridComponent, GraphicComponent, SVGRenderer];
