import { collocation } from "./collocation/collocation.js";
import { gl } from "./gl.js";
import { hat } from "./hat.js";
import type { Method } from "./method.js";
import { nsfd, nsfdUncorrected } from "./nsfd/nsfd.js";
import { pece } from "./pece.js";
import { trapezoid } from "./trapezoid.js";

export type MethodName = "collocation" | "gl" | "nsfd" | "nsfd-uncorrected" | "hat" | "pece" | "trapezoid";

export const METHODS: Readonly<Record<MethodName, Method>> = {
  collocation,
  gl,
  nsfd,
  "nsfd-uncorrected": nsfdUncorrected,
  hat,
  pece,
  trapezoid,
};

export const METHOD_NAMES = Object.keys(METHODS) as readonly MethodName[];
