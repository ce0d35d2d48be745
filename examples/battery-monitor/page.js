import { DATABASE } from "./store.js";

const SECONDS_SHOWN = 240;
const element = (id) => document.getElementById(id);
const past = [];

function draw(id, points, now) {
  const place = ({ t, voltage }) => `${2 * (t - now + SECONDS_SHOWN)},${500 * (4.1 - voltage)}`;
  element(id).setAttribute("points", points.map(place).join(" "));
}

function show({ t, current, voltage, forecast }) {
  element("t").textContent = t;
  element("current").textContent = current.toFixed(2);
  element("voltage").textContent = voltage.toFixed(6);
  element("forecast").textContent = forecast.at(-1).voltage.toFixed(6);
  if (past.push({ t, voltage }) > SECONDS_SHOWN) past.shift();
  draw("past", past, t);
  draw("ahead", [{ t, voltage }, ...forecast], t);
}

const worker = new Worker("worker.js", { type: "module" });
worker.onmessage = ({ data }) => {
  if (data.status) element("status").textContent = data.status;
  else show(data);
};
worker.onerror = () => {
  element("status").textContent = "The worker did not load. Serve the package's whole folder, with dist built.";
};

element("reset").onclick = () => {
  worker.terminate();
  indexedDB.deleteDatabase(DATABASE).onsuccess = () => location.reload();
};
