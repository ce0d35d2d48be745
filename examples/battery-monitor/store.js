// Keeps one value in IndexedDB, which a worker can reach and a reload does not clear.

export const DATABASE = "battery-monitor";

const resultOf = (request) =>
  new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });

export async function openStore() {
  const opening = indexedDB.open(DATABASE);
  opening.onupgradeneeded = () => opening.result.createObjectStore("runs");
  const database = await resultOf(opening);
  const runs = (mode) => database.transaction("runs", mode).objectStore("runs");
  return {
    read: () => resultOf(runs("readonly").get("cell")),
    write: (bytes) => resultOf(runs("readwrite").put(bytes, "cell")),
  };
}
