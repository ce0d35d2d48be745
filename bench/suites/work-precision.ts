// Work against precision for every method and both back ends, by the compare command.
import { spawnSync } from "node:child_process";
import { CURRENT } from "../builds.js";

console.log("\n## Work against precision\n");
process.exitCode = spawnSync(process.execPath, [CURRENT.bin, "compare", "rsv-seirs"], { stdio: "inherit" }).status ?? 1;
