// Draws status.json once a second. All that comes from there is set as text, never as markup.
"use strict";

const POLL_MILLIS = 1000;
const PATIENCE_MILLIS = 5000;
const SHORTEST_SPAN_MILLIS = 10_000;
const LONGEST_SPAN_MILLIS = 120_000;
const TONES = {
  serving: "good", "read-only": "warn", down: "bad",
  primary: "lead", mirror: "good", damaged: "bad",
};
const DURABLE_MEDIA = ["disk", "fsdax", "devdax"];

/** The chart's points: {at, rate, epoch}, with an epoch only where a new one began. */
let points = [];
let previous = null;

const byId = (id) => document.getElementById(id);
const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);
const fill = (id, children) => byId(id).replaceChildren(...children);
const quiet = (text) => element("div", "quiet", text);
const badge = (word) => element("span", `badge ${TONES[word] ?? "warn"}`, word);

function element(tag, classes, ...children) {
  const made = document.createElement(tag);
  made.className = classes;
  made.append(...children);
  return made;
}

function shape(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  Object.entries(attributes).forEach(([name, value]) => made.setAttribute(name, value));
  made.append(...children);
  return made;
}

function bytes(count) {
  if (count === undefined) return "–";
  const units = ["B", "KiB", "MiB", "GiB", "TiB"];
  const power = Math.min(units.length - 1, Math.floor(Math.log2(Math.max(1, count)) / 10));
  const scaled = count / 1024 ** power;
  return `${Number(scaled.toFixed(power > 0 && scaled < 100 ? 1 : 0))} ${units[power]}`;
}

const highest = (partition, field) => Math.max(0, ...partition.copies.map((c) => c[field] ?? 0));
const lagOf = (partition, copy) =>
  copy.tail === undefined ? undefined : Math.max(0, highest(partition, "committed") - copy.tail);

/** Log positions go on through a failover, so their difference is the throughput on any node. */
function sample(status) {
  const at = status.sampledAt;
  if (at === previous?.at) return;
  const now = status.partitions.map((p) => ({ epoch: p.epoch, end: highest(p, "committed") }));
  if (previous?.cluster === status.cluster && at > previous.at) {
    const before = previous.partitions;
    const grown = sum(now.map((p, i) => (before[i].end > 0 ? Math.max(0, p.end - before[i].end) : 0)));
    const epoch = now.find((p, i) => p.epoch !== before[i].epoch)?.epoch;
    points.push({ at, rate: (1000 * grown) / (at - previous.at), epoch });
    points = points.filter((point) => at - point.at <= LONGEST_SPAN_MILLIS);
  } else {
    points = [];
  }
  previous = { at, cluster: status.cluster, partitions: now };
}

function drawChart() {
  const [left, right, top, bottom] = [66, 708, 18, 198];
  const end = points.at(-1)?.at ?? 0;
  const span = Math.max(SHORTEST_SPAN_MILLIS, end - (points[0]?.at ?? 0));
  const ceiling = 2 ** Math.ceil(Math.log2(Math.max(1024, ...points.map((p) => p.rate))));
  const x = (at) => right - ((end - at) / span) * (right - left);
  const y = (rate) => bottom - (rate / ceiling) * (bottom - top);
  const label = (text, attributes) => shape("text", { "text-anchor": "end", ...attributes }, text);
  const parts = [0, 0.25, 0.5, 0.75, 1].map((share) => share * ceiling).flatMap((rate) => [
    shape("line", { class: "grid", x1: left, x2: right, y1: y(rate), y2: y(rate) }),
    label(bytes(rate), { x: left - 8, y: y(rate) + 4 }),
  ]);
  parts.push(
    label(`${Math.round(span / 1000)} s ago`, { x: left, y: 216, "text-anchor": "start" }),
    label("now", { x: right, y: 216 }));
  if (points.length > 1) {
    const curve = points.map((p) => `${x(p.at)},${y(p.rate)}`).join(" ");
    parts.push(
      shape("polygon", { class: "area", points: `${x(points[0].at)},${bottom} ${curve} ${right},${bottom}` }),
      shape("polyline", { class: "curve", points: curve }));
  }
  for (const { at, epoch } of points.filter((p) => p.epoch)) {
    parts.push(
      shape("line", { class: "epoch", x1: x(at), x2: x(at), y1: 4, y2: bottom }),
      label(`epoch ${epoch}`, { class: "epoch", x: x(at) - 5, y: 12 }));
  }
  fill("chart", parts);
}

function drawTiles({ nodes, partitions }) {
  const up = nodes.filter((node) => node.up).length;
  const lags = partitions.flatMap((p) => p.copies.map((copy) => lagOf(p, copy) ?? 0));
  const tile = (title, figure, tone = "") =>
    element("div", `card ${tone}`, quiet(title), element("strong", "", figure));
  fill("tiles", [
    tile("Throughput", points.length > 0 ? `${bytes(points.at(-1).rate)}/s` : "–"),
    tile("Nodes up", `${up} of ${nodes.length}`, up < nodes.length ? "warn" : ""),
    tile("Largest mirror lag", bytes(Math.max(0, ...lags))),
    tile("Space used, in one copy", bytes(sum(partitions.map((p) => highest(p, "usedBytes"))))),
  ]);
}

function drawNodes({ nodes, partitions }) {
  fill("nodes", nodes.map((node) => {
    const roles = partitions.flatMap((p) => p.copies).filter((c) => c.node === node.id).map((c) => c.role);
    const role = !node.up ? "down" : ["damaged", "primary"].find((r) => roles.includes(r)) ?? roles[0] ?? "spare";
    const sick = node.up && node.problem;
    const card = element("div", `card ${sick ? "warn" : TONES[role] ?? "warn"}`,
      element("h2", "", element("span", "", node.id), badge(role)),
      quiet(`${node.address} · started as ${node.kind}${node.release ? ` · ${node.release}` : ""}`));
    if (sick) card.append(element("p", "", node.problem));
    card.title = node.problem;
    return card;
  }));
}

function space({ usedBytes, limitBytes }) {
  if (usedBytes === undefined) return ["–"];
  const used = element("div", usedBytes > 0.85 * limitBytes ? "bad" : "lead");
  used.style.width = `${Math.min(100, (100 * usedBytes) / limitBytes)}%`;
  return [quiet(`${bytes(usedBytes)} of ${bytes(limitBytes)}`), element("div", "bar", used)];
}

const mediumWarning = ({ medium }) =>
  medium === undefined || DURABLE_MEDIA.includes(medium) ? [] : [badge(`${medium} (not durable)`)];

function drawPartitions({ partitions }) {
  fill("copies", partitions.flatMap((partition) => partition.members.map((node, row) => {
    const copy = partition.copies.find((c) => c.node === node) ?? { role: "down" };
    const figures = [copy.epoch ?? "–", ...[lagOf(partition, copy), copy.foldLagBytes, copy.replayLagBytes].map(bytes)];
    const heading = element("td", "", element("b", "", partition.id), badge(partition.state));
    heading.rowSpan = partition.members.length;
    return element("tr", "",
      ...(row === 0 ? [heading] : []),
      element("td", "", node),
      element("td", "", badge(copy.role), quiet(copy.note ?? "")),
      element("td", "", partition.inSync.includes(node) ? "yes" : "no"),
      ...figures.map((figure) => element("td", "number", figure)),
      element("td", "", ...space(copy), ...mediumWarning(copy)));
  })));
}

function drawChanges({ partitions }) {
  const changes = partitions
    .flatMap((p) => p.changes.map((change) => ({ ...change, partition: p.id, time: new Date(change.time) })))
    .reverse()
    .sort((a, b) => b.time - a.time)
    .map(({ what, time, partition, epoch }) =>
      element("li", what.includes("took over") ? "warn" : "", what,
        quiet(`${time.toLocaleString()} · partition ${partition}, epoch ${epoch}`)));
  fill("changes", changes.length > 0 ? changes : [element("li", "quiet", "None so far.")]);
}

function verdictOf({ partitions, copies, problem, notReady }) {
  if (!partitions) return problem || notReady ? [notReady || "unknown", "warn"] : ["running", "good"];
  const state = ["down", "read-only"].find((bad) => partitions.some((p) => p.state === bad));
  if (state) return [state, TONES[state]];
  const short = partitions.some((p) => p.copies.filter((c) => p.inSync.includes(c.node)).length < copies);
  return short ? ["serving, short of copies", "warn"] : ["healthy", "good"];
}

function announce([word, tone], problem) {
  byId("verdict").textContent = word;
  byId("verdict").className = `badge ${tone}`;
  byId("problem").textContent = problem ?? "";
  byId("problem").hidden = !problem;
  document.body.classList.toggle("stale", Boolean(problem));
  document.title = `AsymKV: ${word}`;
}

function draw(status) {
  announce(verdictOf(status), status.problem);
  byId("about").textContent =
    `${status.cluster ? `Store ${status.cluster}, as` : "As"} seen by the ${status.daemon} at ${location.host}`;
  if (status.partitions) {
    byId("cluster").hidden = false;
    sample(status);
    [drawTiles, drawChart, drawChanges, drawNodes, drawPartitions].forEach((part) => part(status));
  }
  if (status.tables) {
    const { tables, tableCount } = status;
    byId("catalog").hidden = false;
    byId("table-count").textContent = tables.length < tableCount ? `${tables.length} of ${tableCount}` : tableCount;
    fill("tables", tables.map(({ name, kind }) => element("li", "", name, element("span", "quiet", kind))));
  }
}

async function poll() {
  const pause = new Promise((resolve) => setTimeout(resolve, POLL_MILLIS));
  const status = await fetch("status.json", { signal: AbortSignal.timeout(PATIENCE_MILLIS) })
    .then((response) => response.json())
    .catch(() => null);
  pause.then(poll);
  if (status) {
    draw(status);
  } else {
    announce(["unreachable", "bad"], "This daemon does not answer. Another one's page may show why.");
  }
}

poll();
