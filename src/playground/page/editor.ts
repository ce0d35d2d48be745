import { bracketMatching } from "@codemirror/language";
import { type Diagnostic, setDiagnostics } from "@codemirror/lint";
import { Annotation, type Extension, type Text, Transaction } from "@codemirror/state";
import { Decoration, EditorView, lineNumbers, MatchDecorator, ViewPlugin, type ViewUpdate } from "@codemirror/view";
import { minimalSetup } from "codemirror";
import type { Fault } from "../messages.js";

/** Marks a change that the page made, and not the user. */
const scripted = Annotation.define<true>();

/** Most are keywords only in their place, and names elsewhere. */
const KEYWORDS = [
  /\bD(?:_RL)?(?=\^)|\b(?:infected|incidence|and|or|not|if|for(?= +\S+ +in\b)|(?<=\b(?:for|space|control) +\S+ +)in)\b/,
  /(?<=(?:^|;) *)(?:at|every|when|history|normalization|control|minimize|maximize|noise|space)(?= +[^ =])/,
  /(?<=(?:^|[;:,]) *)operator(?= +[^ =])|(?<=[:,] *)(?:stop|restart)(?= *(?:$|[,;#%]))|\b(?:integral|transfer)(?=\()/,
  /(?<=\boperator +\w[^;=]* )(?:continuous|integral)\b|(?<=\bevery +[^;:]* )(?:from|until)\b/,
  /(?<=\bspace +\w[^;=]* )(?:periodic|cells)\b/,
].map(({ source }) => source);
/** Other names are matched too, so that the digit in `b1` is not taken for a number. */
const WORDS = new RegExp(
  String.raw`([#%].*)|(${KEYWORDS.join("|")})|[\p{L}_][\p{L}\p{N}_]*|(\d*\.?\d+(?:[eE][-+]?\d+)?)`,
  "gu",
);
const STYLES = ["comment", "keyword", "number"].map((name) => Decoration.mark({ class: name }));

function highlighting(): Extension {
  const matcher = new MatchDecorator({
    regexp: WORDS,
    decoration: (match) => STYLES.find((_, k) => match[k + 1] !== undefined) ?? null,
  });
  return ViewPlugin.define(
    (view) => ({
      marks: matcher.createDeco(view),
      update(update: ViewUpdate) {
        this.marks = matcher.updateDeco(update, this.marks);
      },
    }),
    { decorations: ({ marks }) => marks },
  );
}

const THEME = EditorView.theme({
  "&": { maxHeight: "var(--editor-height)", border: "1px solid var(--line)", borderRadius: "6px", overflow: "hidden" },
  "&.cm-focused": { outline: "2px solid var(--accent)" },
  ".cm-scroller": { font: "12.5px / 1.45 var(--mono)", overflow: "auto" },
  ".cm-content": { minHeight: "140px" },
  ".cm-gutters": { background: "var(--paper)", color: "var(--muted)", border: "0" },
  ".comment": { color: "var(--muted)" },
  ".keyword": { color: "var(--keyword)", fontWeight: "bold" },
  ".number": { color: "var(--accent)" },
  ".cm-lintRange-error": { background: "var(--bad-tint)", textDecoration: "underline wavy var(--bad)" },
  ".cm-tooltip": { maxWidth: "min(28em, 90vw)", background: "var(--card)", borderColor: "var(--edge)" },
  ".cm-cursor": { borderLeftColor: "var(--ink)" },
  ".cm-selectionBackground": { background: "var(--selection) !important" },
});

/** To type over a selection, Chromium writes an inline style, which the policy forbids. So the editor does it. */
const TYPING_OVER = EditorView.domEventHandlers({
  beforeinput({ inputType, data }, view) {
    if (inputType !== "insertText" || data === null || view.state.selection.main.empty) return false;
    view.dispatch(view.state.replaceSelection(data), { userEvent: "input.type", scrollIntoView: true });
    return true;
  },
});

/** Columns count code points, and the editor counts UTF-16 units. */
function diagnosticOf(doc: Text, { reason = "", line = 1, column = 1, text = "" }: Fault): Diagnostic {
  const row = doc.line(Math.min(line, doc.lines));
  const start = row.from + [...row.text].slice(0, column - 1).join("").length;
  const from = Math.max(row.from, Math.min(start, row.to - 1));
  return { from, to: Math.min(row.to, from + Math.max(1, text.length)), severity: "error", message: reason };
}

export class Editor {
  private readonly view: EditorView;
  /** What made the latest change, unless the user typed it. */
  private mover: object | undefined;

  constructor(host: HTMLElement, onEdit: () => void) {
    const edited = (change: Transaction): boolean => change.docChanged && !change.annotation(scripted);
    // In a shadow root CodeMirror adopts its style sheets. Elsewhere it writes them inline, which the policy forbids.
    const root = host.attachShadow({ mode: "open" });
    this.view = new EditorView({
      root,
      parent: root,
      extensions: [
        minimalSetup,
        lineNumbers(),
        bracketMatching(),
        highlighting(),
        THEME,
        TYPING_OVER,
        EditorView.lineWrapping,
        EditorView.contentAttributes.of({ "aria-label": "Model text" }),
        EditorView.updateListener.of(({ transactions }) => {
          if (!transactions.some(edited)) return;
          this.mover = undefined;
          onEdit();
        }),
      ],
    });
  }

  get text(): string {
    return this.view.state.doc.toString();
  }

  /**
   * Replaces only what differs, so that the view and the cursor stay put. It can be undone, but for the first text.
   * Changes that one `mover` makes in a row, such as the ticks of a slider, are one step of Undo.
   */
  replace(text: string, mover?: object): void {
    const old = this.text;
    if (text === old) return;
    // CodeMirror joins a composition to the step before it, however long the pause.
    const event = mover && mover === this.mover ? "input.type.compose" : "replace";
    this.mover = mover;
    const shorter = Math.min(old.length, text.length);
    let [head, tail] = [0, 0];
    while (head < shorter && old[head] === text[head]) head++;
    while (head + tail < shorter && old[old.length - 1 - tail] === text[text.length - 1 - tail]) tail++;
    this.view.dispatch({
      changes: { from: head, to: old.length - tail, insert: text.slice(head, text.length - tail) },
      annotations: [scripted.of(true), Transaction.addToHistory.of(old !== ""), Transaction.userEvent.of(event)],
    });
  }

  /** Scrolls the text to the place of a fault. */
  reveal(fault: Fault): void {
    const { from } = diagnosticOf(this.view.state.doc, fault);
    this.view.dispatch({ effects: EditorView.scrollIntoView(from, { yMargin: 40 }) });
  }

  /** Underlines the places of `faults`, and removes earlier marks. */
  mark(faults: readonly Fault[]): void {
    const { state } = this.view;
    const marks = faults.filter(({ line }) => line).map((fault) => diagnosticOf(state.doc, fault));
    this.view.dispatch(setDiagnostics(state, marks));
  }
}
