// Sends the forms and shows the answers. Every number comes from the server.
"use strict";

const one = (selector, within = document) => within.querySelector(selector);
const all = (selector, within = document) => [...within.querySelectorAll(selector)];
const siteForm = () => one("#site-form");
const boxes = (form) => all("input[name]:not([type=hidden]), select[name], textarea[name]", form);
// The site's files by field, and the request of the design that is shown.
const files = new Map();
let designed = null;
// The running request of each part of the page.
const running = new Map();

function filled(form) {
  const data = new FormData(form);
  if (form === siteForm()) files.forEach((file, name) => data.append(name, file));
  return data;
}

// Forget a part's answer, and any that is still on its way: it belongs to other inputs.
function clear(part) {
  running.get(part)?.abort();
  all(":scope > .answer, :scope > .status, :scope > .error", part).forEach((each) => each.replaceChildren());
  if (part === siteForm()) one("#downloads").hidden = true;
}

function showErrors(form, errors) {
  const places = all(".error", form);
  const shown = Object.entries(errors).map(([name, message]) => {
    const place = places.find((each) => each.dataset.for === name) ?? one(":scope > .error", form);
    place.textContent = message;
    one("[name]", place.closest(".field") ?? place)?.setAttribute("aria-invalid", "true");
    for (let fold = place.closest("details"); fold; fold = fold.parentNode.closest("details")) fold.open = true;
    return place;
  });
  shown[0]?.scrollIntoView({ block: "center" });
}

function clearErrors(within) {
  all(".error", within).forEach((each) => each.replaceChildren());
  all("[aria-invalid]", within).forEach((each) => each.removeAttribute("aria-invalid"));
}

// The answer to an action, or null. Its progress is shown in the part, and errors in its form.
async function ask(part, action, data) {
  running.get(part)?.abort();
  const request = new AbortController();
  const status = one(":scope > .status", part);
  running.set(part, request);
  clearErrors(part);
  status.textContent = " ";
  let answer = { errors: { "": document.body.dataset.lost } };
  try {
    const address = `/${action}?lang=${document.documentElement.lang}`;
    const response = await fetch(address, { method: "POST", body: data, signal: request.signal });
    const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
    let rest = "";
    for (let read = await reader.read(); !read.done; read = await reader.read()) {
      const lines = read.value.split("\n");
      lines[0] = rest + lines[0];
      rest = lines.pop();
      for (const line of lines.map((each) => JSON.parse(each))) {
        if (line.progress) status.textContent = line.progress;
        else answer = line;
      }
    }
  } catch {
    // The answer stays that the program is lost.
  }
  if (request.signal.aborted) return null;
  status.textContent = "";
  if (answer.errors) showErrors(part.closest("form"), answer.errors);
  return answer.errors ? null : answer;
}

const bytesOf = (answer) => Uint8Array.from(atob(answer.base64), (letter) => letter.charCodeAt(0));

function download(answer) {
  if (!answer) return;
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([bytesOf(answer)]));
  link.download = answer.name;
  link.click();
}

// The server has escaped all of the user's text in these fragments.
async function show(part, action, data) {
  clear(part);
  const answer = await ask(part, action, data);
  if (answer) one(":scope > .answer", part).innerHTML = answer.html;
  return answer;
}

async function design(search) {
  const form = siteForm();
  const data = filled(form);
  data.set("search", search);
  clear(form);
  const answer = await ask(form, "report", data);
  if (!answer) return;
  const report = new DOMParser().parseFromString(new TextDecoder().decode(bytesOf(answer)), "text/html");
  one("#summary .warning", report)?.replaceWith(one("#warnings .warning", report));
  one(":scope > .answer", form).append(one("#summary", report));
  designed = data;
  one("#downloads").hidden = false;
  one("#downloads").scrollIntoView({ block: "start" });
}

async function readGauge() {
  const read = await show(one("#gauge"), "read_gauge", filled(siteForm()));
  if (!read && files.has("flow.file") && one("#gauge .error:not(:empty)")) one("#gauge details").open = true;
}

function changed(form) {
  clear(form);
  all("details", form).forEach((fold) => fold.classList.toggle("filled", boxes(fold).some((box) => box.value)));
}

function fill(form, texts) {
  for (const box of boxes(form)) {
    const text = texts[box.name] ?? "";
    // A name that the list lacks is kept, for the server to judge.
    if (box.options && ![...box.options].some((each) => each.value === text)) box.add(new Option(text, text));
    box.value = text;
  }
  changed(form);
}

async function setFile(name, file) {
  const box = siteForm().elements[name];
  // A copy, because a browser refuses to send a file that has been saved again since.
  if (file) files.set(name, new Blob([await file.arrayBuffer()]));
  else files.delete(name);
  // An opened site file keeps the folder that it names.
  if (box.value.split(/[\\/]/).pop() !== file?.name) box.value = file?.name ?? "";
  clearErrors(box.closest(".field"));
  changed(siteForm());
  if (name === "flow.file") readGauge();
}

async function openSite(file) {
  const data = new FormData();
  data.append("site", file);
  const answer = await ask(siteForm(), "open_site", data);
  if (!answer) return;
  files.clear();
  fill(siteForm(), answer.texts);
  readGauge();
}

const showTable = () => show(one("#table-form"), "table", filled(one("#table-form")));

function showPanel(name) {
  all("main > section").forEach((panel) => (panel.hidden = panel.id !== name));
  all("[data-panel]").forEach((button) => button.setAttribute("aria-pressed", button.dataset.panel === name));
  if (name === "tables") showTable();
}

// The page is replaced in place, so that what was typed and dropped is kept.
async function speak(code) {
  const response = await fetch(`/?lang=${code}`);
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  const typed = all("form").map((form) => [form.id, Object.fromEntries(new FormData(form))]);
  const panel = one("main > section:not([hidden])").id;
  running.forEach((request) => request.abort());
  document.title = page.title;
  document.documentElement.lang = code;
  document.body.replaceWith(page.body);
  history.replaceState(null, "", `/?lang=${code}`);
  typed.forEach(([id, texts]) => fill(document.getElementById(id), texts));
  showPanel(panel);
  readGauge();
}

document.addEventListener("click", async ({ target }) => {
  const { language, panel, choose, remove, save, ending } = target.dataset;
  if (language) speak(language);
  if (panel) showPanel(panel);
  if (choose !== undefined) one("input[type=file]", target.parentNode).click();
  if (remove) setFile(remove, null);
  if (save !== undefined) download(await ask(siteForm(), "save_site", new FormData(siteForm())));
  if (ending) {
    designed.set("ending", ending);
    download(await ask(siteForm(), "report", designed));
  }
});

document.addEventListener("submit", async (event) => {
  event.preventDefault();
  const form = event.target;
  if (form === siteForm()) design(event.submitter?.value ?? "optimum");
  else if (form.dataset.action === "bundle") download(await ask(form, "bundle", filled(form)));
  else show(form, form.dataset.action, filled(form));
});

document.addEventListener("input", ({ target }) => target.name && changed(target.form));

document.addEventListener("change", async ({ target }) => {
  if (target.type === "file" && target.files.length) {
    await (target.id === "site-file" ? openSite(target.files[0]) : setFile(target.dataset.name, target.files[0]));
    target.value = "";
  } else if (target.closest("#gauge")) readGauge();
  else if (target.name === "table") showTable();
});

// A file dropped beside the boxes is the gauge file or a site file. The browser would open it instead.
document.addEventListener("dragover", (event) => event.preventDefault());
document.addEventListener("drop", (event) => {
  const [file] = event.dataTransfer.files;
  if (!file) return;
  event.preventDefault();
  showPanel("site");
  const box = event.target.closest(".file");
  if (/\.toml$/i.test(file.name)) openSite(file);
  else setFile(box ? one("input[type=file]", box).dataset.name : "flow.file", file);
});
