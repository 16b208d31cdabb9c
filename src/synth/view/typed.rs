//! Turns an expression that the user typed for a hole into a way to settle it.

use crate::db::{self, TableId};
use crate::sketch::{Diagnostic, Formula, HoleId, SourceId};
use crate::synth::answers::Claim;
use crate::synth::check::refusal;
use crate::synth::query::{Context, Refinement};
use crate::synth::step::Alternative;

/// A mistake has its place in `text`.
pub fn typed(
    context: &Context,
    accepted: &Refinement,
    hole: HoleId,
    text: &str,
) -> db::Result<Result<Alternative, Diagnostic>> {
    let (sketch, catalog, about) =
        (&context.sketch, &context.world.catalog, &context.sketch.holes[hole]);
    let parts = about.sources.iter().map(|&source| &accepted.parts[source]);
    let known = parts.flat_map(|part| part.tree.tables.iter().zip(&part.aliases));
    let known: Vec<_> = known.map(|(table, alias)| (table.0, alias.as_str())).collect();
    let formula = match Formula::parse(text, catalog, &known) {
        Ok(formula) => formula,
        Err(mistake) => return Ok(Err(mistake)),
    };
    let mut tables: Vec<TableId> = Vec::new();
    for &(table, _) in &formula.columns {
        tables.extend(Some(TableId(table)).filter(|it| !tables.contains(it)));
    }
    let refuse = |why: String, hint: &str| Ok(Err(Diagnostic::new(why, 0..text.len()).hint(hint)));
    let sql = formula.qualified(catalog);
    let own = context.world.own_table(&context.world.columns_in(&sql)).unwrap_or(tables[0]);
    let can_hold = |source: &&SourceId| {
        let part = &accepted.parts[**source];
        let is_twice = |&table: &TableId| table != own && part.tree.uses(table) > 1;
        !tables.iter().any(is_twice)
            && (sketch.sources[**source].hole.is_some()
                || tables.iter().all(|&it| part.tree.uses(it) > 0))
    };
    let Some(&source) = about.sources.iter().find(can_hold) else {
        let why = format!("??{} cannot tell which of the query's tables this is about", about.name);
        return refuse(why, "write the expression in the sketch itself");
    };
    let from: Vec<_> = tables.iter().map(|table| catalog.table_sql(table.0)).collect();
    if let Some(complaint) = refusal(context, &format!("SELECT {sql} FROM {}", from.join(", ")))? {
        return refuse(
            format!("the database refuses this: {complaint}"),
            "write it as this database's own SQL does",
        );
    }
    let (hole, within) = (about.name.clone(), sketch.source_name(source).map(str::to_owned));
    let (table, alias) = (context.schema().table(own).name.clone(), None);
    let claim = match formula.is_column() {
        true => Claim::Column {
            hole,
            table,
            column: catalog.tables[own.0].columns[formula.columns[0].1].clone(),
            alias,
            within,
        },
        false => Claim::Term { hole, sql: sql.clone(), table, alias, within },
    };
    Ok(Ok(Alternative {
        label: sql,
        reason: "as you typed it".to_owned(),
        chance: 1.0,
        claims: vec![claim],
        join: None,
    }))
}
