// The clipboard is closed to pages on plain HTTP, so there the text is offered for copying by hand.
async function copy(button) {
  const label = button.textContent;
  try {
    await navigator.clipboard.writeText(button.dataset.copy);
  } catch {
    window.prompt(label, button.dataset.copy);
    return;
  }
  button.textContent = button.dataset.copied;
  button.disabled = true;
  setTimeout(() => Object.assign(button, { textContent: label, disabled: false }), 1200);
}

document.addEventListener("click", ({ target }) => {
  if (target.dataset.copy) copy(target);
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
