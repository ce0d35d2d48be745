import type { Analysis } from "./types.js";

/** The order that the states share, if they do. */
export function commonOrder(orders: Analysis["orders"], states = Object.keys(orders)): number | undefined {
  return states.every((name) => orders[name] === orders[states[0]]) ? orders[states[0]] : undefined;
}
