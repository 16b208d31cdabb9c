//! Opens a workbook, and hands on the cells of its sheets.

use std::fs::File;
use std::io::{self, BufReader, Read};
use std::path::Path;

use calamine::{CellErrorType, Data, Reader, SheetType, SheetVisible, Sheets, open_workbook};
use zip::ZipArchive;

use super::Fault;
use crate::db::has_extension;

pub const EXTENSIONS: [&str; 4] = ["xlsx", "xlsm", "xls", "ods"];
/// The most that a workbook may unpack to, and the most text that one sheet may hold.
pub const MOST_BYTES: u64 = 2 << 30;

pub struct Workbook(Sheets<BufReader<File>>);

/// A cell's row and column, from 0.
pub type Place = (u32, u32);

pub fn too_large() -> Fault {
    Fault::File("it unpacks to more than 2 GiB; save its sheets as CSV files".into())
}

fn damaged(error: impl std::fmt::Display) -> Fault {
    Fault::File(format!("it is damaged ({error}); open it in a spreadsheet and save it again"))
}

impl Workbook {
    /// The format is told by the content, since programs misname their exports.
    pub fn open(path: &Path) -> Result<Self, Fault> {
        let mut start = Vec::new();
        File::open(path)?.take(4).read_to_end(&mut start)?;
        let sheets = match &start[..] {
            b"PK\x03\x04" if inspect(path, MOST_BYTES)?.contains(&"content.xml".into()) => {
                Sheets::Ods(open_workbook(path).map_err(damaged)?)
            }
            b"PK\x03\x04" => Sheets::Xlsx(open_workbook(path).map_err(damaged)?),
            b"\xd0\xcf\x11\xe0" => Sheets::Xls(open_workbook(path).map_err(|error| {
                // Excel wraps an encrypted workbook in its older format.
                match matches!(error, calamine::XlsError::Password)
                    || !has_extension(path, &["xls"])
                {
                    true => Fault::File("it has a password; save a copy without one".into()),
                    false => damaged(error),
                }
            })?),
            [] => return Err(Fault::File("it is empty".into())),
            _ => {
                let way = "if it is delimited text, name it .csv; else save it again as .xlsx";
                return Err(Fault::File(format!("it is not a workbook; {way}")));
            }
        };
        Ok(Self(sheets))
    }

    /// The names of the sheets that have cells, and whether each is hidden.
    pub fn sheets(&self) -> Vec<(String, bool)> {
        let sheets = self.0.sheets_metadata().iter().filter(|it| it.typ == SheetType::WorkSheet);
        sheets.map(|it| (it.name.clone(), it.visible != SheetVisible::Visible)).collect()
    }

    /// Visits the cells that hold something, row by row. A formula whose result was never saved
    /// comes as the error `GettingData`.
    pub fn each_cell(
        &mut self,
        sheet: &str,
        mut visit: impl FnMut(Place, &Data) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        let mut visit = |place, data: &Data| match data {
            Data::Empty => Ok(()),
            Data::String(text) if text.is_empty() => Ok(()),
            _ => visit(place, data),
        };
        let Sheets::Xlsx(book) = &mut self.0 else {
            let range = self.0.worksheet_range(sheet).map_err(damaged)?;
            let (top, left) = range.start().unwrap_or_default();
            return range.used_cells().try_for_each(|(row, column, data)| {
                visit((top + row as u32, left + column as u32), data)
            });
        };
        // As a range, a sheet with one far cell would take gigabytes.
        let mut cells = book.worksheet_cells_reader(sheet).map_err(damaged)?;
        while let Some(cell) = cells.next_cell_with_formula_metadata().map_err(damaged)? {
            match Data::from(cell.value) {
                Data::Empty if cell.formula.is_some() => {
                    visit(cell.pos, &Data::Error(CellErrorType::GettingData))?;
                }
                data => visit(cell.pos, &data)?,
            }
        }
        Ok(())
    }
}

/// The names in an archive, if its sheets and strings unpack to at most `room` bytes. The sizes that
/// it states may be false.
pub(super) fn inspect(path: &Path, mut room: u64) -> Result<Vec<String>, Fault> {
    let mut archive = ZipArchive::new(BufReader::new(File::open(path)?)).map_err(damaged)?;
    let mut names = Vec::new();
    for at in 0..archive.len() {
        let entry = archive.by_index(at).map_err(damaged)?;
        names.push(String::from_utf8_lossy(entry.name_raw()).into_owned());
        let size = io::copy(&mut entry.take(room + 1), &mut io::sink()).map_err(damaged)?;
        room = room.checked_sub(size).ok_or_else(too_large)?;
    }
    Ok(names)
}
