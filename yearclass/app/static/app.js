// Forms are posted from here, so that a refusal leaves the page, and what was typed, as it is.
const progress = document.querySelector("#progress");
let polling;

function showProgress() {
  clearInterval(polling);
  polling = setInterval(async () => {
    const answer = await fetch("/progress").then(response => response.json()).catch(() => ({}));
    progress.textContent = `${answer.step || "Working"}…`;
    progress.hidden = !polling;
  }, 400);
}

function hideProgress() {
  clearInterval(polling);
  polling = undefined;
  progress.hidden = true;
}

function tell(form, text) {
  document.querySelector("#told")?.remove();
  const told = Object.assign(document.createElement("p"), { id: "told", className: "problem", textContent: text });
  told.setAttribute("role", "alert");
  (form.closest(".scrolls, table") ?? form).after(told);
  told.scrollIntoView({ block: "nearest" });
  return told;
}

async function post(form, body) {
  if (polling) return;
  showProgress();
  const gone = { error: "The app does not answer. If its window was closed, start it again." };
  const answer = await fetch(form.action, { method: "POST", body }).then(response => response.json()).catch(() => gone);
  if (answer.go) return location.assign(answer.go);
  hideProgress();
  const told = tell(form, `${answer.error} `);
  const offer = (textContent, name) => {
    const button = Object.assign(document.createElement("button"), { textContent });
    button.addEventListener("click", () => { body.set(name, ""); post(form, body); });
    told.append(button);
    button.focus();
  };
  if (answer.exists) offer("Replace it", "overwrite");
  if (answer.may_set_aside) offer("Answer, and set those rows aside", "skip_invalid");
}

// A table's columns are fetched only when an answer needs them, since its file must be read. Failing that, one is typed.
async function offerChoices(input) {
  const answer = await fetch(input.dataset.choices).then(response => response.json()).catch(() => ({}));
  if (!answer.choices?.length || input.value) return;
  const select = Object.assign(document.createElement("select"), { name: input.name });
  select.append(new Option("Choose…", ""), ...answer.choices.map(choice => new Option(choice, choice)));
  input.replaceWith(select);
}

document.addEventListener("submit", event => {
  if (event.target.method !== "post") return showProgress();
  event.preventDefault();
  post(event.target, new FormData(event.target));
});
document.addEventListener("click", event => {
  const link = event.target.closest("a[href^='/']:not([download], [data-download])");
  if (link && !(event.ctrlKey || event.metaKey || event.shiftKey)) showProgress();
});
addEventListener("pageshow", hideProgress);

document.addEventListener("change", ({ target }) => {
  if (target.matches("[data-submits], [type=file]")) target.form.requestSubmit();
  if (target.type === "file") target.value = "";  // so that the same file, once corrected, can be chosen again
  if (target.type === "radio") target.closest(".option")?.querySelectorAll("[data-choices]").forEach(offerChoices);
  if (target.matches(".card [name^=field]")) {
    const units = JSON.parse(target.form.dataset.units)[target.value] ?? [];
    target.nextElementSibling.replaceChildren(new Option("as its header says", ""), ...units.map(unit => new Option(unit)));
    if (!units.length) target.nextElementSibling.replaceChildren();
  }
});

const drop = document.querySelector("#drop");
if (drop) {
  document.addEventListener("dragover", event => { event.preventDefault(); drop.classList.add("over"); });
  document.addEventListener("dragleave", () => drop.classList.remove("over"));
  document.addEventListener("drop", event => {
    event.preventDefault();
    drop.classList.remove("over");
    const body = new FormData();
    for (const file of event.dataTransfer.files) body.append("files", file);
    post(drop, body);
  });
}
