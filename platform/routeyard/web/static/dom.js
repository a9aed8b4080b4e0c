// Builds elements. Whatever comes from a user is set as text, never as markup.

let lastId = 0;

// Names with a hyphen, `role` and `list` are attributes. The others are properties.
export function h(tag, properties = {}, ...children) {
  const element = document.createElement(tag);
  element.append(...children.flat().filter((child) => child || child === 0));
  for (const [name, value] of Object.entries(properties)) {
    if (name.includes("-") || name === "role" || name === "list") element.setAttribute(name, value);
    else element[name] = value;
  }
  return element;
}

export const newId = () => `e${++lastId}`;
export const hint = (...text) => h("p", { className: "hint" }, ...text);
export const row = (...children) => h("div", { className: "row" }, ...children);
export const fields = (...children) => h("div", { className: "row top" }, ...children);
export const heading = (text, tag = "h1") => h(tag, { tabIndex: -1 }, text);
export const failureNote = () => h("p", { className: "note bad", role: "alert", hidden: true });
export const button = (text, onclick, className = "") => h("button", { type: "button", className, onclick }, text);
export const figure = (value) => value.toLocaleString("en", { maximumFractionDigits: 2 });
export const counted = (count, noun) => `${figure(count)} ${noun}${count === 1 ? "" : "s"}`;
export const moment = (iso) => new Date(iso).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
export const capitalised = (text) => text.replace(/^./, (first) => first.toUpperCase());

export function say(element, text) {
  if (element.textContent !== (text ?? "")) element.textContent = text ?? "";
  element.hidden = !text;
}

// `options` are pairs of a value and its label.
export function select(options, properties = {}) {
  return h("select", properties, options.map(([value, label]) => h("option", { value }, label)));
}

export function field(label, control, help = "") {
  control.id ||= newId();
  const said = help && h("p", { className: "hint", id: newId() }, help);
  if (said) control.setAttribute("aria-describedby", said.id);
  return h("div", { className: "field" }, h("label", { htmlFor: control.id }, label), control, said);
}

export function table(columns, rows) {
  const head = h("tr", {}, columns.map((name) => h("th", { scope: "col" }, name)));
  const body = rows.map((cells) => (Array.isArray(cells) ? h("tr", {}, cells.map((cell) => h("td", {}, cell))) : cells));
  return h("table", { className: "plain-table" }, h("thead", {}, head), h("tbody", {}, body));
}

// A disabled button would lose the focus, so a busy one only says that it is.
export async function attempt(control, failure, work) {
  if (control.ariaDisabled === "true") return;
  control.ariaDisabled = "true";
  say(failure, "");
  try {
    await work();
  } catch (error) {
    say(failure, error.message);
    failure.scrollIntoView({ block: "nearest" });
  }
  control.ariaDisabled = "false";
}

export function action(text, failure, work, className = "") {
  const control = button(text, () => attempt(control, failure, work), className);
  return control;
}

// A form whose last row has `beside` and its button.
export function form(title, children, submitText, work, beside = []) {
  const submit = h("button", { className: "main" }, submitText);
  const failure = failureNote();
  const onsubmit = (event) => {
    event.preventDefault();
    attempt(submit, failure, work);
  };
  return h("form", { className: "card", onsubmit }, title, ...children, row(...beside, submit), failure);
}

export function confirmed(question, verb) {
  const keep = button("Keep it", () => dialog.close());
  const dialog = h("dialog", { "aria-label": question }, h("p", {}, question), row(keep, button(verb, () => dialog.close("yes"), "danger")));
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.onclose = () => {
      dialog.remove();
      resolve(dialog.returnValue === "yes");
    };
  });
}
