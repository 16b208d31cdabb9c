//! What a sketch expects of each hole's values, from its constants and soft constraints, and how
//! far each column meets that.

use super::weights::{Signal, Tally};
use crate::db::{self, Cancel, ColumnId, Comparison, Probed, Test, Value};
use crate::profile::{Findings, Kind, Profile, is_date};
use crate::sketch::{Expectation, HoleId, Literal, Operand, Operator, Sketch, Span, Use};

/// Something that the sketch says about a column's values.
pub struct Clue {
    /// It comes from a soft constraint and not from the query itself.
    pub hint: bool,
    pub span: Option<Span>,
    pub want: Want,
}

pub enum Want {
    /// Some row passes the test.
    Present(Search),
    /// Most rows pass the test.
    Mostly(Test),
    /// The values lie within these bounds.
    Within(Option<Value>, Option<Value>),
    /// The values lie on both sides of this one, or else comparing with it would be pointless.
    Around(Value),
}

pub struct Search {
    pub test: Test,
    pub exact: Findings,
    /// For text, what is found when case and surrounding space are ignored.
    pub loose: Option<Findings>,
    /// The log of the number of columns for each one in which it is found.
    rarity: f64,
}

pub fn value_of(literal: &Literal) -> Value {
    match literal {
        Literal::Integer(number) => Value::Integer(*number),
        Literal::Real(number) => Value::Real(*number),
        Literal::Text(text) => Value::Text(text.clone()),
    }
}

/// The tests whose scores add up to a soft constraint's, and whether one passing row is enough.
pub fn tests_of(expectation: &Expectation) -> (Vec<Test>, bool) {
    let bound = |comparison, literal| Test::Compare(comparison, value_of(literal));
    match expectation {
        Expectation::Holds(literal) => (vec![Test::Equals(value_of(literal))], true),
        Expectation::Contains(regex) => (vec![Test::Matches(regex.clone())], true),
        Expectation::Matches(regex) => (vec![Test::Matches(regex.clone())], false),
        Expectation::Share(Operator::AtMost, literal) => {
            (vec![bound(Comparison::AtMost, literal)], false)
        }
        Expectation::Share(Operator::AtLeast, literal) => {
            (vec![bound(Comparison::AtLeast, literal)], false)
        }
        Expectation::Share(_, literal) => (vec![Test::Equals(value_of(literal))], false),
        Expectation::Between(low, high) => {
            (vec![bound(Comparison::AtLeast, low), bound(Comparison::AtMost, high)], false)
        }
    }
}

/// A clue before the database has been searched for it.
enum Wish {
    Search(Test),
    Ready(Want),
}

/// Constants of one hole that are looked for; a long `IN` list says no more than its start.
const MOST_CONSTANTS: usize = 4;

fn wishes(sketch: &Sketch, hole: HoleId) -> Vec<(bool, Option<Span>, Wish)> {
    let hints = sketch
        .constraints
        .iter()
        .filter(|constraint| constraint.subject == Operand::Hole(hole))
        .map(|constraint| {
            let wish = match &constraint.expectation {
                Expectation::Holds(literal) | Expectation::Share(Operator::Equal, literal) => {
                    Wish::Search(Test::Equals(value_of(literal)))
                }
                Expectation::Contains(regex) => Wish::Search(Test::Matches(regex.clone())),
                Expectation::Matches(regex) => {
                    Wish::Ready(Want::Mostly(Test::Matches(regex.clone())))
                }
                Expectation::Share(Operator::AtMost, high) => {
                    Wish::Ready(Want::Within(None, Some(value_of(high))))
                }
                Expectation::Share(_, low) => Wish::Ready(Want::Within(Some(value_of(low)), None)),
                Expectation::Between(low, high) => {
                    Wish::Ready(Want::Within(Some(value_of(low)), Some(value_of(high))))
                }
            };
            (true, Some(constraint.span.clone()), wish)
        });
    let constants = sketch.holes[hole.0].uses.iter().filter_map(|usage| match usage {
        Use::Compared(Operator::Equal | Operator::NotEqual, literal, span) => {
            Some((false, Some(span.clone()), Wish::Search(Test::Equals(value_of(literal)))))
        }
        Use::Compared(_, literal, span) => {
            Some((false, Some(span.clone()), Wish::Ready(Want::Around(value_of(literal)))))
        }
        Use::Pattern(pattern) => {
            Some((false, None, Wish::Search(Test::Matches(regex::Regex::new(pattern).ok()?))))
        }
        _ => None,
    });
    constants.take(MOST_CONSTANTS).chain(hints).collect()
}

fn loosened(test: &Test) -> Option<Test> {
    match test {
        Test::Equals(Value::Text(text)) => Some(Test::Resembles(text.clone())),
        _ => None,
    }
}

/// The tests that a row passes if it bears out some clue of the hole.
pub fn expectations(sketch: &Sketch, hole: HoleId) -> Vec<Test> {
    let searched = wishes(sketch, hole).into_iter().filter_map(|(_, _, wish)| match wish {
        Wish::Search(test) | Wish::Ready(Want::Mostly(test)) => {
            Some(loosened(&test).unwrap_or(test))
        }
        Wish::Ready(_) => None,
    });
    searched.collect()
}

/// The clues for each hole, with all their searches made in one pass over the data.
pub fn gather(
    sketch: &Sketch,
    profile: &Profile,
    depth: u32,
    cancel: &Cancel,
) -> db::Result<Vec<Vec<Clue>>> {
    let wished: Vec<_> = (0..sketch.holes.len()).map(|hole| wishes(sketch, HoleId(hole))).collect();
    let searches = wished.iter().flatten().filter_map(|(_, _, wish)| match wish {
        Wish::Search(test) => Some(std::iter::once(test.clone()).chain(loosened(test))),
        Wish::Ready(_) => None,
    });
    let mut findings =
        profile.find(&searches.flatten().collect::<Vec<_>>(), depth, cancel)?.into_iter();
    let mut grant = |(hint, span, wish)| {
        let want = match wish {
            Wish::Ready(want) => want,
            Wish::Search(test) => {
                let exact = findings.next()?;
                let loose = loosened(&test).and_then(|_| findings.next());
                let holders = exact.iter().filter(|found| found.hits > 0).count();
                let rarity = (exact.len().clamp(1, 100) as f64 / holders.clamp(1, 100) as f64).ln();
                Want::Present(Search { test, exact, loose, rarity })
            }
        };
        Some(Clue { hint, span, want })
    };
    Ok(wished
        .into_iter()
        .map(|wishes| wishes.into_iter().filter_map(&mut grant).collect())
        .collect())
}

impl Clue {
    pub fn signals(&self, profile: &Profile, column: ColumnId, tally: &mut impl Tally) {
        let misfit = if self.hint { Signal::HintType } else { Signal::WrongType };
        tally.flag(misfit, !self.suits(profile, column));
        match &self.want {
            Want::Present(search) => search.signals(self.hint, profile, column, tally),
            Want::Mostly(test) => {
                let share = profile.in_sample(column, test).hits as f64
                    / profile.summary(column).present().max(1) as f64;
                tally.flag(Signal::HintFound, share > 0.0);
                tally.add(Signal::HintBounds, share.sqrt());
            }
            Want::Within(low, high) => {
                let share = share_within(profile, column, low.as_ref(), high.as_ref());
                tally.add(Signal::HintBounds, share.powi(3));
                let bounds = low
                    .as_ref()
                    .and_then(Value::as_number)
                    .zip(high.as_ref().and_then(Value::as_number));
                if let Some(((low, high), (least, most))) =
                    bounds.zip(profile.summary(column).range)
                {
                    // People round a bound outward, so the far end of the values lies near it.
                    let filled =
                        (most - if low >= 0.0 { low } else { least }) / (high - low).max(1e-9);
                    tally.add(Signal::HintTight, share * (filled * 5.0).clamp(0.002, 1.0).ln());
                }
            }
            Want::Around(value) => range_signals(profile, column, value, tally),
        }
    }

    /// Whether the column holds the type of value that the clue speaks of, or might.
    pub fn suits(&self, profile: &Profile, column: ColumnId) -> bool {
        let summary = profile.summary(column);
        let value = match &self.want {
            Want::Present(search)
                if search.exact[column.0].hits > 0
                    && summary.kind.is_number()
                        == matches!(
                            search.test,
                            Test::Equals(Value::Integer(_) | Value::Real(_))
                        ) =>
            {
                return true;
            }
            Want::Present(Search { test: Test::Equals(value), .. })
            | Want::Around(value)
            | Want::Within(Some(value), _)
            | Want::Within(_, Some(value)) => value,
            _ => return !summary.kind.is_number() && summary.kind != Kind::Blob,
        };
        match (value, summary.kind) {
            (_, Kind::Unknown) => true,
            (Value::Text(text), Kind::Date) => {
                text.bytes().take(4).filter(u8::is_ascii_digit).count() == 4
            }
            (Value::Text(text), Kind::Text) => !is_date(text) || summary.present() == 0,
            (_, Kind::Text) => summary.numbers * 2 > summary.present(),
            (Value::Real(number), Kind::Integer) => {
                number.fract() == 0.0 || !matches!(self.want, Want::Present(_))
            }
            (_, kind) => kind.is_number() && value.as_number().is_some(),
        }
    }

    /// Whether reading more of the data could change what is known.
    pub fn is_partial(&self, profile: &Profile) -> bool {
        let Want::Present(search) = &self.want else { return false };
        let unread = |(column, found): (ColumnId, &Probed)| {
            found.hits == 0 && !found.whole && found.seen > profile.summary(column).rows as u64
        };
        profile.schema.column_ids().zip(search.exact.iter()).any(unread)
    }
}

impl Search {
    fn signals(&self, hint: bool, profile: &Profile, column: ColumnId, tally: &mut impl Tally) {
        let (found, summary) = (&self.exact[column.0], profile.summary(column));
        let is_number = matches!(&self.test, Test::Equals(value) if value.as_text().is_none());
        if found.hits > 0 {
            let hint = hint && matches!(self.test, Test::Matches(_));
            // One name among thousands is as good a hint as one among a hundred.
            let share = (found.hits as f64 / found.seen.max(1) as f64)
                .max(if hint { 0.005 } else { 1e-4 })
                .ln();
            let [present, by_share, by_rarity] = match (hint, is_number) {
                (true, _) => [Signal::HintFound, Signal::HintShare, Signal::HintRare],
                (false, true) => [Signal::NumberFound, Signal::ConstantShare, Signal::ConstantRare],
                (false, false) => [Signal::TextFound, Signal::ConstantShare, Signal::ConstantRare],
            };
            tally.add(present, 1.0);
            tally.add(by_share, share);
            tally.add(by_rarity, self.rarity);
            if let (true, Test::Matches(regex)) = (hint, &self.test) {
                match_signals(regex, found.example.iter().chain(profile.values(column)), tally);
            }
        } else if self.loose.as_ref().is_some_and(|loose| loose[column.0].hits > 0) {
            tally.add(Signal::TextResembles, 1.0);
        } else {
            if !found.whole && found.seen > summary.rows as u64 {
                let unread = 1.0
                    - found.seen as f64
                        / profile
                            .sample(profile.schema.column(column).table)
                            .total
                            .get()
                            .max(found.seen) as f64;
                tally.add(
                    Signal::Unread,
                    unread * summary.singles as f64 / summary.present().max(1) as f64,
                );
            }
            if let Test::Equals(Value::Text(text)) = &self.test {
                let likeness = profile.likeness(column, text);
                tally.add(Signal::SameForm, likeness.form.sqrt());
                tally.add(Signal::SameEnds, likeness.overlap);
            }
        }
        if let (true, Test::Equals(value)) = (is_number, &self.test) {
            range_signals(profile, column, value, tally);
        }
    }
}

/// Whether a regex matches whole words, or whole values, among the first few that it matches.
fn match_signals<'a>(
    regex: &regex::Regex,
    values: impl Iterator<Item = &'a Value>,
    tally: &mut impl Tally,
) {
    let around = |text: &str| {
        regex.find(text).map(|found| {
            [text[..found.start()].chars().next_back(), text[found.end()..].chars().next()]
        })
    };
    let edges: Vec<[Option<char>; 2]> =
        values.filter_map(Value::as_text).filter_map(around).take(20).collect();
    tally.flag(
        Signal::HintWord,
        edges.iter().any(|edge| !edge.iter().flatten().any(|letter| letter.is_alphanumeric())),
    );
    tally.flag(Signal::HintWhole, edges.contains(&[None, None]));
}

/// The share of a column's sampled values that lie within the bounds.
pub fn share_within(
    profile: &Profile,
    column: ColumnId,
    low: Option<&Value>,
    high: Option<&Value>,
) -> f64 {
    let above = |value: &&Value| {
        low.is_none_or(|low| value.compare(low).is_some_and(|order| order.is_ge()))
    };
    let below = |value: &&Value| {
        high.is_none_or(|high| value.compare(high).is_some_and(|order| order.is_le()))
    };
    profile.values(column).iter().filter(above).filter(below).count() as f64
        / profile.summary(column).present().max(1) as f64
}

fn range_signals(profile: &Profile, column: ColumnId, value: &Value, tally: &mut impl Tally) {
    let near = nearness(profile, column, value);
    tally.add(Signal::InRange, near);
    if let Some((number, (low, high))) = value.as_number().zip(profile.summary(column).range) {
        tally.add(
            Signal::RangeTight,
            near * (number.abs().max(1.0) / (high - low).max(1.0)).ln().clamp(-5.0, 3.5),
        );
    }
}

/// 1 if the value lies within the column's range, falling toward 0 the further outside it is.
pub fn nearness(profile: &Profile, column: ColumnId, value: &Value) -> f64 {
    let summary = profile.summary(column);
    match (value.as_number(), summary.range, value.as_text()) {
        _ if summary.present() == 0 => 0.5,
        (Some(number), Some((low, high)), _) if summary.numbers * 2 > summary.present() => {
            let outside = (low - number).max(number - high).max(0.0);
            let scale = if number > high {
                (high - low).max(high.abs() / 50.0)
            } else {
                (high - low).min(low.abs().max(1.0))
            };
            if outside == 0.0 { 1.0 } else { 0.7 / (1.0 + outside / scale.max(1e-9)) }
        }
        (_, _, Some(text)) => {
            let splits = share_within(profile, column, Some(value), None) > 0.0
                && share_within(profile, column, None, Some(value)) > 0.0;
            let alike = if is_date(text) {
                f64::from(summary.kind == Kind::Date)
            } else {
                profile.likeness(column, text).form
            };
            0.4 * f64::from(splits) + 0.6 * alike
        }
        _ => 0.0,
    }
}
