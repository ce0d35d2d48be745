export { hatMatrix } from "./hat-matrix";
export { convolve } from "./history";
export { allocate, reset } from "./memory";
export { absorbStep, prepareStep, recallPast } from "./mode-bank";
export { addTerm, beginSums, pushInputs, startSums } from "./running-sum";
export { glWeights, panelWeights } from "./weights";
