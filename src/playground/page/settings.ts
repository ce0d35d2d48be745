import { METHOD_NAMES, METHODS, type MethodName } from "../../methods/table.js";
import type { PageState } from "../link.js";
import { byId, element } from "./dom.js";
import { numberIn, refuse } from "./fields.js";

type Choice = Pick<PageState, "method" | "rtol" | "steps" | "seed">;

/** The method, with its tolerance or its number of steps, and the seed of any noise. */
export class Settings {
  private readonly method = byId<HTMLSelectElement>("method");
  private readonly rtol = byId<HTMLInputElement>("rtol");
  private readonly steps = byId<HTMLInputElement>("steps");
  /** A field that is refused keeps its last value in force. */
  private values = { rtol: 0, steps: 0 };
  private seed: number | undefined;

  constructor(onChange: () => void) {
    this.method.append(...METHOD_NAMES.map((name) => element("option", { value: name }, name)));
    byId("seed").addEventListener("click", () => {
      this.seed = (this.seed ?? 1) + 1;
      onChange();
    });
    for (const control of [this.method, this.rtol, this.steps]) {
      control.addEventListener("change", () => {
        this.showFields();
        if (this.read() || control === this.method) onChange();
      });
    }
  }

  get choice(): Choice {
    const method = this.method.value as MethodName;
    const { seed, values } = this;
    return METHODS[method].adaptive ? { method, rtol: values.rtol, seed } : { method, steps: values.steps, seed };
  }

  set choice({ method, rtol, steps, seed }: Choice) {
    this.seed = seed;
    this.method.value = method ?? (steps === undefined ? "collocation" : "hat");
    this.rtol.value = rtol?.toExponential() ?? this.rtol.defaultValue;
    this.steps.value = steps?.toString() ?? this.steps.defaultValue;
    this.values = { rtol: Number(this.rtol.value), steps: Number(this.steps.value) };
    this.showFields();
    this.read();
  }

  /** Noise and maps are not solved to a tolerance, so the default method then stands for the solver's own choice. */
  adapt(automatic: boolean, takesSeed: boolean): void {
    byId("seed").hidden = !takesSeed;
    this.method.options[0].text = automatic ? "automatic" : METHOD_NAMES[0];
    this.showFields();
  }

  /** Takes the value of the field that is shown, if it is sound. Steps are whole, so their commas part thousands. */
  private read(): boolean {
    const name = "rtol" in this.choice ? "rtol" : "steps";
    const field = this[name];
    const value = numberIn(name === "steps" ? field.value.replace(/(?<=\d)[, ](?=\d{3}\b)/g, "") : field.value);
    const reason = typeof value === "string" ? value : value > 0 ? "" : "Write a number above 0.";
    refuse(field, byId("settings-error"), reason);
    if (reason === "") this.values[name] = Number(value);
    return reason === "";
  }

  private showFields(): void {
    const adaptive = "rtol" in this.choice;
    byId("rtol-field").hidden = !adaptive || this.method.options[0].text !== METHOD_NAMES[0];
    byId("steps-field").hidden = adaptive;
  }
}
