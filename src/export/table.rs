//! Aligned columns for a terminal.
//! The first rows set the widths; a wider cell after them overflows, and is never cut.

use std::io::{self, Write};

use unicode_width::UnicodeWidthStr;

use super::Layout;
use crate::db::Value;
use crate::text::harmless;

/// Rows are held back to be measured until there are this many, or they take this many bytes.
const HELD_ROWS: usize = 1000;
const HELD_BYTES: usize = 1 << 20;
/// One long cell must not pad every other row to its length.
const WIDEST: usize = 100;

struct Cell {
    text: String,
    number: bool,
}

#[derive(Default)]
pub(super) struct Aligned {
    names: Vec<Cell>,
    held: Vec<Vec<Cell>>,
    held_bytes: usize,
    /// Known once the held rows have been written.
    widths: Option<Vec<usize>>,
}

impl Aligned {
    fn release(&mut self, out: &mut dyn Write) -> io::Result<()> {
        let mut widths: Vec<usize> = self.names.iter().map(|name| name.text.width()).collect();
        for row in &self.held {
            for ((width, name), cell) in widths.iter_mut().zip(&mut self.names).zip(row) {
                *width = cell.text.width().min(WIDEST).max(*width);
                name.number |= cell.number;
            }
        }
        let rule = widths.iter().map(|&width| Cell { text: "-".repeat(width), number: false });
        line(out, &self.names, &widths)?;
        line(out, &rule.collect::<Vec<_>>(), &widths)?;
        self.held.drain(..).try_for_each(|row| line(out, &row, &widths))?;
        self.widths = Some(widths);
        Ok(())
    }
}

fn line(out: &mut dyn Write, cells: &[Cell], widths: &[usize]) -> io::Result<()> {
    let mut gap = 0;
    for (cell, width) in cells.iter().zip(widths) {
        let spare = width.saturating_sub(cell.text.width());
        let (before, after) = if cell.number { (spare, 0) } else { (0, spare) };
        write!(out, "{}{}", " ".repeat(gap + before), cell.text)?;
        gap = after + 2;
    }
    writeln!(out)
}

impl Layout for Aligned {
    fn begin(&mut self, _out: &mut dyn Write, names: &[String]) -> io::Result<()> {
        let cell = |name: &String| Cell { text: harmless(name).into(), number: false };
        self.names = names.iter().map(cell).collect();
        Ok(())
    }

    fn row(&mut self, out: &mut dyn Write, row: &[Value]) -> io::Result<()> {
        let cell = |value: &Value| Cell {
            text: harmless(&value.to_string()).into(),
            number: matches!(value, Value::Integer(_) | Value::Real(_) | Value::Decimal(_)),
        };
        let cells: Vec<Cell> = row.iter().map(cell).collect();
        if let Some(widths) = &self.widths {
            return line(out, &cells, widths);
        }
        self.held_bytes += cells.iter().map(|cell| cell.text.len()).sum::<usize>();
        self.held.push(cells);
        if self.held.len() >= HELD_ROWS || self.held_bytes >= HELD_BYTES {
            self.release(out)?;
        }
        Ok(())
    }

    fn end(&mut self, out: &mut dyn Write) -> io::Result<()> {
        if self.widths.is_none() { self.release(out) } else { Ok(()) }
    }
}
