// Leaving one of the Energy page's forms with something typed in it asks first.
(function () {
  function edited({ target }) {
    if (target.closest?.(".energy-form") && !target.closest(".addressed, [type=file]")) document.body.classList.add("edited");
  }
  addEventListener("input", edited, true);
  addEventListener("click", (event) => event.target.closest?.("[id*=energy-remove]") && edited(event), true);
})();
