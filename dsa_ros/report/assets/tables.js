// The lists of violations and interventions, a page at a time.

const PAGE = 12; // rows

function make(tag, text, properties = {}) {
  return Object.assign(document.createElement(tag), { textContent: text }, properties);
}

/** Rows start with their time; `cells` gives the rest as text or elements. */
function showTable(id, rows, cells, first = 0) {
  const section = element(id), last = Math.min(first + PAGE, rows.length);
  section.querySelector("tbody").replaceChildren(...rows.slice(first, last).map((row) => {
    const jump = () => {
      seek(row[0]);
      element("replay").scrollIntoView({ behavior: "smooth", block: "nearest" });
    };
    const line = make("tr", "");
    for (const cell of [make("button", `${row[0].toFixed(2)} s`, { onclick: jump }), ...cells(row)]) {
      line.insertCell().append(cell);
    }
    return line;
  }));
  const turn = (text, to, disabled) =>
    make("button", text, { disabled, onclick: () => showTable(id, rows, cells, to) });
  const buttons = [
    turn("Earlier", Math.max(first - PAGE, 0), first === 0),
    turn("Later", last, last === rows.length),
    make("button", "At the cursor", { onclick: () => showTable(id, rows, cells, rowAt(rows)) }),
  ];
  section.querySelector("nav").replaceChildren(
    rows.length ? `${first + 1}–${last} of ${rows.length.toLocaleString("en")} ` : "none",
    ...(rows.length > PAGE ? buttons : []),
  );
}

/** The last row that began by the time shown. */
function rowAt(rows) {
  return Math.max(rows.filter(([time]) => time <= view.time).length - 1, 0);
}

function legend(actions) {
  const keys = make("span", "");
  for (const mode of actions) {
    const text = mode === "BC" ? "baseline " : "stopped ";
    keys.append(make("span", text, { className: `key ${mode.toLowerCase()}` }));
  }
  return keys;
}

function showTables() {
  const chosen = (...names) => view.focus < 0 || names.includes(data.names[view.focus]);
  element("violations").hidden = !data.violations.length;
  showTable(
    "violations",
    data.violations.filter(([, robot, other]) => chosen(robot, other)),
    ([, robot, other]) => [robot, other],
  );
  showTable(
    "interventions",
    data.interventions.filter(([, robot]) => chosen(robot)),
    ([, robot, duration, actions, causes]) => [
      robot,
      `${duration.toFixed(2)} s`,
      legend(actions),
      causes.map((cause) => data.causes[cause]).join("; "),
    ],
  );
}
