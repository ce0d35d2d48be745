/** The fenced blocks of a page, as { line, language, flags, file, code, output }. An `output` fence joins the block before. */
export function fencedBlocks(text) {
  const blocks = [];
  for (const match of text.matchAll(/^( *)(`{3,})(.*)\n([\s\S]*?)^\1\2 *$/gm)) {
    const [, indent, , info, body] = match;
    const [language, ...flags] = info.trim().split(/\s+/);
    const code = body.replace(new RegExp(`^${indent}`, "gm"), "");
    const line = text.slice(0, match.index).split("\n").length;
    const file = flags.find((flag) => flag.startsWith("file="))?.slice("file=".length);
    const last = blocks.at(-1);
    if (!flags.includes("output")) blocks.push({ line, language, flags, file, code });
    else if (last && last.output === undefined) last.output = code;
    else throw new Error(`line ${line}: this output follows no block`);
  }
  return blocks;
}

/** Whether `actual` is the output `shown`, in which a line holding only … skips lines, and … within a line any text. */
export function matchesOutput(shown, actual) {
  const lines = (text) =>
    text
      .trimEnd()
      .split("\n")
      .map((line) => line.trimEnd());
  const literal = (text) => text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
  const pattern = lines(shown).map((line) =>
    line.trim() === "…" ? "(?:.*\n)*?" : `${line.split("…").map(literal).join(".*")}\n`,
  );
  return new RegExp(`^${pattern.join("")}$`).test(`${lines(actual).join("\n")}\n`);
}
