import type { OperatorText } from "../operators/list.js";
import { operatorIn } from "../operators/list.js";
import { type Referrer, refer } from "../support/diagnostics.js";
import type { OptionType } from "../support/options.js";
import { FINITE, type OptionsOf, type OptionTable, VALUES } from "../support/options.js";

const OPERATOR: OptionType<OperatorText> = {
  kind: "text",
  check(_, value) {
    operatorIn(value);
    return value as OperatorText;
  },
};

/** What turns a model into a problem. */
export const BINDING_OPTIONS = {
  params: { type: VALUES, flag: "set", help: "override a parameter, or an initial value such as S(0)" },
  tEnd: { type: FINITE, help: "override the span's end" },
  operator: {
    type: OPERATOR,
    help: "override what D^ means: caputo, ABC, CF, or another operator, such as tempered(0.5)",
  },
} as const satisfies OptionTable;

export type BindingOptions = OptionsOf<typeof BINDING_OPTIONS>;

export const option: Referrer<keyof BindingOptions> = refer;
