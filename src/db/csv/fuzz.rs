//! An import for the fuzzer. It reuses one database, since opening one takes far longer than
//! reading a small file.

use std::path::Path;

use super::Fault;
use super::import::Import;
use crate::db::options::CsvOptions;
use crate::db::sqlite::Scratch;

thread_local! {
    static SCRATCH: Scratch = Scratch::new().expect("TMPDIR");
}

/// The table's names and texts run together, and the notes; or why the file is refused.
pub fn import_text(path: &Path) -> Result<(String, Vec<String>), String> {
    let import = Import { path, table: "t", options: &CsvOptions::default(), advance: &|_| Ok(()) };
    SCRATCH.with(|scratch| match import.run(scratch) {
        Ok(notes) => Ok((text(scratch).expect("the table can be read"), notes)),
        Err(Fault::File(cause)) => Err(cause),
        Err(Fault::Fatal(error)) => panic!("{error}"),
    })
}

fn text(scratch: &Scratch) -> rusqlite::Result<String> {
    let mut statement = scratch.writer().prepare("SELECT * FROM t")?;
    let (mut text, width) =
        (statement.column_names().collect::<String>(), statement.column_count());
    let mut rows = statement.query([])?;
    while let Some(row) = rows.next()? {
        text.extend((0..width).filter_map(|at| row.get_ref(at).ok()?.as_str().ok()));
    }
    Ok(text)
}
