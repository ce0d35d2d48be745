import type { BuiltInName } from "../../language/built-in.js";
import { MODEL_TEXTS } from "../../language/texts.generated.js";
import type { PageState } from "../link.js";
import type { Fault, Job, Reply } from "../messages.js";
import { Address } from "./address.js";
import { AnalysisView } from "./analysis-view.js";
import { byId, element } from "./dom.js";
import { Editor } from "./editor.js";
import { Race } from "./race.js";
import { Runner } from "./runner.js";
import { Settings } from "./settings.js";
import { Sliders } from "./sliders.js";
import { SolutionView } from "./solution-view.js";
import { ViewControls } from "./view-controls.js";

const FIRST_MODEL: BuiltInName = "hiv-endemic";
/** The milliseconds of quiet after which typed text is solved. */
const TYPING_PAUSE = 250;

const example = byId<HTMLSelectElement>("example");
const notice = byId("notice");
const shareButton = byId("share");
const editor = new Editor(byId("editor"), edited);
const address = new Address(pageState, opened);
const settings = new Settings(changed);
const controls = new ViewControls(() => {
  solve();
  updateAddress();
});
const solution = new SolutionView({
  fileName: () => example.value || "solution",
  zoom: (zoom) => controls.change(zoom),
  slow: () => showModelFault(undefined),
  cancel: () => solver.cancel(),
  again: solve,
});
const analysis = new AnalysisView(pageState);
const race = new Race(pageState);
const solver = new Runner(receive);
const sliders = new Sliders((text, mover) => {
  if (text !== undefined) editor.replace(text, mover);
  changed();
});
let linkedText: string | undefined;
let typingTimer: ReturnType<typeof setTimeout> | undefined;

function pageState(): PageState {
  return { model: editor.text, ...settings.choice, ...controls.options };
}

function solve(): void {
  shareButton.textContent = "Copy link";
  solution.begin();
  solver.submit({ kind: "solve", pageState: pageState() });
}

function refresh(): void {
  clearTimeout(typingTimer);
  race.clear();
  solve();
  analysis.update();
}

function changed(): void {
  refresh();
  updateAddress();
}

function updateAddress(): void {
  notice.textContent = "";
  address.follow();
}

function edited(): void {
  sliders.suspend();
  solution.outdate();
  updateAddress();
  example.value = exampleIn(editor.text);
  clearTimeout(typingTimer);
  typingTimer = setTimeout(refresh, TYPING_PAUSE);
}

function exampleIn(text: string): string {
  return Object.entries(MODEL_TEXTS).find(([, builtIn]) => builtIn === text)?.[0] ?? "";
}

function load({ model, ...choice }: PageState): void {
  sliders.disable();
  editor.replace(model.replace(/\r\n|[\r\u0085\u2028\u2029]/g, "\n"));
  example.value = exampleIn(editor.text);
  settings.choice = choice;
  controls.options = choice;
}

function showModelFault(fault: Fault | undefined): void {
  const faults = fault ? [fault, ...(fault.others ?? [])] : [];
  editor.mark(faults);
  byId("model-error").textContent = faults.map(({ message }) => message).join("\n");
  if (!fault || editor.text !== linkedText) return;
  // An error that came with a link may be out of sight.
  linkedText = undefined;
  editor.reveal(fault);
  byId("model-card").scrollIntoView({ block: "nearest" });
}

function receive(reply: Reply, job: Job, isLatest: boolean): void {
  // Places in the text mean nothing once it has changed.
  const isSameText = job.pageState.model === editor.text;
  if (reply.kind === "progress") solution.showProgress(reply.fraction);
  else if (reply.kind === "solved") solution.show(reply.solved, isLatest && isSameText);
  else if (reply.kind === "parsed" && isSameText) {
    showModelFault(undefined);
    settings.adapt(reply.automatic, reply.takesSeed);
    if (isLatest && controls.adapt(reply)) address.follow();
    sliders.show(job.pageState.model, reply.sliders);
  } else if (reply.kind === "ended" && isLatest && isSameText) {
    const { fault } = reply;
    if (fault?.reason === undefined) solution.end(fault?.message);
    else {
      showModelFault(fault);
      sliders.refuse();
      solution.end("", "Not solved: the model has an error.");
    }
  }
}

/** An address that carries no model leaves the page's own in place, and is then made to carry that. */
function opened(found: PageState | Error | undefined): void {
  const failed = found instanceof Error;
  notice.textContent = failed ? `This link could not be opened: ${found.message} What you see is not its model.` : "";
  if (found && !failed) load(found);
  else if (editor.text === "") load({ model: MODEL_TEXTS[FIRST_MODEL] });
  else address.follow();
  linkedText = editor.text;
  refresh();
}

async function share(): Promise<void> {
  await address.write();
  try {
    await navigator.clipboard.writeText(location.href);
    shareButton.textContent = "Link copied";
  } catch {
    notice.textContent = "Copy the link from the address bar. It carries the model, the method and the view.";
  }
}

example.append(
  element("option", { value: "", hidden: true }, "your own"),
  ...Object.keys(MODEL_TEXTS).map((name) => element("option", {}, name)),
);
example.addEventListener("change", () => {
  address.push();
  load({ model: MODEL_TEXTS[example.value as BuiltInName] });
  changed();
});
shareButton.addEventListener("click", share);
void address.open();
