// Send files to sizemort, one lot after another.
let uploads = Promise.resolve();

// `files` holds pairs of a path and a file.
function upload(files) {
  const most = Number(byId("files").dataset.most), form = new FormData();
  const tooLarge = files.find(([, file]) => file.size > most);
  if (tooLarge) return act("too_large", tooLarge[0]);
  for (const [path, file] of files) form.append("file", file, path);
  uploads = uploads.then(async () => {
    byId("uploading").textContent = "Adding…";
    const answer = await fetch(`files/${visit}`, { method: "POST", body: form }).catch(() => null);
    byId("uploading").textContent = answer?.ok ? "" : "That could not be added. Try fewer files at once.";
  });
}

// List the files of a dropped file or folder.
async function filesOf(entry) {
  if (entry.isFile) return [[entry.fullPath.slice(1), await new Promise((got) => entry.file(got))]];
  const reader = entry.createReader(), found = [];
  for (let some; (some = await new Promise((got) => reader.readEntries(got))).length; ) {
    for (const one of some) found.push(...(await filesOf(one)));
  }
  return found;
}

document.addEventListener("dragover", (event) => event.preventDefault());
document.addEventListener("drop", async (event) => {
  event.preventDefault();
  const items = [...event.dataTransfer.items].filter((item) => item.kind === "file");
  const lots = items.map((item) => {
    const entry = item.webkitGetAsEntry(), file = item.getAsFile();
    return entry?.isDirectory ? filesOf(entry) : [[file.name, file]];
  });
  if (lots.length) upload((await Promise.all(lots)).flat());
});
document.addEventListener("change", ({ target }) => {
  if (!target.matches("[type=file]") || !target.files.length) return;
  upload([...target.files].map((file) => [file.webkitRelativePath || file.name, file]));
  target.value = "";
});
