import { caputo } from "./caputo.js";
import type { Operator } from "./operator.js";

/** Caputo's difference (Wu and Baleanu, 2014): y(n) = y₀ + Σ_{j<n} c_{n−1−j}·f(j, y(j)), with c_k = Γ(k + α)/(Γ(α)·k!). */
export const difference: Operator = { ...caputo, marks: [], highestOrder: 1, time: "whole" };
