// Keeps the answer to a click on the screen. Streamlit itself leaves the page scrolled as it was.
// Another page, or a notice of a save, is shown from the top. A notice below a pressed button is scrolled into view.
if (!window.pilebookInView) {
  window.pilebookInView = true;
  const NEAR_PX = 250;
  let path = location.pathname;
  let flash = null;
  let pressed = null;
  addEventListener("click", (event) => (pressed = event.target.closest("button")), true);
  new MutationObserver((changes) => {
    const main = document.querySelector("[data-testid=stMain]");
    const latest = main?.querySelector("[data-flash]")?.dataset.flash ?? flash;
    if (location.pathname !== path || latest !== flash) {
      [path, flash, pressed] = [location.pathname, latest, null];
      main?.scrollTo(0, 0);
    }
    if (!pressed?.isConnected) return;
    for (const added of changes.flatMap((change) => [...change.addedNodes])) {
      const notice = added.querySelector?.(".notice");
      const gap = notice ? notice.getBoundingClientRect().top - pressed.getBoundingClientRect().bottom : -1;
      if (gap >= 0 && NEAR_PX > gap) notice.scrollIntoView({ block: "nearest" });
    }
  }).observe(document.body, { childList: true, subtree: true });
}
