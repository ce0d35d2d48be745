// Compiles the kernels, and inlines them and the built-in models as TypeScript modules.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import asc from "assemblyscript/asc";

const { error } = await asc.main(["--config", "asconfig.json"], { stderr: process.stderr });
if (error) throw error;

const binary = readFileSync("build/kernels.wasm").toString("base64");
writeFileSync("src/kernels/wasm/binary.generated.ts", `export const WASM_BASE64: string = "${binary}";\n`);

const texts = Object.fromEntries(
  readdirSync("models")
    .filter((file) => file.endsWith(".fde"))
    .sort()
    .map((file) => [file.replace(/\.fde$/, ""), readFileSync(`models/${file}`, "utf8")]),
);
writeFileSync("src/model/texts.generated.ts", `export const MODEL_TEXTS = ${JSON.stringify(texts, null, 2)};\n`);
