// The clipboard is closed to pages on plain HTTP, so there the text is offered for copying by hand.
async function copy(button, text) {
  const label = button.textContent;
  try {
    await navigator.clipboard.writeText(text);
  } catch {
    window.prompt(label, text);
    return;
  }
  button.textContent = button.dataset.copied;
  button.disabled = true;
  setTimeout(() => Object.assign(button, { textContent: label, disabled: false }), 1200);
}

// Where the system has no share sheet, the message is copied, to be pasted into a chat.
async function share(button, text) {
  try {
    await navigator.share({ text });
  } catch (error) {
    if (error.name !== "AbortError") copy(button, text);
  }
}

document.addEventListener("click", ({ target }) => {
  if (target.dataset.copy) copy(target, target.dataset.copy);
  if (target.dataset.share) share(target, target.dataset.share);
  if ("print" in target.dataset) window.print();
  if ("menu" in target.dataset) target.ariaExpanded = document.getElementById("menu").classList.toggle("open");
  if (target.dataset.language) {
    document.cookie = `language=${target.dataset.language}; path=/; max-age=31536000; samesite=lax`;
    window.location.replace(window.location.pathname + window.location.search);
  }
});

document.addEventListener("change", ({ target }) => {
  if ("submits" in target.dataset) target.form.submit();
});

document.addEventListener("submit", (event) => {
  const question = event.target.dataset.confirm;
  if (question && !window.confirm(question)) event.preventDefault();
});

// So that reloading the page that shows a new token does not make another.
const shownOnce = document.querySelector("[data-address]");
if (shownOnce) window.history.replaceState(null, "", shownOnce.dataset.address);

// The dashboard keeps its date in the address. Going back to it from here returns to the same day.
if (document.getElementById("menu")) {
  const from = document.referrer ? new URL(document.referrer) : null;
  if (from?.origin === location.origin && !/^\/(admin|help)/.test(from.pathname)) {
    const kept = [...from.searchParams].filter(([key]) => ["scenario", "publication", "district", "date"].includes(key));
    sessionStorage.setItem("dashboard", new URLSearchParams(kept));
  }
  for (const link of document.querySelectorAll("#menu nav a")) link.search = sessionStorage.getItem("dashboard") ?? "";
}
