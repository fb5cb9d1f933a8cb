// Draws what update.go sends. Text goes in only as text, never as markup.
const $ = id => document.getElementById(id);
const bytes = base64 => Uint8Array.from(atob(base64 ?? ""), c => c.charCodeAt(0));
const percent = share => `${100 * share}%`;

function element(tag, children, style) {
  const made = document.createElement(tag);
  made.append(...children);
  Object.assign(made.style, style);
  return made;
}

function showTexts(from, ...ids) {
  for (const id of ids) {
    if ($(id).textContent !== from[id]) $(id).textContent = from[id];
  }
}

function showMeter(id, meter) {
  $(id).querySelector("output").textContent = meter.Reading;
  $(id).style.setProperty("--share", percent(meter.Share));
}

function showGraph(id, graph) {
  const highest = Math.max(...graph.Bars, 1);
  $(id).querySelector("output").textContent = graph.Reading;
  const bars = graph.Bars.map(bar => element("i", [], {height: percent(bar / highest)}));
  $(id).querySelector("div").replaceChildren(...bars);
}

// As the station last sent them.
let palettes;
let head;
let stamp = 0;

function showHead() {
  showTexts(head, "State", "Parties", "Advice");
  document.title = `${head.State} · ${head.Parties}`;
  $("State").classList.toggle("on", head.Online);
  for (const lamp of ["Keyed", "Busy", "Host"]) $(lamp).classList.toggle("on", head[lamp]);
  const labels = head.Scale.map(tick => element("span", [tick.Label], {left: percent(tick.Across)}));
  $("scale").replaceChildren(...labels);
  Object.assign($("band").style, {left: percent(head.Edges[0]), right: percent(1 - head.Edges[1])});
  $("band").className = head.Busy ? "busy" : "";
  showDrive();
}

function addRow(row) {
  const canvas = $("waterfall");
  const pen = canvas.getContext("2d");
  const palette = head.Sending ? palettes.Sent : palettes.Heard;
  if (canvas.width !== row.length) canvas.width = row.length;
  const pixels = Uint32Array.from(row, place => palette[place]);
  pen.drawImage(canvas, 0, 1);
  pen.putImageData(new ImageData(new Uint8ClampedArray(pixels.buffer), row.length), 0, 0);
}

function showPlot(points, good) {
  const pen = $("plot").getContext("2d");
  pen.globalAlpha = 1;
  pen.clearRect(0, 0, 256, 256);
  pen.fillStyle = "#394152";
  pen.fillRect(127, 0, 2, 256);
  pen.fillRect(0, 127, 256, 2);
  pen.fillStyle = good ? "#8cf5b4" : "#ff8c78";
  pen.globalAlpha = Math.min(1, 18 / Math.sqrt(points.length)); // so that density shows
  for (let i = 0; i < points.length; i += 2) pen.fillRect(points[i] - 2, points[i + 1] - 2, 4, 4);
}

function showDetail(detail) {
  showTexts(detail, "SNR", "Offset", "Clock", "Turnaround", "Heard", "Sent");
  $("Heard").className = detail.Verdict;
  for (const id of ["Quality", "Queue"]) showMeter(id, detail[id]);
  showGraph("Throughput", detail.Throughput);
  if (detail.Plot) showPlot(bytes(detail.Plot.Points), detail.Plot.Good);
  $("fast").hidden = !detail.Fast;
  if (detail.Fast) {
    showTexts(detail.Fast, "Rate", "Good", "Repeated");
    showGraph("Band", detail.Fast.Band);
  }
  $("lines").replaceChildren(...detail.Lines.map(line => element("p", [line])));
  const tableRow = cells => element("tr", cells.map(cell => element("td", [cell])));
  $("frames").replaceChildren(...detail.Frames.map(tableRow));
}

function show(update) {
  stamp = update.Stamp;
  if (update.Palettes) {
    const colours = base64 => new Uint32Array(bytes(base64).buffer);
    palettes = {Heard: colours(update.Palettes.Heard), Sent: colours(update.Palettes.Sent)};
  }
  if (update.Head) {
    head = update.Head;
    showHead();
  }
  if (update.Detail) showDetail(update.Detail);
  showMeter("Input", update.Input);
  $("Input").classList.toggle("fine", update.InputFine);
  for (const row of update.Rows ?? []) addRow(bytes(row));
}

// A phone can lose its network without a word, so silence counts as a lost connection.
const silence = 4000; // ms
const retry = 1500; // ms from an error to the next try
let events;
let timer;

function showTrouble(why) {
  document.body.classList.toggle("lost", why !== "");
  if ($("trouble").textContent !== why) $("trouble").textContent = why;
}

function expect(within) {
  clearTimeout(timer);
  timer = setTimeout(() => {
    showTrouble("The station does not answer, or too many browsers are watching it. Trying again…");
    watch();
  }, within);
}

function watch() {
  events?.close();
  clearTimeout(timer);
  if (document.hidden) return showTrouble("Reaching the station…"); // so that the station does no work for it
  events = new EventSource("events");
  events.onmessage = message => {
    showTrouble("");
    expect(silence);
    show(JSON.parse(message.data));
  };
  events.onerror = () => {
    events.close();
    expect(retry);
  };
  expect(silence);
}

async function command(what, body) {
  try {
    const headers = {"Heaviside-Stamp": stamp};
    const reply = await fetch(`do/${what}`, {method: "POST", body, headers, signal: AbortSignal.timeout?.(silence)});
    $("fault").textContent = await reply.text();
  } catch {
    $("fault").textContent = "The station did not answer that.";
  }
}

// Levels go one at a time, so that none overtakes another, and only the newest waits.
let held = false;
let sending = false;
let waiting = null;

function showDrive() {
  const operatorHasIt = held || sending;
  if (head && !operatorHasIt) $("drive").value = head.Drive;
  $("level").textContent = `${$("drive").value}%`;
}

async function sendDrive(what, level) {
  waiting = [what, level];
  if (sending) return showDrive();
  sending = true;
  showDrive();
  while (waiting) {
    const next = waiting;
    waiting = null;
    await command(...next);
  }
  sending = false;
  if ($("fault").textContent || touch?.cancelled) showDrive(); // back to what the station has
}

// A finger moves the slider as soon as it lands, even if it is only starting to scroll.
// So nothing is sent until it has moved sideways or been lifted, and a cancelled touch is undone.
const leastDrag = 8; // CSS pixels
let touch = null;

function moveDrive(event) {
  if (touch?.cancelled) return showDrive();
  held = event.type === "input";
  if (!held) sendDrive("drive", $("drive").value);
  else if (!touch || touch.dragging) sendDrive("try-drive", $("drive").value);
}

function cancelTouch() {
  if (!touch || touch.cancelled) return;
  touch.cancelled = true;
  held = false;
  $("drive").value = touch.level;
  if (touch.dragging) sendDrive("try-drive", touch.level);
  else showDrive();
}

$("drive").oninput = moveDrive;
$("drive").onchange = moveDrive;
$("drive").onkeydown = () => { touch = null; };
$("drive").onpointerdown = event => {
  touch = event.pointerType === "mouse" ? null : {x: event.clientX, y: event.clientY, level: head?.Drive};
};
$("drive").onpointermove = event => {
  if (!touch || touch.dragging || touch.cancelled) return;
  const across = Math.abs(event.clientX - touch.x);
  const down = Math.abs(event.clientY - touch.y);
  const isScrolling = down > leastDrag && down > across;
  if (isScrolling) cancelTouch();
  else touch.dragging = across > leastDrag;
};
$("drive").onpointercancel = cancelTouch;
$("drive").addEventListener("touchcancel", cancelTouch);
$("drive").onpointerup = () => { held = false; }; // there is no change event if it is let go where it began
for (const what of ["two-tone", "id", "abort"]) $(what).onclick = () => command(what);
document.addEventListener("visibilitychange", watch);
showPlot([]);
watch();
