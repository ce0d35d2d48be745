/** What follows `fracsolve COMMAND` in the examples of each command's help, the simplest first. The tests run them. */
const EXAMPLES: Readonly<Record<string, readonly string[]>> = {
  solve: [
    "hiv-endemic --plot hiv.svg --out hiv.csv",
    "hiv-endemic --plot hiv.pdf --width 170mm --x-label 'Time (years)' --y-label People",
    "sir.fde --set alpha=0.8 --set gamma=1/7 --times 0,5,10",
    "rsv-seirs --method pece --h 0.001 --columns I",
  ],
  analyze: ["hiv-endemic", "sir.fde --set beta=0.4 --json"],
  bifurcate: [
    "hiv-endemic --vary beta1=1e-6..1e-4 --plot branches.svg --against r0",
    "hiv-screening-delay --set theta=0.5 --vary tau=0..5",
  ],
  perturb: ["hiv-ecology --in alpha --order 2 --plot series.svg"],
  fit: [
    "sir.fde cases.csv --free beta=0.1..5 --free gamma --observe I=in_bed",
    "sir.fde cases.csv --free alpha,beta --observe I=in_bed --likelihood negbin --report r0 --plot fit.svg",
  ],
  control: ["rsv-treatment --plot treatment.svg --out treatment.csv", "rsv-treatment --conditions latex"],
  sweep: [
    "hiv-endemic --vary alpha=0.7,0.8,0.9,1 --plot orders.svg",
    "rsv-seirs --vary b0=60..100:41 --report 'max(I)'",
    "rsv-seirs --vary b1=0..1:41 --report 'peaks(I)' --t-end 60 --after 50 --plot orbits.svg",
    "school-influenza --vary beta=1..2 --vary gamma=0.3..0.6 --sample 1000 --report 'max(I),r0' --prcc",
  ],
  worker: ["--queue redis://localhost:6379 --workers 4"],
  compare: ["relaxation --methods collocation,pece --seconds 1 --plot methods.svg"],
  models: ["", "school-influenza > sir.fde"],
  playground: ["", "sir.fde --export site"],
};

/** Whole command lines. Those of the program itself are a first session. */
export function examplesOf(command: string): string[] {
  if (command === "fracsolve") return [examplesOf("models")[1], examplesOf("solve")[1], examplesOf("analyze")[1]];
  return (EXAMPLES[command] ?? []).map((rest) => `fracsolve ${command} ${rest}`.trimEnd());
}
