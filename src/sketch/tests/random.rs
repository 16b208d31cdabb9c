//! Fillings drawn at random from all that the contract with the engine allows.

use rand::Rng;
use rand::seq::IndexedRandom;

use super::*;

/// Each claim is made with the chance `share`. None if a full filling is asked for and the tables
/// drawn have no column for some hole.
pub fn filling(
    sketch: &Sketch,
    catalog: &Catalog,
    share: f64,
    rng: &mut impl Rng,
) -> Option<Filling> {
    let mut filling = Filling::default();
    for source in 0..sketch.sources.len() {
        filling.joins.push(join(sketch, SourceId(source), catalog, share, rng));
    }
    for hole in &sketch.holes {
        let choices = columns(sketch, hole, &filling, catalog);
        if hole.kind == HoleKind::Column && choices.is_empty() {
            return None;
        }
        let mut column = choices.choose(rng).cloned().filter(|_| rng.random_bool(share));
        if let Some(ColumnFill::Column { of, .. }) = &mut column {
            *of = of.filter(|_| rng.random_bool(share));
        }
        filling.columns.push(column);
        let valued = hole.kind == HoleKind::Value && rng.random_bool(share);
        filling.values.push(valued.then(|| Literal::Text("it's".to_owned())));
    }
    Some(filling)
}

fn join(
    sketch: &Sketch,
    id: SourceId,
    catalog: &Catalog,
    share: f64,
    rng: &mut impl Rng,
) -> JoinFill {
    let source = &sketch.sources[id.0];
    let pinned = source.pinned.iter().map(|p| TableUse { table: p.table, alias: p.alias.clone() });
    let mut join = JoinFill { tables: pinned.collect(), equal: Vec::new(), complete: true };
    if source.hole.is_none() {
        return join;
    }
    join.complete = rng.random_bool(share);
    let needed = usize::from(join.complete && join.tables.is_empty());
    for number in 0..rng.random_range(needed..4) {
        let alias = format!("z{}_{number}", id.0);
        join.tables.push(TableUse { table: rng.random_range(0..catalog.tables.len()), alias });
    }
    for later in 1..join.tables.len() {
        let cluster = |of: usize| source.pinned.get(of).map(|pinned| pinned.cluster);
        let is_joined =
            cluster(later).is_some() && (0..later).any(|of| cluster(of) == cluster(later));
        if !is_joined && (join.complete || rng.random_bool(share)) {
            let ends = [rng.random_range(0..later), later];
            let width = |of: usize| catalog.tables[join.tables[of].table].columns.len();
            let pair = ends.map(|of| (of, rng.random_range(0..width(of))));
            join.equal.push(pair);
        }
    }
    join
}

fn columns(sketch: &Sketch, hole: &Hole, filling: &Filling, catalog: &Catalog) -> Vec<ColumnFill> {
    let mut all = Vec::new();
    for &source in &hole.sources {
        let outputs = 0..sketch.sources[source.0].outputs.len();
        all.extend(outputs.map(|index| ColumnFill::Output { source, index }));
        let tables = filling.joins[source.0].tables.iter().enumerate();
        for (of, used) in tables.filter(|(of, _)| hole.pinned.is_none_or(|pinned| pinned == *of)) {
            let table = used.table;
            let allowed =
                |&column: &usize| hole.named.as_ref().is_none_or(|n| n.contains(&(table, column)));
            let columns = (0..catalog.tables[table].columns.len()).filter(allowed);
            all.extend(columns.map(|column| ColumnFill::Column {
                source,
                of: Some(of),
                table,
                column,
            }));
        }
    }
    all
}
