//! CSV files and spreadsheets, read into the same rows of text.

use std::io::Read;
use std::path::{Path, PathBuf};

use calamine::{Data, Reader};

use super::read_text;
use crate::model::{Error, Result, closest_word};

/// A table with a header. Cells are trimmed and empty rows are dropped.
#[derive(Debug)]
pub struct Table {
    path: PathBuf,
    header: Row,
    pub rows: Vec<Row>,
}

/// One row of a table.
#[derive(Debug)]
pub struct Row {
    /// The number that a spreadsheet or an editor shows beside it.
    pub number: usize,
    cells: Vec<String>,
    has_open_quote: bool,
}

impl Row {
    fn new(number: usize, cells: impl Iterator<Item = impl AsRef<str>>) -> Self {
        Self { number, has_open_quote: false, cells: cells.map(|cell| cell.as_ref().trim().to_owned()).collect() }
    }

    /// The text in a column, unless the column is missing or the cell is empty.
    pub fn get(&self, column: impl Into<Option<usize>>) -> Option<&str> {
        self.cells.get(column.into()?).map(String::as_str).filter(|cell| !cell.is_empty())
    }

    /// How many columns the row fills, up to its last cell with text.
    pub fn width(&self) -> usize {
        self.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
    }

    fn position(&self, name: &str) -> Option<usize> {
        self.cells.iter().position(|cell| letters(cell).eq(letters(name)))
    }
}

/// A column name without its case, spaces and underscores.
fn letters(name: &str) -> impl Iterator<Item = char> {
    name.chars().filter(|letter| letter.is_alphanumeric()).flat_map(char::to_lowercase)
}

impl Table {
    pub const NO_HEADER: &str = "no row names the columns";
    /// Reads a CSV file or a spreadsheet. The header is the row that names most
    /// of the `expected` columns, so a title above it does no harm.
    pub fn read(path: &Path, expected: &[&str]) -> Result<Self> {
        let readings = if Self::is_spreadsheet(path) { sheets(path)? } else { delimited(&read_text(path)?) };
        Self::best_reading(path, readings, expected)
    }

    pub fn is_spreadsheet(path: &Path) -> bool {
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        matches!(extension.as_str(), "xlsx" | "xlsm" | "xls" | "ods")
    }

    /// As [`Self::read`], for text that came from `path`.
    pub fn parse(path: &Path, text: &str, expected: &[&str]) -> Result<Self> {
        Self::best_reading(path, delimited(text), expected)
    }

    fn best_reading(path: &Path, mut readings: Vec<Vec<Row>>, expected: &[&str]) -> Result<Self> {
        const ROWS_ABOVE_HEADER: usize = 50;
        let known = |row: &Row| expected.iter().filter(|name| row.position(name).is_some()).count();
        let headers = readings.iter().enumerate().flat_map(|(reading, rows)| {
            rows.iter().take(ROWS_ABOVE_HEADER).enumerate().map(move |(at, row)| (known(row), reading, at))
        });
        let Some((1.., reading, at)) = headers.min_by_key(|&(known, ..)| std::cmp::Reverse(known)) else {
            return Err(Error::new(Self::NO_HEADER)
                .in_file(path)
                .remedy(format!("Begin with a header row. Its columns can be {}.", expected.join(", "))));
        };
        let mut rows = readings.swap_remove(reading).split_off(at);
        let header = rows.remove(0);
        let table = Self { path: path.to_owned(), header, rows };
        let times_named = |name: &str| table.header.cells.iter().filter(|cell| letters(cell).eq(letters(name))).count();
        match expected.iter().find(|name| times_named(name) > 1) {
            Some(name) => {
                Err(table.error(&table.header, format!("two columns are called \"{name}\"")).remedy("Rename one."))
            }
            None => Ok(table),
        }
    }

    /// As plain CSV, from the header on.
    pub(super) fn to_csv(&self) -> Result<String> {
        let mut writer = csv::WriterBuilder::new().flexible(true).from_writer(Vec::new());
        for row in [&self.header].into_iter().chain(&self.rows) {
            self.check_width(row)?;
            writer.write_record(&row.cells).map_err(Error::new)?;
        }
        String::from_utf8(writer.into_inner().map_err(Error::new)?).map_err(Error::new)
    }

    /// The column that has one of these names, in any letter case.
    pub fn column(&self, names: &[&str]) -> Option<usize> {
        names.iter().find_map(|name| self.header.position(name))
    }

    /// As [`Self::column`], for a column that must be there. The first name is the usual one.
    pub fn required_column(&self, names: &[&str]) -> Result<usize> {
        self.column(names).ok_or_else(|| {
            let remedy = match closest_word(names[0], self.header.cells.iter().map(String::as_str)) {
                Some(typed) => format!("Rename \"{typed}\" if that is the one."),
                None => format!("Add it. The columns are now: {}.", self.header.cells.join(", ")),
            };
            self.error(&self.header, format!("there is no column \"{}\"", names[0])).remedy(remedy)
        })
    }

    /// Refuses a row whose cells have slipped: one that is longer than the header, or has swallowed the rest.
    pub fn check_width(&self, row: &Row) -> Result<()> {
        if row.has_open_quote {
            return Err(self
                .error(row, "a quote is opened and never closed")
                .remedy("Close it, or copy the file again if it is cut short."));
        }
        if row.width() <= self.header.cells.len() {
            return Ok(());
        }
        Err(self
            .error(row, format!("it has {} cells under {} columns", row.width(), self.header.cells.len()))
            .remedy("Put quotes around a cell that holds the separator, such as a number with a decimal comma."))
    }

    /// An error that names this file and `row`.
    pub fn error(&self, row: &Row, cause: impl std::fmt::Display) -> Error {
        self.locate(row, Error::new(cause))
    }

    /// Adds this file and `row` to an error.
    pub fn locate(&self, row: &Row, error: Error) -> Error {
        error.in_file(&self.path).at(format_args!("row {}", row.number))
    }
}

/// The text read once with each separator.
fn delimited(text: &str) -> Vec<Vec<Row>> {
    /// Is a row of its own, unless a quote is still open.
    const END: &str = "\n\u{4}";
    let read = |separator: u8| {
        let mut reader = csv::ReaderBuilder::new();
        reader.has_headers(false).flexible(true).delimiter(separator);
        let records = reader.from_reader(text.as_bytes().chain(END.as_bytes())).into_records().map_while(Result::ok);
        let rows = records.map(|record| {
            // A record's position lies before the empty lines that precede it.
            let (line, byte) = record.position().map_or((1, 0), |at| (at.line() as usize, at.byte() as usize));
            let empty_lines =
                text.as_bytes().get(byte..).unwrap_or_default().iter().take_while(|&&byte| byte == b'\n').count();
            let has_open_quote = record.iter().any(|cell| cell.ends_with(END));
            Row { has_open_quote, ..Row::new(line + empty_lines, record.iter().map(unquoted)) }
        });
        rows.filter(|row| row.width() > 0 && row.cells != [END.trim()]).collect()
    };
    b",;\t|".iter().copied().map(read).collect()
}

/// A space before an opening quote hides the quote from the CSV reader.
fn unquoted(cell: &str) -> &str {
    let inner = cell.strip_prefix(' ').and_then(|cell| cell.trim().strip_prefix('"')?.strip_suffix('"'));
    inner.unwrap_or(cell)
}

fn sheets(path: &Path) -> Result<Vec<Vec<Row>>> {
    path.metadata().map_err(|cause| Error::io(path, &cause))?;
    let unreadable = |cause: calamine::Error| {
        Error::new(format!("this is not a readable spreadsheet ({cause})"))
            .in_file(path)
            .remedy("Save it again as XLSX or CSV.")
    };
    let mut workbook = calamine::open_workbook_auto(path).map_err(unreadable)?;
    let names = workbook.sheet_names();
    let read_sheet = |name: String| {
        let sheet = workbook.worksheet_range(&name).map_err(unreadable)?;
        let first_number = sheet.start().map_or(1, |(row, _)| row as usize + 1);
        let rows =
            (first_number..).zip(sheet.rows()).map(|(number, cells)| Row::new(number, cells.iter().map(cell_text)));
        Ok(rows.filter(|row| row.width() > 0).collect())
    };
    names.into_iter().map(read_sheet).collect()
}

fn cell_text(cell: &Data) -> String {
    match cell {
        Data::DateTime(moment) => {
            let (year, month, day, ..) = moment.to_ymd_hms_milli();
            format!("{year:04}-{month:02}-{day:02}")
        }
        other => other.to_string(),
    }
}
