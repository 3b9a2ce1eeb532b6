// Search and verdict switches. The address can preset them: report.html?q=lock&show=fail,warn
"use strict";
(() => {
  const form = document.getElementById("filter");
  const search = document.getElementById("search");
  const buttons = [...form.querySelectorAll("button")];
  const items = [...document.querySelectorAll(".item")];
  const groups = [...document.querySelectorAll("section, .topic")]
    .filter((group) => group.querySelector(".item"));
  const styles = { fail: ["fail", "error"], "not-tested": ["not-tested", "skip", "partial"] };
  const isPressed = (button) => button.getAttribute("aria-pressed") === "true";
  let texts;

  function apply() {
    texts ??= items.map((item) => item.textContent.toLowerCase());
    const words = search.value.toLowerCase().split(/\s+/).filter(Boolean);
    const wanted = buttons.filter(isPressed).flatMap((button) => styles[button.value] ?? button.value);
    const filtering = words.length > 0 || wanted.length > 0;
    items.forEach((item, index) => {
      item.hidden = !words.every((word) => texts[index].includes(word)) ||
        (wanted.length > 0 && !wanted.some((style) => item.classList.contains(style)));
    });
    for (const group of groups) {
      group.hidden = !group.querySelector(".item:not([hidden])");
      if (group.matches(".topic")) group.open = filtering;
    }
    const shown = items.filter((item) => !item.hidden).length;
    document.getElementById("matches").value = filtering ? `${shown} of ${items.length} shown` : "";
    form.classList.toggle("active", filtering);
  }

  // A link must land on its target even if that is filtered out or folded away.
  function reveal(hash) {
    const target = document.getElementById(decodeURIComponent(hash.slice(1)));
    if (target?.closest("[hidden]")) {
      search.value = "";
      for (const button of buttons) button.setAttribute("aria-pressed", "false");
      apply();
    }
    target?.closest("details")?.setAttribute("open", "");
    target?.scrollIntoView();
  }

  form.hidden = false;
  form.addEventListener("submit", (event) => event.preventDefault());
  search.addEventListener("input", apply);
  const preset = new URLSearchParams(location.search);
  search.value = preset.get("q") ?? "";
  for (const button of buttons) {
    button.setAttribute("aria-pressed", (preset.get("show") ?? "").split(",").includes(button.value));
    button.addEventListener("click", () => {
      button.setAttribute("aria-pressed", !isPressed(button));
      apply();
    });
  }
  document.addEventListener("click", (event) => {
    const link = event.target.closest("a");
    if (link) reveal(link.hash);
  });
  if (location.search) apply();
  if (location.hash) reveal(location.hash);
})();
