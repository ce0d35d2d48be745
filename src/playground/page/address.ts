import { decodeLink, encodeLink, type PageState } from "../link.js";
import { stored } from "./dom.js";

/** The milliseconds of quiet after which the address follows the page. Browsers limit how often it may change. */
const PAUSE = 400;
/** A reload that has begun still opens the old address, so the draft outlasts the writing by so many milliseconds. */
const LINGER = 5000;

const newEntry = (): string => `fracsolve-draft-${Math.random()}`;

/**
 * Keeps the page's state in its address. That lags behind, so a state that is left before it is written, by a reload
 * or by Back, waits in the tab's storage under the name of its entry in the history.
 */
export class Address {
  private entry = "";
  private isBehind = false;
  private timer: ReturnType<typeof setTimeout> | undefined;
  /** Counts changes, so that packing or unpacking a link can tell that it has been overtaken. */
  private changes = 0;

  /** `show` gets the state of an address that is opened: none for a bare one, or else why it cannot be read. */
  constructor(
    private readonly pageState: () => PageState,
    private readonly show: (found: PageState | Error | undefined) => void,
  ) {
    addEventListener("pagehide", () => this.keepDraft());
    addEventListener("popstate", () => this.open());
  }

  async open(): Promise<void> {
    this.keepDraft();
    const change = this.settle();
    this.entry = typeof history.state === "string" ? history.state : newEntry();
    history.replaceState(this.entry, "");
    const draft = stored((): PageState | null => JSON.parse(sessionStorage.getItem(this.entry) ?? "null"));
    const found = draft ?? (location.hash === "" ? undefined : await decodeLink(location.hash).catch((error) => error));
    if (change !== this.changes) return;
    this.show(found);
    if (draft) this.follow();
  }

  /** The page has changed. */
  follow(): void {
    this.settle();
    this.isBehind = true;
    this.timer = setTimeout(() => this.write(), PAUSE);
  }

  /** Starts a new entry in the history, so that Back returns to the page as it is now. */
  push(): void {
    this.isBehind ||= location.hash === "";
    this.keepDraft();
    this.entry = newEntry();
    history.pushState(this.entry, "");
  }

  async write(): Promise<void> {
    const { changes, entry } = this;
    const link = await encodeLink(this.pageState());
    if (changes !== this.changes) return;
    history.replaceState(entry, "", link);
    this.keepDraft();
    this.isBehind = false;
    clearTimeout(this.timer);
    this.timer = setTimeout(() => stored(() => sessionStorage.removeItem(entry)), LINGER);
  }

  private settle(): number {
    clearTimeout(this.timer);
    this.isBehind = false;
    return ++this.changes;
  }

  private keepDraft(): void {
    if (!this.isBehind) return;
    stored(() => {
      // Where the storage is full, an older draft must not stay.
      sessionStorage.removeItem(this.entry);
      sessionStorage.setItem(this.entry, JSON.stringify(this.pageState()));
    });
  }
}
