import { readdirSync, readFileSync } from "node:fs";
import { createServer, type Server } from "node:http";
import { extname } from "node:path";

/** The page's files, by name. */
export type Site = ReadonlyMap<string, Buffer>;

export const LOOPBACK = "127.0.0.1";

const TYPES: Readonly<Record<string, string>> = {
  ".html": "text/html",
  ".js": "text/javascript",
  ".css": "text/css",
  ".svg": "image/svg+xml",
  ".txt": "text/plain",
};

/** The build puts the page in dist/playground, beside the file that holds this code. */
export function readSite(): Site {
  const folder = new URL("playground/", import.meta.url);
  return new Map(readdirSync(folder).map((name) => [name, readFileSync(new URL(name, folder))]));
}

/** The page states its own policy, for any file host. Sent as a header, it binds the worker too. */
function policyOf(site: Site): string {
  const [, policy] = /"Content-Security-Policy"\s+content="([^"]+)"/.exec(String(site.get("index.html"))) ?? [];
  return `${policy}; frame-ancestors 'none'`;
}

/** Serves `site` on loopback. A request is looked up by name in memory, so none can reach the disk. */
export function serveSite(site: Site, port: number): Promise<Server> {
  const headers = {
    "content-security-policy": policyOf(site),
    "x-content-type-options": "nosniff",
    "cache-control": "no-cache",
  };
  const server = createServer(({ method, url = "/" }, response) => {
    const name = url.split("?")[0].slice(1) || "index.html";
    const body = site.get(name);
    if (method !== "GET" && method !== "HEAD") response.writeHead(405, { ...headers, allow: "GET, HEAD" }).end();
    else if (!body) response.writeHead(404, { ...headers, "content-type": "text/plain" }).end("Not found\n");
    else response.writeHead(200, { ...headers, "content-type": `${TYPES[extname(name)]}; charset=utf-8` }).end(body);
  });
  return new Promise((resolve, reject) => server.once("error", reject).listen(port, LOOPBACK, () => resolve(server)));
}
