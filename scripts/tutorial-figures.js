// Redraws the pictures of docs/tutorial.md by the page's own commands, into docs/tutorial/.
import { execFileSync } from "node:child_process";
import { copyFileSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const pathOf = (name) => fileURLToPath(new URL(`../${name}`, import.meta.url));
const folder = pathOf("docs/tutorial");
const page = readFileSync(pathOf("docs/tutorial.md"), "utf8");
const cwd = mkdtempSync(join(tmpdir(), "fracsolve-tutorial-"));

/** The words of a command, which may be in single quotes, and go on after a backslash. */
const wordsOf = (command) => command.match(/'[^']*'|[^\s\\]+/g).map((word) => word.replaceAll("'", ""));

try {
  mkdirSync(folder, { recursive: true });
  for (const [, name, text] of page.matchAll(/^```\w+ file=(\S+)\n(.*?)^```/gms)) writeFileSync(join(cwd, name), text);
  for (const [, command] of page.matchAll(/^```sh\nfracsolve ([^`]*--plot[^`]*)^```/gm)) {
    const words = wordsOf(command);
    const name = words[words.indexOf("--plot") + 1];
    execFileSync(process.execPath, [pathOf("dist/fracsolve.cjs"), ...words], { cwd, stdio: ["ignore", "ignore", 2] });
    copyFileSync(join(cwd, name), join(folder, name));
    console.log(join(folder, name));
  }
} finally {
  rmSync(cwd, { recursive: true });
}
