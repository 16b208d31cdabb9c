//! Grouping by a thing and not its name, where two things share one.

use super::query::{Proposal, Query};
use crate::synth::query::ChangeKind;

/// The chance that the thing is meant where its name nearly identifies it, and where many share one.
const NEARLY_UNIQUE: f64 = 0.6;
const SHARED: f64 = 0.1;

pub fn propose(query: &Query) -> Vec<Proposal> {
    let (model, terms) = (query.model, &query.model.terms);
    let grouped = || query.places().filter(|it| model.roles[it.0].grouped);
    let mut found = Vec::new();
    for (hole, source, place) in grouped().filter(|it| terms.traits(it.2.term).label) {
        let (table, tree) = (terms.table(place.term), query.tree(source));
        let beside = grouped()
            .filter(|it| it.1 == source)
            .flat_map(|it| tree.equals(it.2).map(move |place| (it.0, place)));
        let beside: Vec<_> = beside.filter(|it| it.1.node == place.node).collect();
        let key = model.world.identity(table);
        let is_keyed = key.iter().all(|&column| beside.iter().any(|it| it.1.term == column.into()));
        let is_first = beside.iter().all(|it| it.0 >= hole || !terms.traits(it.1.term).label);
        // With nothing joined below it, each group would be one row.
        let has_rows_below = !model.fanning_out(tree, place.node).is_empty();
        if is_keyed || !is_first || !has_rows_below {
            continue;
        }
        let summary = terms.summary(place.term);
        let is_whole_name = terms.plain(place.term).is_none()
            || query.columns(table).filter(|&it| model.world.traits[it].label).count()
                <= beside.len();
        let chance = if is_whole_name && summary.distinct * 10 >= summary.present() * 7 {
            NEARLY_UNIQUE
        } else {
            SHARED
        };
        let twice = summary
            .common
            .first()
            .filter(|it| it.1 > 1)
            .map(|it| format!(", such as {}", crate::synth::model::quoted(&it.0)));
        let unseen = terms.tables_sql(place.term).filter(|_| twice.is_none());
        let example = unseen.map(|from| {
            let name = terms.sql(place.term);
            format!("SELECT {name} FROM {from} GROUP BY 1 HAVING COUNT(*) > 1 ORDER BY 1 LIMIT 1")
        });
        let reason =
            format!("some rows of {} share a name{}", query.name(table), twice.unwrap_or_default());
        // If the whole table has been seen, the query need not be run to know that none do.
        if !(terms.is_whole(place.term) && summary.all_distinct()) {
            let change = query.change(ChangeKind::GroupByKey, hole, source, &[], None);
            found.push(Proposal { example, ..Proposal::new(change, chance, reason) });
        }
    }
    found
}
