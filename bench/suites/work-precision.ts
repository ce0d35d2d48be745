// Work against precision for every method and both back ends, by the compare command.
import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";

const cli = fileURLToPath(new URL("../../dist/cli.js", import.meta.url));

console.log("\n## Work against precision\n");
process.exitCode = spawnSync(process.execPath, [cli, "compare", "rsv-seirs"], { stdio: "inherit" }).status ?? 1;
