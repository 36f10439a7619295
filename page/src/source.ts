// One of the user's files: how it arrives, the options for reading it, and what was read.

import { Activity } from "./activity.js";
import { Controls } from "./controls.js";
import { button, element, fill, setChoices } from "./dom.js";
import { Filters } from "./filters.js";
import { Grid } from "./grid.js";
import { noticeView } from "./notices.js";
import type { Reading, Sheet, Upload } from "./protocol.js";
import { fileUpload, textUpload } from "./uploads.js";

const AUTOMATIC: [string, string] = ["", "Automatic"];
const NONE: [string, string] = ["", "None"];
const TYPING_PAUSE_MILLISECONDS = 400;

/** A file that has been read. */
export interface Loaded {
  upload: Upload;
  reading: Reading;
  sheet: Sheet;
}

export class Source {
  readonly view: HTMLElement;
  /** For the caller's own pickers, beside those for the sheet and the amounts. */
  readonly pickers = element("div", { className: "fields" });
  private loaded: Loaded | undefined;
  private upload: Upload | undefined;
  private grid: Grid | undefined;
  private pending = Promise.resolve();
  private typing: number | undefined;
  private readonly controls = new Controls(() => this.read());
  private readonly filters = new Filters(() => this.read());
  private readonly activity = new Activity((option, value) => this.choose(option, value));
  private readonly pasted = element("textarea", { rows: 2, spellcheck: false });
  private readonly sheetField = this.controls.picker("sheet", "Sheet", [AUTOMATIC]);
  private readonly settings: HTMLElement;
  private readonly summary = element("p", { className: "summary", role: "status" });
  private readonly contents = element("div");

  /** `onChange` is called with nothing when what was read no longer holds, and again when it is read anew. */
  constructor(
    private readonly label: string,
    private readonly onChange: (loaded?: Loaded) => void,
    private readonly onNewFile: () => void,
  ) {
    this.pickers.append(this.sheetField, this.controls.columnPicker("column", "Amount column", [AUTOMATIC]));
    this.settings = element("div", { hidden: true }, this.pickers, this.filters.view, this.moreOptions());
    this.view = element(
      "div",
      {},
      this.dropZone(),
      this.summary,
      this.settings,
      this.activity.view,
      this.contents,
    );
  }

  /** What was read, once any typing and reading have finished. */
  async ready(): Promise<Loaded | undefined> {
    if (this.typing !== undefined) this.readPasted();
    await this.pending;
    return this.loaded;
  }

  get isEmpty(): boolean {
    return !this.upload;
  }

  /** Starts afresh with this file, or with none. */
  open(upload?: Upload): void {
    this.pasted.value = "";
    this.forgetOptions();
    this.upload = upload;
    this.read();
  }

  /** Sets a reading option and reads again. False if there is no such option here. */
  choose(option: string, value: string): boolean {
    const isKnown = this.controls.set(option, value);
    if (isKnown) this.read();
    return isKnown;
  }

  mark(positions: number[]): void {
    this.grid?.mark(positions);
  }

  private forgetOptions(): void {
    this.controls.clear();
    this.controls.setColumns([]);
    this.filters.clear();
    this.sheetField.hidden = true;
    this.onNewFile();
  }

  private dropZone(): HTMLElement {
    const chooser = element("input", { type: "file", hidden: true });
    chooser.onchange = () => {
      this.openFile(chooser.files?.[0]);
      // So that the same file can be chosen again after it has been edited.
      chooser.value = "";
    };
    this.pasted.ariaLabel = `${this.label}, pasted`;
    this.pasted.placeholder = "…or paste a column or a table here";
    this.pasted.oninput = () => {
      clearTimeout(this.typing);
      this.typing = setTimeout(() => this.readPasted(), TYPING_PAUSE_MILLISECONDS);
    };
    const choose = button("Choose a file", () => chooser.click());
    const hint = element("span", { className: "hint" }, "or drop a CSV file or a workbook here");
    const zone = element("div", { className: "drop" }, element("div", { className: "row" }, choose, hint));
    zone.append(this.pasted, chooser);
    zone.ondragover = () => zone.classList.add("over");
    zone.ondragleave = () => zone.classList.remove("over");
    zone.ondrop = (event) => {
      zone.classList.remove("over");
      this.openFile(event.dataTransfer?.files[0]);
    };
    return zone;
  }

  private moreOptions(): HTMLElement {
    const { controls } = this;
    const places = [0, 1, 2, 3, 4].map((count): [string, string] => [String(count), String(count)]);
    const fields = element(
      "div",
      { className: "fields" },
      controls.columnPicker("debit", "Debit column", [NONE]),
      controls.columnPicker("credit", "Credit column", [NONE]),
      controls.columnPicker("sign_column", "Sign column", [NONE]),
      controls.text("negative", "Negative mark", "such as DR"),
      controls.picker("decimal", "Decimal mark", [AUTOMATIC, ["point", "1,234.56"], ["comma", "1.234,56"]]),
      controls.picker("dates", "Order of dates", [AUTOMATIC, ["dmy", "Day first"], ["mdy", "Month first"]]),
      controls.picker("round", "Round to places", [["", "Do not round"], ...places]),
      controls.text("rows", "Only rows", "such as 2..150"),
    );
    const visible = controls.checkbox("visible", "Visible rows only");
    const allRows = controls.checkbox("all_rows", "Keep totals and balances");
    return element("details", {}, element("summary", {}, "More reading options"), fields, visible, allRows);
  }

  private openFile(file: File | undefined): void {
    if (!file) return;
    const opened = fileUpload(file);
    this.open();
    this.pending = this.activity.run("Opening…", async () => {
      this.upload = await opened;
      this.read();
      await this.pending;
    });
  }

  private readPasted(): void {
    const name = "the pasted text";
    clearTimeout(this.typing);
    this.typing = undefined;
    if (this.upload?.name !== name) this.forgetOptions();
    this.upload = this.pasted.value.trim() === "" ? undefined : textUpload(name, this.pasted.value);
    this.read();
  }

  private read(): void {
    const { upload } = this;
    this.loaded = this.grid = undefined;
    this.settings.hidden = !upload;
    this.activity.reset();
    fill(this.summary);
    fill(this.contents);
    this.onChange();
    if (!upload) return;
    const { round, ...options } = this.controls.values();
    if (round !== undefined) options.round = Number(round);
    const reading = {
      name: upload.name,
      options: { ...options, where: this.filters.tests() },
    };
    this.pending = this.activity.run(`Reading ${upload.name}…`, async (library) => {
      this.show({ upload, reading, sheet: await library.call("read", reading, [upload]) });
    });
  }

  private show(loaded: Loaded): void {
    const { sheet } = loaded;
    const choose = (option: string, value: string): boolean => this.choose(option, value);
    const amounts = sheet.columns[sheet.amountColumn ?? -1];
    setChoices(this.controls.select("sheet"), [
      AUTOMATIC,
      ...sheet.sheets.map((name): [string, string] => [name, name]),
    ]);
    this.sheetField.hidden = sheet.sheets.length < 2;
    this.controls.setColumns(sheet.columns);
    this.controls.describeDefault(
      "column",
      amounts && !("column" in loaded.reading.options) ? `${amounts.name} (auto)` : "Automatic",
    );
    this.filters.setColumns(sheet.columns);
    this.grid = new Grid(sheet, this.label);
    fill(this.summary, sheet.summary);
    fill(
      this.contents,
      sheet.problem && noticeView(sheet.problem, "error", choose),
      ...sheet.notes.map((note) =>
        noticeView(note, note.kind === "chosen_column" ? "plain" : "note", choose),
      ),
      this.grid.view,
    );
    this.loaded = loaded;
    this.onChange(loaded);
  }
}
