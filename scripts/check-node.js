// Stops with a clear message where Node is too old for a task: `node scripts/check-node.js build` or `test`.
const [major, minor] = process.versions.node.split(".").map(Number);
const from = (leastMajor, leastMinor) => major > leastMajor || (major === leastMajor && minor >= leastMinor);

// The AssemblyScript compiler sets the first limit, and Vite, which runs the tests, the second.
const NEEDS = {
  build: { met: from(20, 10), text: "building fracsolve needs Node 20.10 or later" },
  test: {
    met: major === 20 ? from(20, 19) : from(22, 12),
    text: "fracsolve's tests need Node 20.19 or a later 20, or 22.12 or later",
  },
};

const { met, text } = NEEDS[process.argv[2]];
if (!met) {
  console.error(`error: ${text}, and this is ${process.versions.node}. Get a newer one from https://nodejs.org.`);
  process.exit(1);
}
