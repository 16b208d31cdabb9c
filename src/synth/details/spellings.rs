//! The ways in which a constant that its column lacks may be stored there.

use super::query::Proposal;
use crate::db::{self, Cancel, Value};
use crate::profile::{Kind, is_date};
use crate::sketch::{HoleId, Literal, Operand, Operator};
use crate::synth::model::values::literal_of;
use crate::synth::model::{Model, Want, learned_spellings, spellings};
use crate::synth::query::{Detail, Refinement};
use crate::synth::terms::{TermId, date_digits};
use crate::text::grouped;
use crate::words::{Spelling, month, truth};

/// The most respellings of one constant that are asked about, and the least likeness of those.
const MOST_ASKED: usize = 3;
const ASKED: f64 = 0.45;
/// Where rows that were not read may yet hold the constant, only a near twin is asked about.
const TWIN: f64 = 0.9;
/// Below this, the two share no more than some words or letters.
const PARTLY: f64 = 0.85;
/// A table up to this size has its values counted before a question.
const COUNTED_ROWS: u64 = 50_000;
const SURE: f64 = 0.97;

/// A constant of the sketch, beside a hole whose term is known.
pub struct Constant<'a> {
    pub hole: HoleId,
    pub term: TermId,
    pub written: &'a str,
    pub literal: &'a Literal,
    pub is_truth: bool,
    pub is_equated: bool,
}

/// The constants of a query that have not been respelled, each once.
pub fn constants<'a>(model: &'a Model, query: &Refinement) -> Vec<Constant<'a>> {
    let (sketch, fills, mut found) =
        (&model.sketch, model.placed_fills(query), Vec::<Constant>::new());
    for (hole, term) in
        sketch.hole_ids().filter_map(|it| Some((it, model.term_of(Operand::Hole(it), &fills)?)))
    {
        for (operator, literal, span) in sketch.constants(hole) {
            let written = &sketch.text[span.clone()];
            let is_known = found.iter().any(|it| (it.hole, it.written) == (hole, written))
                || query.details.iter().any(|it| it.respelling(hole, written).is_some());
            let (is_truth, is_equated) =
                (sketch.is_truth(span), matches!(operator, Operator::Equal | Operator::NotEqual));
            found.extend((!is_known).then_some(Constant {
                hole,
                term,
                written,
                literal,
                is_truth,
                is_equated,
            }));
        }
    }
    found
}

/// The ISO dates that a text such as `2024/3/1`, `01.03.2024` or `March 1, 2024` could be.
fn dates(text: &str) -> Vec<String> {
    let parts: Vec<&str> =
        text.split(|it: char| !it.is_alphanumeric()).filter(|it| !it.is_empty()).collect();
    let [a, b, c] = parts[..] else { return Vec::new() };
    let date = |[year, of, day]: [&str; 3]| {
        let of = of.parse().ok().or(month(of).map(|it| it as i8))?;
        let year = year.parse().ok().filter(|_| year.len() == 4)?;
        Some(jiff::civil::Date::new(year, of, day.parse().ok()?).ok()?.to_string())
    };
    let mut dates: Vec<String> =
        [[a, b, c], [c, b, a], [c, a, b]].into_iter().filter_map(date).collect();
    dates.dedup();
    dates
}

/// What a date or a truth must be written as to suit the column, whatever its values are.
fn by_form(model: &Model, constant: &Constant) -> Vec<(f64, Value)> {
    let (terms, world) = (&model.terms, &model.world);
    let (summary, column) = (terms.summary(constant.term), terms.plain(constant.term));
    match constant.literal {
        Literal::Integer(number @ (0 | 1))
            if constant.is_equated && !column.is_some_and(|it| world.is_boolean(it)) =>
        {
            let is_it = |it: &&(Value, usize)| {
                it.0.as_text()
                    .is_some_and(|it| truth(it) == Some(*number == 1) && it.parse::<i64>().is_err())
            };
            let word = summary
                .common
                .iter()
                .find(is_it)
                .filter(|_| summary.distinct <= 2)
                .map(|it| it.0.clone());
            let needs_number = constant.is_truth
                && column.is_some()
                && summary.kind == Kind::Integer
                && !world.catalog.rules().truths_are_numbers;
            word.or(needs_number.then_some(Value::Integer(*number)))
                .map(|it| (SURE, it))
                .into_iter()
                .collect()
        }
        Literal::Text(text) if is_date(text) => column
            .and_then(|it| date_digits(world, it, text))
            .map(|it| (SURE, it))
            .into_iter()
            .collect(),
        Literal::Text(text) if summary.kind == Kind::Date => {
            let dates = dates(text);
            dates
                .iter()
                .map(|date| (SURE / dates.len() as f64, Value::Text(date.clone())))
                .collect()
        }
        _ => Vec::new(),
    }
}

/// The stored forms of a constant, likeliest first: those worth a question, or `all` its column's
/// values. None is worth one if the constant itself is there.
pub fn respellings(
    model: &Model,
    constant: &Constant,
    all: bool,
    cancel: &Cancel,
) -> db::Result<Vec<Proposal>> {
    let (terms, term) = (&model.terms, constant.term);
    let (mut found, mut counted) = (by_form(model, constant), None);
    let is_small = model.world.profile.sample(terms.table(term)).total.get() <= COUNTED_ROWS;
    if let (Literal::Text(text), true) = (constant.literal, constant.is_equated && found.is_empty())
    {
        let own = Value::Text(text.clone());
        let search = model.clues[constant.hole].iter().find_map(|clue| match &clue.want {
            Want::Present(it) if matches!(&it.test, db::Test::Equals(value) if *value == own) => {
                Some(it)
            }
            _ => None,
        });
        let is_there =
            search.is_some_and(|it| it.exact[term].hits > 0) || terms.values(term).contains(&own);
        if is_there && !all {
            return Ok(Vec::new());
        }
        let near = search.and_then(|it| it.loose.as_ref()?[term].example.as_ref());
        let counted = counted.insert(if is_small || all {
            terms.counted(term, cancel)?
        } else {
            Default::default()
        });
        let values = counted.iter().map(|it| &it.0).chain(terms.values(term)).chain(near);
        if all || !counted.iter().any(|it| it.0 == own) {
            found = spellings(text, &Spelling::new(text), terms, term, values);
        }
        let is_seen_whole = is_small
            || terms.summary(term).singles == 0
            || search.is_some_and(|it| it.exact[term].whole);
        found.retain(|it| all || it.0 >= if is_seen_whole { ASKED } else { TWIN });
    }
    found.sort_by(|a, b| b.0.total_cmp(&a.0));
    // Spellings that are about as alike share the chance.
    let odds = |likeness: f64| (likeness / (1.0 - likeness)).powi(2);
    let (total, best) =
        (found.iter().map(|it| odds(it.0)).sum::<f64>(), found.first().map_or(0.0, |it| it.0));
    let is_split = found.len() == 2 && best < 0.5;
    found.iter_mut().filter(|_| !is_split).for_each(|it| it.0 = best * odds(it.0) / total);
    let counted = counted.unwrap_or_default();
    if all {
        let others: Vec<_> = counted
            .iter()
            .filter(|it| found.iter().all(|own| own.1 != it.0))
            .map(|it| (0.0, it.0.clone()))
            .collect();
        found.extend(others);
    } else {
        found.truncate(MOST_ASKED);
    }
    let spelling = Spelling::new(constant.written.trim_matches('\''));
    let proposal = |(chance, value): (f64, Value)| {
        let rows = counted.iter().find(|it| it.0 == value).map(|it| it.1);
        let mut reason = match rows {
            Some(1) => format!("in 1 row of {}", model.schema().table(terms.table(term)).name),
            Some(rows) => format!("in {} rows", grouped(rows)),
            None => format!("as {} has it", terms.label(term)),
        };
        if value.as_text().and_then(|it| spelling.likeness(it, true)).is_some_and(|it| it < PARTLY)
        {
            reason = format!("only partly alike; {reason}");
        }
        if let Some((.., origin)) =
            learned_spellings(&spelling, terms, term).find(|it| it.1 == value)
        {
            reason += &format!(", as in {origin}");
        }
        let detail = Detail::Spelling {
            hole: constant.hole,
            written: constant.written.to_owned(),
            literal: literal_of(&value)?,
        };
        Some(Proposal::new(detail, chance, reason))
    };
    Ok(found.into_iter().filter_map(proposal).collect())
}
