// The files that the user has brought, and what each is taken to be.

import { byId, html, removeButton } from "./dom.js";

const ROLES = {
  flow: "Flows",
  distance: "Distances",
  coordinates: "Coordinates",
  cost: "Costs",
  solution: "Today's layout",
  problem: "Whole problem",
};
const HINTS = [
  ["solution", /\.sln$/],
  ["problem", /\.(json|dat)$/],
  ["flow", /flow|from.?to|^f\./],
  ["distance", /dist|^d\./],
  ["cost", /cost|^c\./],
  ["solution", /current|today|layout\.csv/],
  ["coordinates", /coord|position|location|bays|xy/],
  ["problem", /\.xlsx$/],
];

let files = [];
let onChange;

const has = (role) => files.some((each) => each.role === role);

function add(added) {
  for (const file of added) {
    const hinted = HINTS.find(([, hint]) => hint.test(file.name.toLowerCase()))?.[0];
    const role = hinted ?? (has("flow") ? "distance" : "flow");
    const isReplaced = (old) =>
      old.role === role || (role !== "solution" && [role, old.role].includes("problem") && !added.includes(old.file));
    files = [...files.filter((old) => !isReplaced(old)), { file, role }];
  }
  changed();
}

function changed() {
  show();
  onChange();
}

function show() {
  byId("reading").hidden = files.length === 0;
  byId("file-list").replaceChildren(
    ...files.map((entry) => {
      const options = Object.entries(ROLES).map(([value, text]) => html("option", { value }, text));
      const role = html("select", { "aria-label": `What ${entry.file.name} holds` }, ...options);
      role.value = entry.role;
      role.addEventListener("change", () => {
        entry.role = role.value;
        onChange();
      });
      const remove = removeButton(`Remove ${entry.file.name}`, () => {
        files = files.filter((each) => each !== entry);
        changed();
      });
      return html("li", {}, html("span", {}, entry.file.name), role, remove);
    }),
  );
}

function pastedFile(text) {
  if (text.trimStart().startsWith("{")) return new File([text], "pasted.json");
  if (/^\s*\d+ *\r?\n/.test(text)) return new File([text], "pasted.dat");
  const isPoints = /(^|[\t,;])x[\t,;]y\b/im.test(text);
  return new File([text], isPoints ? "pasted coordinates" : "pasted table");
}

export function clearFiles() {
  files = [];
  show();
}

/** The upload for /import, or null while a table is missing. */
export function upload() {
  if (!has("problem") && !(has("flow") && (has("distance") || has("coordinates")))) return null;
  const form = new FormData();
  for (const { file, role } of files) form.append(role, file);
  for (const name of ["decimal", "encoding"]) {
    if (byId(name).value) form.append(name, byId(name).value);
  }
  return form;
}

export function watchFiles(listener) {
  onChange = listener;
  byId("files").addEventListener("change", ({ target }) => {
    add([...target.files]);
    target.value = "";
  });
  for (const name of ["decimal", "encoding"]) byId(name).addEventListener("change", listener);
  for (const type of ["dragover", "dragleave", "drop"]) {
    document.addEventListener(type, (event) => {
      event.preventDefault();
      byId("drop").classList.toggle("over", type === "dragover");
      if (type === "drop" && event.dataTransfer.files.length) add([...event.dataTransfer.files]);
    });
  }
  document.addEventListener("paste", ({ target, clipboardData }) => {
    if (target.matches?.("input:not([type=file]), textarea")) return;
    // Excel puts a picture of the cells on the clipboard beside their text.
    const pasted = [...clipboardData.files].filter((file) => !file.type.startsWith("image/"));
    const text = clipboardData.getData("text/plain");
    if (pasted.length || text.trim()) add(pasted.length ? pasted : [pastedFile(text)]);
  });
}
