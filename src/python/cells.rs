//! Splits delimited text into cells. Only the distinct ones become Python objects.

use super::convert::BadToken;
use csv_core::{ReadFieldResult, ReaderBuilder, Terminator};
use hashbrown::{DefaultHashBuilder, HashTable};
use numpy::{IntoPyArray, PyArray1};
use pyo3::exceptions::PyMemoryError;
use pyo3::prelude::*;
use pyo3::types::PyList;
use std::hash::BuildHasher;

type Column<'py> = Bound<'py, PyArray1<i32>>;
type Split<'py> = (Bound<'py, PyList>, Column<'py>, Column<'py>, Column<'py>, Column<'py>);

#[pyfunction]
pub fn split_cells<'py>(py: Python<'py>, text: &str, separator: char) -> PyResult<Split<'py>> {
    let cells = py.detach(|| {
        if i32::try_from(text.len() + 2).is_err() {
            return Err(Failure::TooLarge);
        }
        let mut cells = Cells { bounds: vec![0], ..Cells::default() };
        cells.code(b"")?;
        if separator == ' ' {
            split_at_spaces(text, &mut cells)?;
        } else {
            split_at(separator as u8, text.as_bytes(), &mut cells)?;
        }
        Ok(cells)
    });
    let Cells { texts, bounds, codes, lengths, lines, numbers, .. } = match cells {
        Ok(cells) => cells,
        Err(Failure::TooLarge) => return Err(PyMemoryError::new_err("cannot hold the cells")),
        Err(Failure::OpenQuote { line }) => return Err(BadToken::new_err(line)),
    };
    let words = (0..bounds.len() - 1).map(|code| word(&texts, &bounds, code as u32));
    let words = PyList::new(py, words.map(String::from_utf8_lossy))?;
    let [codes, lengths, lines, numbers] =
        [codes, lengths, lines, numbers].map(|column| column.into_pyarray(py));
    Ok((words, codes, lengths, lines, numbers))
}

enum Failure {
    TooLarge,
    OpenQuote { line: i32 },
}

#[derive(Default)]
struct Cells {
    /// The distinct texts end to end. The one with code `c` lies between `bounds[c]` and the next.
    texts: Vec<u8>,
    bounds: Vec<u32>,
    /// Each text's code with its hash, so that the table grows without reading the texts again.
    known: HashTable<(u32, u32)>,
    hasher: DefaultHashBuilder,
    codes: Vec<i32>,
    lengths: Vec<i32>,
    lines: Vec<i32>,
    /// As a spreadsheet counts, in which a row may span several lines.
    numbers: Vec<i32>,
    row_start: usize,
}

impl Cells {
    fn code(&mut self, text: &[u8]) -> Result<u32, Failure> {
        let spread = |hash: u32| u64::from(hash) << 32 | u64::from(hash);
        let hash = self.hasher.hash_one(text) as u32;
        let same = |&(code, own): &_| own == hash && word(&self.texts, &self.bounds, code) == text;
        if let Some(&(code, _)) = self.known.find(spread(hash), same) {
            return Ok(code);
        }
        let code = self.known.len() as u32;
        self.texts.try_reserve(text.len()).map_err(|_| Failure::TooLarge)?;
        self.texts.extend_from_slice(text);
        push(&mut self.bounds, self.texts.len() as u32)?;
        self.known.try_reserve(1, |&(_, own)| spread(own)).map_err(|_| Failure::TooLarge)?;
        self.known.insert_unique(spread(hash), (code, hash), |&(_, own)| spread(own));
        Ok(code)
    }

    fn add(&mut self, text: &[u8]) -> Result<(), Failure> {
        let code = self.code(text)?;
        push(&mut self.codes, code as i32)
    }

    /// A line with nothing on it is no row.
    fn end_row(&mut self, line: i32, number: i32) -> Result<(), Failure> {
        if matches!(self.codes[self.row_start..], [] | [0]) {
            self.codes.truncate(self.row_start);
            return Ok(());
        }
        push(&mut self.lengths, (self.codes.len() - self.row_start) as i32)?;
        self.row_start = self.codes.len();
        push(&mut self.lines, line)?;
        push(&mut self.numbers, number)
    }
}

fn word<'a>(texts: &'a [u8], bounds: &[u32], code: u32) -> &'a [u8] {
    &texts[bounds[code as usize] as usize..bounds[code as usize + 1] as usize]
}

fn push<T>(values: &mut Vec<T>, value: T) -> Result<(), Failure> {
    values.try_reserve(1).map_err(|_| Failure::TooLarge)?;
    values.push(value);
    Ok(())
}

fn split_at(separator: u8, mut rest: &[u8], cells: &mut Cells) -> Result<(), Failure> {
    let mut reader =
        ReaderBuilder::new().delimiter(separator).terminator(Terminator::Any(b'\n')).build();
    let (mut cell, mut line, mut number) = (vec![0; 256], 1, 1);
    // The parser would drop a byte-order mark from the first bytes that it sees.
    reader.read_field(b"\n", &mut cell);
    while !rest.is_empty() {
        let first_line = line;
        let mut row_ended = false;
        while !row_ended {
            // People type a space after the separator, and before a quotation mark too.
            rest = &rest[rest.iter().take_while(|&&byte| byte == b' ').count()..];
            if cells.codes.len() == cells.row_start && rest.first().is_none_or(|&at| at == b'\n') {
                rest = rest.get(1..).unwrap_or_default();
                break;
            }
            let (mut length, quoted) = (0, rest.first() == Some(&b'"'));
            row_ended = loop {
                // A line feed that is added at the end closes the row, unless quotes are open.
                let at_end = rest.is_empty();
                let input = if at_end { b"\n" } else { rest };
                let (result, read, written) = reader.read_field(input, &mut cell[length..]);
                (rest, length) = (rest.get(read..).unwrap_or_default(), length + written);
                match result {
                    ReadFieldResult::Field { record_end } => break record_end,
                    ReadFieldResult::OutputFull => {
                        cell.try_reserve(length).map_err(|_| Failure::TooLarge)?;
                        cell.resize(2 * length, 0);
                    }
                    _ if at_end => return Err(Failure::OpenQuote { line: first_line }),
                    _ => {}
                }
            };
            if quoted {
                line += cell[..length].iter().filter(|&&byte| byte == b'\n').count() as i32;
            }
            cells.add(&cell[..length])?;
        }
        cells.end_row(first_line, number)?;
        (line, number) = (line + 1, number + 1);
    }
    Ok(())
}

/// Quotation marks keep words together, but one that its line does not close is only a sign.
fn split_at_spaces(text: &str, cells: &mut Cells) -> Result<(), Failure> {
    for (line, content) in (1..).zip(text.split('\n')) {
        let mut rest = content.trim_start();
        while !rest.is_empty() {
            let quoted = rest.strip_prefix('"').and_then(|inside| inside.split_once('"'));
            let (cell, after) = quoted
                .unwrap_or_else(|| rest.split_once(char::is_whitespace).unwrap_or((rest, "")));
            cells.add(cell.as_bytes())?;
            rest = after.trim_start();
        }
        cells.end_row(line, line)?;
    }
    Ok(())
}
