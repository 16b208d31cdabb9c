//! The words of a question: its title, and each line's text and reason.

use super::example::meaning;
use crate::db::TableId;
use crate::sketch::{HoleId, HoleKind, SourceId};
use crate::synth::answers::{Assertion, Claim};
use crate::synth::model::Model;
use crate::synth::query::{Aliased, Context, Fill, Part, Refinement, names_a_role};
use crate::synth::search::Posterior;
use crate::synth::world::{KeyId, LIKELY, World};
use crate::text::shortened;

/// The most letters of a comment that stand beside its column.
const LONGEST_COMMENT: usize = 60;

/// The claim in words. A table that is used twice goes by its role, or else by its alias.
pub fn text(context: &Model, assertion: &Assertion, next: &Refinement) -> String {
    let (sketch, claim) = (&context.sketch, context.claim(assertion));
    let hole = sketch.holes.iter().find(|hole| hole.name == claim.hole());
    let tell_apart = |table: &mut String, alias: &str| {
        let id = context.schema().table_named(table);
        let aliases = |part: &'_ Part| -> Vec<String> {
            let nodes = id.into_iter().flat_map(|id| part.tree.nodes_of(id));
            nodes.map(|node| part.aliases[node].clone()).collect()
        };
        let sees_several = hole.is_some_and(|hole| hole.sources.len() > 1);
        let uses = next.parts.iter().map(aliases);
        let rivals = uses.filter(|all| sees_several || all.iter().any(|own| own == alias));
        let rivals: Vec<_> = rivals.flatten().filter(|own| own != alias).collect();
        if rivals.is_empty() || table == alias {
            return;
        }
        if names_a_role(alias) {
            *table = alias.to_owned();
        } else if !rivals.iter().all(|it| names_a_role(it) && it != table) {
            *table = format!("{table}({alias})");
        }
    };
    let mut shown = claim.clone();
    match &mut shown {
        Claim::Table { table, .. } => tell_apart(&mut table.table, &table.alias),
        Claim::Join { left, right, .. } => {
            [left, right].into_iter().for_each(|end| tell_apart(&mut end.table, &end.alias));
        }
        Claim::Column { table, alias: Some(alias), .. } => tell_apart(table, alias),
        Claim::Change { tables, .. } => {
            tables.iter_mut().for_each(|it| tell_apart(&mut it.table, &it.alias))
        }
        Claim::Term { sql, table, alias, .. } if let Assertion::Fill { fill, .. } = assertion => {
            let mut used = table.clone();
            alias.iter().for_each(|alias| tell_apart(&mut used, alias));
            let meaning = fill.term().map(|term| context.terms.label(term)).unwrap_or_default();
            *sql = meaning.replace(&format!("{table}."), &format!("{used}."));
        }
        _ => {}
    }
    if let (&Assertion::Fill { hole, .. }, Claim::Column { hole: name, table, .. }) =
        (assertion, &shown)
        && context.is_unread(hole)
    {
        return format!("??{name} is any row of {table}");
    }
    let several_joins = sketch.holes_of(HoleKind::Table).count() > 1;
    // A role is not a table's name, so the line that brings it in says which table it is.
    let tables = |claim: &Claim| match claim {
        Claim::Table { table, .. } => vec![table.table.clone()],
        Claim::Join { left, right, .. } => vec![left.table.clone(), right.table.clone()],
        _ => Vec::new(),
    };
    let renamed = tables(&shown).into_iter().zip(tables(&claim));
    let roles = renamed.filter(|(shown, table)| !shown.starts_with(table.as_str()));
    let roles: String = roles.map(|(role, table)| format!(", with {table} as {role}")).collect();
    let shown = format!("{shown}{roles}");
    match hole {
        Some(hole) if hole.kind == HoleKind::Table && several_joins => {
            format!("??{} {shown}", hole.name)
        }
        Some(hole) if hole.named.is_some() => shown.trim_start_matches("??").to_owned(),
        _ => shown,
    }
}

/// Why an assertion is proposed, in a question that would lead to `next`.
pub fn reason(
    model: &Model,
    posterior: &Posterior,
    assertion: &Assertion,
    next: &Refinement,
) -> String {
    match assertion {
        Assertion::Table(source, used) => table_reason(model, *source, used.table, next),
        Assertion::Join(_, ends, keys) => join_reason(model, ends, *keys),
        Assertion::Size { complete: true, .. } => "no other is joined".to_owned(),
        Assertion::Size { .. } => "some likely columns or links lie outside these".to_owned(),
        Assertion::Fill { hole, fill, .. } => match *fill {
            Fill::Term { term, .. } => {
                let column = model.terms.plain(term).map(|it| model.schema().column(it));
                let comment = column.and_then(|it| it.comment.as_deref());
                let comment = comment.map(|it| format!("“{}”; ", shortened(it, LONGEST_COMMENT)));
                comment.unwrap_or_default() + &model.reason(*hole, term, &next.fills)
            }
            Fill::Output { source, .. } => {
                format!("a column of {}", model.sketch.sources[source].label)
            }
        },
        Assertion::Value(hole, literal) => {
            let mut offers = posterior.completions.iter().flat_map(|completion| &completion.values);
            let offer = offers.find(|offer| offer.hole == *hole && offer.literal == *literal);
            offer.map_or_else(String::new, |offer| offer.reason.clone())
        }
        Assertion::Detail(_) => String::new(),
    }
}

fn table_reason(model: &Model, source: SourceId, table: TableId, next: &Refinement) -> String {
    let is_held = |&hole: &HoleId| {
        let scores = &model.term_scores[hole];
        let best = || model.terms.ids().max_by(|&a, &b| scores[a].total_cmp(&scores[b]));
        let term = next.fills[hole].and_then(Fill::term).or_else(best);
        model.sketch.holes[hole].sources.contains(&source)
            && term.is_some_and(|term| model.terms.table(term) == table)
    };
    match model.sketch.holes_of(HoleKind::Column).find(is_held).map(|id| &model.sketch.holes[id]) {
        Some(hole) if hole.named.is_some() => format!("it has a column {}", hole.name),
        Some(hole) => format!("it has the likeliest column for ??{}", hole.name),
        None => describe(&model.world, table),
    }
}

/// What a table's rows are about: the things that they link, or else their first columns.
fn describe(world: &World, table: TableId) -> String {
    let (schema, about) = (world.schema(), world.schema().table(table));
    if let Some(comment) = &about.comment {
        return format!("“{}”", shortened(comment, LONGEST_COMMENT));
    }
    let parents = about.columns.iter().filter_map(|&it| schema.referred_by(it));
    let mut linked: Vec<_> = parents.map(|(_, it)| world.noun(world.table_of(it))).collect();
    linked.dedup();
    if let [first, second, ..] = &linked[..]
        && world.is_link(table)
    {
        return format!("it says which {first} goes with which {second}");
    }
    let plain = about.columns.iter().filter(|&&it| world.traits[it].key() < LIKELY);
    let names: Vec<_> = plain.take(3).map(|&it| schema.column(it).name.as_str()).collect();
    match names.is_empty() {
        true => "many of the likely queries use it".to_owned(),
        false => format!("its rows have {}", names.join(", ")),
    }
}

fn join_reason(
    context: &Context,
    [left, right]: &[Aliased; 2],
    keys: [Option<KeyId>; 2],
) -> String {
    let graph = context.graph();
    let is_declared =
        |keys: &[Option<KeyId>; 2]| keys.contains(&None) && graph.inferred(*keys).is_none();
    let seen = keys.iter().flatten().find_map(|key| context.world.habits.keys.get(key));
    let declared = graph.ways(left.table, right.table).filter(is_declared).count();
    let basis = match (seen, graph.inferred(keys)) {
        (Some(seen), _) => Some(format!("as in {}", seen.origin)),
        (None, Some(evidence)) => Some(format!("inferred: {evidence}")),
        (None, None) if declared > 1 && left.table != right.table => {
            Some(format!("one of {declared} keys between these tables"))
        }
        (None, None) => None,
    };
    meaning(&context.world, keys).into_iter().chain(basis).collect::<Vec<_>>().join("; ")
}

pub fn title(claims: &[Claim], last: bool) -> String {
    let is_column = |claim: &Claim| {
        matches!(
            claim,
            Claim::Column { .. }
                | Claim::Output { .. }
                | Claim::Term { .. }
                | Claim::Constant { .. }
        )
    };
    match claims {
        [Claim::Value { hole, value, .. }] => format!("Is {value} the value for ??{hole}?"),
        [Claim::Constant { written, value, text, .. }] => {
            let quote = if *text { "'" } else { "" };
            format!("By {written}, do you mean {quote}{value}{quote}?")
        }
        [change @ Claim::Change { .. }] => format!("Do you want a query that {change}?"),
        _ if last => "Is this the query you mean?".to_owned(),
        [Claim::Column { hole, table, column, .. } | Claim::Output { hole, table, column }] => {
            format!("Is {table}.{column} the column for ??{hole}?")
        }
        [Claim::Term { hole, .. }] | [Claim::Table { .. }, Claim::Term { hole, .. }] => {
            format!("Is this what you mean by ??{hole}?")
        }
        [Claim::Table { table, .. }] => {
            format!("Does your question involve rows like these, of {}?", table.table)
        }
        [Claim::Table { table, .. }, Claim::Size { complete: true, .. }] => {
            format!("Do the rows of {} hold all that you need?", table.table)
        }
        [Claim::Table { table, .. }, Claim::Size { .. }] => {
            format!("Does your query join {} to other tables?", table.table)
        }
        [Claim::Join { left, right, .. }] if left.table == right.table => {
            format!("Is this the link that you mean between two rows of {}?", left.table)
        }
        [Claim::Join { left, right, .. }] => {
            format!("Is this the link that you mean between {} and {}?", left.table, right.table)
        }
        [Claim::Size { complete: true, .. }] => "Are these all the tables needed?".to_owned(),
        [Claim::Size { .. }] => "Does your query need more tables than these?".to_owned(),
        _ if claims.iter().all(is_column) => "Are these the right columns?".to_owned(),
        _ if claims.iter().all(|claim| matches!(claim, Claim::Table { .. })) => {
            "Does your query need all of these tables?".to_owned()
        }
        _ if !claims.iter().any(is_column) => "Are these the links that you mean?".to_owned(),
        _ => "Is all of this right?".to_owned(),
    }
}
