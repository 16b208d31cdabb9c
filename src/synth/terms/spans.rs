//! The time between two dates, and an age.

use super::candidate::{Candidate, Computed, Moment, Stock, TermKind, number};
use super::moments::{BIRTH, DATE_WORDS, is_end, is_start, parse};
use super::need::{Need, has, without};
use super::units::{TIME, unit_in};
use crate::db::Value;
use crate::dialect::Operation;

const SPANS: &str =
    "duration delay wait waiting elapsed lag lead tenure stay length took taken turnaround time";
const YEAR: f64 = 31_557_600.0;
/// The doubt of a pair of dates that nothing but their order speaks for.
const UNNAMED: f64 = 2.0;

fn seconds(from: &Value, to: &Value) -> Option<f64> {
    Some(parse(to)?.duration_since(parse(from)?).as_secs_f64())
}

impl<'a> Stock<'a> {
    fn elapsed(&self, from: &Computed<'a>, to: &Computed<'a>, unit: f64) -> Computed<'a> {
        let sql = self.compute(Operation::Elapsed { from: &from.sql, to: &to.sql, unit });
        to.zip(from, sql, |to, from| number(seconds(from, to)? / unit))
    }

    /// The dates from which the time to this one could be counted: its table's, and its parents'.
    fn origins(&self, to: &Moment<'a>, is_wanted: impl Fn(&Moment) -> bool) -> Vec<Moment<'a>> {
        let (table, parents) = (to.computed.table, self.parents(to.computed.table));
        let origin = |from: &Moment<'a>| match parents.iter().find(|it| it.1 == from.computed.table)
        {
            _ if from.label == to.label || !is_wanted(from) => None,
            Some(&(key, _)) => Some(Moment {
                computed: self.through(key, &from.computed),
                doubt: from.doubt + if has(&from.words, BIRTH) { 0.0 } else { UNNAMED },
                ..from.clone()
            }),
            None => (from.computed.table == table).then(|| from.clone()),
        };
        self.moments().iter().filter_map(origin).collect()
    }

    /// The whole years from a date of birth to today.
    fn age(&self, birth: &Moment<'a>) -> Computed<'a> {
        let today = self.compute(Operation::Today);
        let years = self.compute(Operation::Age { birth: &birth.computed.sql, at: &today });
        Computed { sql: years, values: None, ..birth.computed.clone() }
    }
}

/// The middle one of the seconds between two dates, if the first is nearly always the earlier.
fn usual_gap(from: &Computed, to: &Computed) -> Option<f64> {
    let mut gaps: Vec<f64> =
        from.values().iter().zip(to.values()).filter_map(|(a, b)| seconds(a, b)).collect();
    gaps.sort_by(f64::total_cmp);
    Some(*gaps.get(gaps.len() / 2)?).filter(|&gap| gap > 0.0 && gaps[gaps.len() / 8] >= 0.0)
}

pub fn offer<'a>(stock: &Stock<'a>, need: &Need) -> Vec<Candidate<'a>> {
    let (is_age, unit) = (need.says("age"), unit_in(&need.words, TIME));
    // `days` is a span where `day` is a date, but names lose their plurals.
    let is_counted = need.is_plural && unit.is_some();
    let is_span =
        is_age || is_counted || need.says(SPANS) && (need.is_reckoned || !need.says("time length"));
    let mut found = Vec::new();
    if !is_span || need.dated || need.truth || need.texts().next().is_some() {
        return found;
    }
    let said = [
        need.said(&format!("{SPANS} age to at between until since when")),
        unit.map_or(Vec::new(), |it| need.said(it.1)),
    ]
    .concat();
    let is_birth = |moment: &Moment| has(&moment.words, BIRTH);
    let is_routine = |moment: &Moment| {
        stock.world.traits[moment.computed.columns[0]].routine
            && !need.mentions(&moment.words, DATE_WORDS)
    };
    for to in stock.moments().iter().filter(|to| !is_routine(to)) {
        if is_birth(to) {
            let (meaning, doubt) = (format!("the age today by {}", to.described()), to.doubt);
            found.extend(is_age.then(|| {
                Candidate::new(TermKind::Span, stock.age(to), meaning, need.said("age"), doubt)
            }));
            continue;
        }
        for from in stock.origins(to, |from| is_birth(from) == is_age) {
            let Some(gap) = usual_gap(&from.computed, &to.computed) else { continue };
            let fitting = TIME[2..6].iter().rfind(|unit| 2.0 * unit.2 <= gap).unwrap_or(&TIME[2]);
            let (name, _, size) =
                unit.unwrap_or(if is_age { ("years", "", YEAR) } else { *fitting });
            let named =
                [&from, to].map(|it| need.mentions(&it.words, &format!("{DATE_WORDS} day")));
            let is_pair = is_start(&from.words) && is_end(&to.words);
            let doubt = match is_age {
                true => to.doubt_for(stock, need) + if named[1] { 0.0 } else { 1.0 },
                false => {
                    to.doubt
                        + from.doubt_for(stock, need)
                        + if is_pair || named[1] { 0.0 } else { UNNAMED }
                }
            };
            let ends = [&from, to].into_iter().zip(named).filter(|it| it.1);
            let words = ends
                .flat_map(|(it, _)| without(&it.words, DATE_WORDS))
                .chain(said.clone())
                .collect();
            let meaning = format!("the {name} from {} to {}", from.described(), to.described());
            found.push(Candidate::new(
                TermKind::Span,
                stock.elapsed(&from.computed, &to.computed, size),
                meaning,
                words,
                doubt,
            ));
        }
    }
    found
}
