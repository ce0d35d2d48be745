import { ENCODING } from "../support/decoding.js";
import { type Referrer, refer, say } from "../support/diagnostics.js";
import { OptionError } from "../support/errors.js";
import { checkObject, show } from "../support/guards.js";
import {
  type OptionsOf,
  type OptionTable,
  type OptionType,
  oneOf,
  POSITIVE,
  SWITCH,
  TEXT,
  typeWith,
} from "../support/options.js";

/** In days. The year is the Julian one, and the month a twelfth of it. */
export const TIME_UNITS = { day: 1, week: 7, month: 30.4375, year: 365.25 } as const;
export type TimeUnit = keyof typeof TIME_UNITS;

export const DECIMAL_MARKS = ["point", "comma"] as const;
export const FIELD_ORDERS = ["dmy", "mdy", "ymd"] as const;
export const PERIODS = ["iso-week", "cdc-week", "month"] as const;

type Value = string | number;

const isValue = (value: unknown): boolean => typeof value === "string" || Number.isFinite(value);
const isName = (name: unknown): boolean => typeof name === "string" && name.trim() !== "";

const COLUMN = typeWith<string>("text", "a column's name", isName);
const COLUMNS = typeWith<readonly string[]>(
  "names",
  "an array of at least one name",
  (names) => Array.isArray(names) && names.length > 0 && names.every(isName),
);
const CODES = typeWith<Value | readonly Value[]>("names", 'numbers, or "none"', (codes) =>
  [codes].flat().every((code) => code === "none" || (isValue(code) && code !== "" && Number.isFinite(Number(code)))),
);
const DATE_OR_TIME = 'a date such as "2020-02-25", or a number';

/** By column: the value that a row must have there, or one of several. */
const WHERE: OptionType<Readonly<Record<string, Value | readonly Value[]>>> = {
  kind: "other",
  check(name, where) {
    checkObject(name, where);
    for (const [column, given] of Object.entries(where as object)) {
      const values: unknown[] = [given].flat();
      if (values.length > 0 && values.every(isValue)) continue;
      throw new OptionError(say`${name} ${column}: expected a text, a number or an array of them, got ${show(given)}.`);
    }
    return where as Record<string, Value>;
  },
};

export const READ_OPTIONS = {
  columns: { type: COLUMNS, required: true, flag: false, help: "the columns to read, in any letter case" },
  coordinates: { type: COLUMNS, flag: false, help: "further columns to read, which tell where each row was measured" },
  constants: { type: COLUMNS, flag: false, help: "further columns to read, which hold covariates and no observations" },
  by: {
    type: COLUMN,
    placeholder: "column",
    help: "the column that names each row's group, such as a subject or a region",
  },
  where: { type: WHERE, help: "keep only the rows with this value in this column" },
  from: {
    type: typeWith<Value>("text", DATE_OR_TIME, isValue),
    placeholder: "date",
    help: "keep only the rows from this date or time on",
  },
  to: {
    type: typeWith<Value>("text", DATE_OR_TIME, isValue),
    placeholder: "date",
    help: "keep only the rows up to this date or time",
  },
  startDate: {
    type: typeWith<string>("text", DATE_OR_TIME, isValue),
    placeholder: "date",
    help: "the date of the span's start; the default is the date of the earliest row that is kept",
  },
  sumRows: { type: SWITCH, help: "add up the rows that have the same time" },
  missingParts: {
    type: oneOf(["zero", "unknown"] as const),
    help: "the value of a row that is missing from a sum; with unknown, that time is left out",
  },
  replicates: { type: SWITCH, help: "fit rows that have the same time as repeated measurements" },
  missing: { type: CODES, placeholder: "codes", help: "the numbers that stand for a gap, such as -999, or none" },
  lloq: { type: POSITIVE, help: "the lower limit of quantification, for cells such as BLQ" },
  shortRows: {
    type: oneOf(["pad", "drop"] as const),
    help: "for a row with too few cells: pad takes the last ones as empty, and drop leaves the row out",
  },
  time: {
    type: COLUMN,
    placeholder: "column",
    help: "the column of times or dates, or YEAR,WEEK; the default is the first column",
  },
  timeUnit: {
    type: oneOf(Object.keys(TIME_UNITS) as TimeUnit[]),
    help: "the model's unit of time, if the rows have dates; the default is a day",
  },
  dateFormat: {
    type: oneOf([...FIELD_ORDERS, "serial", ...PERIODS]),
    help: "how dates are written, if the file is ambiguous",
  },
  decimal: { type: oneOf(DECIMAL_MARKS), help: "the decimal mark, if the file is ambiguous" },
  encoding: { type: ENCODING, help: "the data file's encoding, such as gbk, where it is not UTF-8 or Windows-1252" },
} as const satisfies OptionTable;

export const WORKBOOK_OPTIONS = {
  ...READ_OPTIONS,
  sheet: { type: TEXT, help: "the sheet of a workbook; the default is the one that has the columns" },
} as const satisfies OptionTable;

const { columns: _columns, coordinates: _coordinates, constants: _constants, ...chosen } = WORKBOOK_OPTIONS;

/** Those that are left to the user where a fit or an input names the columns. */
export const DATA_OPTIONS = chosen;

export type ReadOptions = OptionsOf<typeof READ_OPTIONS>;
export type WorkbookOptions = OptionsOf<typeof WORKBOOK_OPTIONS>;
export type DateFormat = NonNullable<ReadOptions["dateFormat"]>;
export type DecimalMark = (typeof DECIMAL_MARKS)[number];

export const option: Referrer<keyof WorkbookOptions> = refer;
