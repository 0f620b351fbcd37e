// Streamlit's forms tell the server nothing until a button is pressed. Each `drafts.sent_form` therefore has a hidden button,
// which only adds to the draft. This presses it after a pause in typing, and at once when the form is being left.
if (!window.pilebookKeepTyped) {
  window.pilebookKeepTyped = true;
  const PAUSE_MS = 400;
  const FORM = "[data-testid=stForm]";
  const BUTTON = "[data-testid=stFormSubmitButton]";
  // A box's list of options and its calendar are drawn outside the form.
  const POP_UP = "[role=listbox], [role=option], [role=dialog]";
  let form = null;
  let timer = null;
  const forget = () => (clearTimeout(timer), (timer = null));
  const send = () => {
    if (timer !== null) form.querySelector("[class*=st-key-keep-typed] button")?.click();
    forget();
  };
  // A press while a page is being drawn could take the place of a turn to another page.
  const sendWhenIdle = () => (document.querySelector("[data-test-script-state=notRunning]") ? send() : wait());
  const wait = () => (forget(), (timer = setTimeout(sendWhenIdle, PAUSE_MS)));
  const edited = ({ target, isComposing }) => {
    if (target.closest(BUTTON)) return;
    const own = target.closest(FORM);
    if (own && own !== form) (send(), (form = own));
    if (form && (own || target.closest(POP_UP)) && !isComposing) wait();
  };
  for (const sort of ["input", "compositionend", "keyup", "click"]) addEventListener(sort, edited, true);
  addEventListener("pointerup", (event) => event.target.closest(POP_UP) && edited(event), true);
  for (const sort of ["pointerdown", "focusin"]) addEventListener(sort, ({ target }) => target.closest(`${FORM}, ${POP_UP}`) || send(), true);
  // The form's own buttons bring its values to the server too.
  addEventListener("click", ({ target }) => form?.contains(target) && target.closest(BUTTON) && forget(), true);
  addEventListener("beforeunload", send);
}
