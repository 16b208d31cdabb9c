//! Rows of text out of Arrow's batches, in which DuckDB and Spark answer.

use std::ops::ControlFlow;

use arrow_array::cast::AsArray;
use arrow_array::types::Int64Type;
use arrow_array::{ArrayRef, RecordBatch, StringArray};

use super::{Class, Row};
use crate::db::{Result, RowSink};

pub type TakeTexts<'a> = &'a mut dyn FnMut(&[Option<&str>]) -> ControlFlow<()>;

/// Counts come as their digits, and other fields that are not text as `NULL`.
pub fn hand_on_batch(batch: &RecordBatch, take: TakeTexts) -> ControlFlow<()> {
    let as_text = |column: &ArrayRef| match column.as_primitive_opt::<Int64Type>() {
        Some(counts) => Some(counts.iter().map(|it| Some(it?.to_string())).collect()),
        None => column.as_string_opt::<i32>().cloned(),
    };
    let texts: Vec<Option<StringArray>> = batch.columns().iter().map(as_text).collect();
    let mut columns: Vec<_> = texts.iter().map(|it| Some(it.as_ref()?.iter())).collect();
    (0..batch.num_rows()).try_for_each(|_| {
        take(&columns.iter_mut().map(|column| column.as_mut()?.next()?).collect::<Vec<_>>())
    })
}

/// All the rows that `run` hands on.
pub fn gathered(run: impl FnOnce(TakeTexts) -> Result<()>) -> Result<Vec<Row>> {
    let mut rows = Vec::new();
    run(&mut |row| {
        rows.push(row.iter().map(|text| text.map(String::from)).collect());
        ControlFlow::Continue(())
    })?;
    Ok(rows)
}

/// Hands a row on to a sink as values of these classes.
pub fn typed(classes: &[Class], row: &[Option<&str>], sink: &mut dyn RowSink) -> ControlFlow<()> {
    sink.row(&classes.iter().zip(row).map(|(class, text)| class.value(*text)).collect::<Vec<_>>())
}
