//! A term's values as evidence: how far they bear out a hole's constants and soft constraints.

use super::clues::{Clue, Search, Want};
use super::role::WRONG_TYPE;
use super::signal::{Group, Signal, Tally, signals};
use crate::db::{Comparison, Test, Value};
use crate::profile::{Kind, Likeness, is_date};
use crate::synth::terms::{TermId, Terms};
use crate::text::grouped;

signals! { Clues:
    /// A hint's regex is found in the term. A hint's value counts as a constant.
    HINT_FOUND = 1.3;
    /// The log of the share of rows in which it is.
    HINT_SHARE = 0.7;
    /// The log of how few terms it is found in.
    HINT_RARE = 0.9;
    /// The regex matches whole words of a value, and not just some letters inside one.
    HINT_WORD = 2.7;
    /// It matches a whole value.
    HINT_WHOLE = 0.1;
    /// The share of the term's values that lie within a hint's bounds, cubed.
    HINT_BOUNDS = 4.7;
    /// The log of how much of a hinted range the term's values fill. A fifth counts as all.
    HINT_TIGHT = 2.3;
    /// A hint speaks of text and the term holds numbers, or the reverse.
    HINT_TYPE = -4.1;
    /// The share of an expression's values that go against a hint. Its name, which was made to suit
    /// the hole, must not outweigh that.
    HINT_DENIES = -6.0;
    /// A text constant is found in the term.
    TEXT_FOUND = 6.8;
    /// It is found but for case or space.
    TEXT_RESEMBLES = 6.6;
    /// How alike another spelling of it is, from 0 to 1.
    TEXT_ALIKE = 6.8;
    /// A date is not found, but lies among the term's timestamps.
    DAY_WITHIN = 4.0;
    /// A number is found in the term.
    NUMBER_FOUND = 0.4;
    /// The log of the share of rows that hold the constant.
    CONSTANT_SHARE = 0.2;
    /// The log of how few terms hold the constant.
    CONSTANT_RARE = 0.7;
    /// What was not found may yet be in the rows not read: the chance of a value not seen so far.
    UNREAD = 2.0;
    /// The share of values with the same form as a constant that was not found.
    SAME_FORM = 2.0;
    /// How much of such a constant some value begins or ends with.
    SAME_ENDS = 2.9;
    /// A number lies within the term's range.
    IN_RANGE = 3.2;
    /// It lies outside: 1 at the range's end, falling with the distance.
    NEAR_RANGE = 2.1;
    /// The term has no values, so any bound might suit it.
    NO_RANGE = 1.5;
    /// The log of a number within the range over the range's width: 2005 suits years more than ids.
    RANGE_TIGHT = 0.3;
    /// The same for a number outside the range, times its nearness.
    NEAR_TIGHT = 0.6;
    /// A bound that is text has values on both sides.
    BOUND_SPLITS = 1.7;
    /// The share of values that have the form of such a bound.
    BOUND_FORM = 2.4;
}

/// A value as it would be written in SQL, cut short if it is long.
pub fn quoted(value: &Value) -> String {
    match value.as_text() {
        Some(text) if text.chars().count() > 32 => {
            format!("'{}…'", text.chars().take(30).collect::<String>())
        }
        Some(text) => format!("'{text}'"),
        None => match value {
            Value::Real(number) if number.abs() >= 0.01 => {
                ((number * 100.0).round() / 100.0).to_string()
            }
            _ => value.to_string(),
        },
    }
}

/// The share of a term's sampled values, `NULL`s aside, that pass all the tests.
fn share(terms: &Terms, term: TermId, tests: &[Test]) -> f64 {
    let passing = terms.values(term).iter().filter(|it| tests.iter().all(|test| test.passes(it)));
    passing.count() as f64 / terms.summary(term).present().max(1) as f64
}

impl Clue {
    pub fn signals(&self, terms: &Terms, term: TermId, tally: &mut Tally) {
        let summary = terms.summary(term);
        let of_values = |share: f64, verb: &str| match share {
            _ if summary.present() == 0 => None,
            0.0 => Some(format!("no value seen {verb} the hint")),
            1.0 => Some(format!("every value seen {verb} the hint")),
            _ => Some(format!(
                "{:.0}% of values seen fit the hint",
                (share * 100.0).clamp(1.0, 99.0)
            )),
        };
        tally.flag(if self.hint { HINT_TYPE } else { WRONG_TYPE }, !self.suits(terms, term));
        let deniable = f64::from(self.hint && terms.plain(term).is_none() && summary.present() > 0);
        match &self.want {
            Want::Present(search) => {
                tally.add(HINT_DENIES, if search.exact[term].hits == 0 { deniable } else { 0.0 });
                search.signals(self.hint, terms, term, tally);
            }
            Want::Mostly(test) => {
                // A regex would find digits in numbers, which nobody who writes one means.
                let has_text = f64::from(summary.length > 0.0);
                let share = has_text * share(terms, term, std::slice::from_ref(test));
                tally.flag(HINT_FOUND, share > 0.0);
                tally.add(HINT_BOUNDS, share.sqrt());
                tally.add(HINT_DENIES, deniable * (1.0 - share));
                tally.say(|| of_values(share, "matches"));
            }
            Want::Within(low, high) => {
                let bounds = [(Comparison::AtLeast, low), (Comparison::AtMost, high)].into_iter();
                let tests =
                    bounds.filter_map(|(how, bound)| Some(Test::Compare(how, bound.clone()?)));
                let share = share(terms, term, &tests.collect::<Vec<_>>());
                tally.add(HINT_BOUNDS, share.powi(3));
                tally.add(HINT_DENIES, deniable * (1.0 - share));
                tally.say(|| of_values(share, "fits"));
                let [low, high] = [low, high].map(|bound| bound.as_ref()?.as_number());
                if let (Some(low), Some(high), Some((least, most))) = (low, high, summary.range) {
                    // People round a bound outward, so the far end of the values lies near it.
                    let filled =
                        (most - if low >= 0.0 { low } else { least }) / (high - low).max(1e-9);
                    tally.add(HINT_TIGHT, share * (filled * 5.0).clamp(0.02, 1.0).ln());
                }
            }
            Want::Around(value) => {
                let within = range_signals(terms, term, value, tally);
                tally.say(|| {
                    let (low, high) = summary.range.filter(|_| within)?;
                    Some(format!("{} is within its range, {low} to {high}", quoted(value)))
                });
            }
        }
    }
}

impl Search {
    fn signals(&self, hint: bool, terms: &Terms, term: TermId, tally: &mut Tally) {
        let near = self.loose.as_ref().and_then(|loose| loose[term].example.as_ref());
        let what = if hint { "the hint" } else { "the pattern" };
        match (&self.exact[term].example, near, &self.test) {
            (Some(example), _, Test::Matches(regex)) => {
                if hint {
                    self.found_signals([HINT_FOUND, HINT_SHARE, HINT_RARE], 0.005, term, tally);
                    match_signals(regex, [example].into_iter().chain(terms.values(term)), tally);
                } else {
                    self.found_signals(
                        [TEXT_FOUND, CONSTANT_SHARE, CONSTANT_RARE],
                        1e-4,
                        term,
                        tally,
                    );
                }
                tally.say(|| Some(format!("{} matches {what}", quoted(example))));
            }
            (Some(_), _, Test::Equals(value)) => {
                let present = if self.is_for_number() { NUMBER_FOUND } else { TEXT_FOUND };
                self.found_signals([present, CONSTANT_SHARE, CONSTANT_RARE], 1e-4, term, tally);
                tally.say(|| match &self.exact[term] {
                    found if found.whole && found.hits > 1 => {
                        Some(format!("{} is in {} of its rows", quoted(value), grouped(found.hits)))
                    }
                    _ => Some(format!("{} is in this column", quoted(value))),
                });
            }
            (None, Some(near), Test::Equals(value)) => {
                tally.add(TEXT_RESEMBLES, 1.0);
                tally.say(|| Some(format!("it has {}, but not {}", quoted(near), quoted(value))));
            }
            (None, None, Test::Equals(value))
                if let Some((likeness, near)) = self.alike.get(&term) =>
            {
                tally.add(TEXT_ALIKE, *likeness);
                tally.say(|| Some(format!("it has {}, but not {}", quoted(near), quoted(value))));
            }
            (None, None, Test::Equals(day @ Value::Text(text)))
                if is_date(text)
                    && terms.summary(term).kind == Kind::Date
                    && terms.summary(term).length > text.len() as f64 =>
            {
                let has_side = |how| share(terms, term, &[Test::Compare(how, day.clone())]) > 0.0;
                let is_within = has_side(Comparison::AtLeast);
                tally.add(DAY_WITHIN, if is_within { 1.0 } else { 0.5 });
                tally.say(|| Some("it holds dates with times"));
            }
            _ => self.missing_signals(what, terms, term, tally),
        }
        if let (true, Test::Equals(value)) = (self.is_for_number(), &self.test) {
            range_signals(terms, term, value, tally);
        }
    }

    /// A share of rows below `least` counts as that much: one name among thousands is as good a
    /// clue as one among hundreds.
    fn found_signals(&self, signals: [Signal; 3], least: f64, term: TermId, tally: &mut Tally) {
        let ([present, by_share, by_rarity], found) = (signals, &self.exact[term]);
        tally.add(present, 1.0);
        tally.add(by_share, (found.hits as f64 / found.seen.max(1) as f64).max(least).ln());
        tally.add(by_rarity, self.rarity);
    }

    fn missing_signals(&self, what: &str, terms: &Terms, term: TermId, tally: &mut Tally) {
        let (found, summary) = (&self.exact[term], terms.summary(term));
        if self.is_undecided(terms, term) {
            let rows = terms.world.profile.sample(terms.table(term)).total.get().max(found.seen);
            let unread = 1.0 - found.seen as f64 / rows as f64;
            tally.add(UNREAD, unread * summary.singles as f64 / summary.present().max(1) as f64);
        }
        let mut likeness = Likeness::default();
        if let Test::Equals(Value::Text(text)) = &self.test {
            likeness = Likeness::of(text, terms.values(term));
            tally.add(SAME_FORM, likeness.form.sqrt());
            tally.add(SAME_ENDS, likeness.overlap);
        }
        tally.say(|| match &self.test {
            _ if found.seen == 0 => None,
            Test::Equals(it) if found.whole => {
                Some(format!("{} is not in this column", quoted(it)))
            }
            Test::Equals(value) => {
                let is = if likeness.form > 0.3 { "looks like its values, but is" } else { "is" };
                Some(format!("{} {is} not in the {} rows read", quoted(value), grouped(found.seen)))
            }
            _ => Some(format!("no value seen matches {what}")),
        });
    }
}

/// Whether a regex matches whole words, or whole values, among the first few that it matches.
fn match_signals<'a>(
    regex: &regex::Regex,
    values: impl Iterator<Item = &'a Value>,
    tally: &mut Tally,
) {
    let around = |text: &str| {
        let found = regex.find(text)?;
        Some([text[..found.start()].chars().next_back(), text[found.end()..].chars().next()])
    };
    let edges: Vec<_> = values.filter_map(Value::as_text).filter_map(around).take(20).collect();
    let in_word = |edge: &[Option<char>; 2]| edge.iter().flatten().any(|it| it.is_alphanumeric());
    tally.flag(HINT_WORD, !edges.iter().all(in_word));
    tally.flag(HINT_WHOLE, edges.contains(&[None, None]));
}

/// How well a value serves as a bound on the term. Gives true for a number within its range.
fn range_signals(terms: &Terms, term: TermId, value: &Value, tally: &mut Tally) -> bool {
    let summary = terms.summary(term);
    let range = summary.range.filter(|_| summary.numbers * 2 > summary.present());
    if summary.present() == 0 {
        tally.add(NO_RANGE, 1.0);
    } else if let Some((number, (low, high))) = value.as_number().zip(range) {
        let tight = (number.abs().max(1.0) / (high - low).max(1.0)).ln().clamp(-5.0, 3.5);
        let outside = (low - number).max(number - high).max(0.0);
        if outside == 0.0 {
            tally.add(IN_RANGE, 1.0);
            tally.add(RANGE_TIGHT, tight);
            return true;
        }
        // Values often run on above the greatest one seen, but seldom far below the least.
        let scale = match number > high {
            true => (high - low).max(high.abs() / 50.0),
            false => (high - low).min(low.abs().max(1.0)),
        };
        let near = 1.0 / (1.0 + outside / scale.max(1e-9));
        tally.add(NEAR_RANGE, near);
        tally.add(NEAR_TIGHT, near * tight);
    } else if let Some(text) = value.as_text() {
        let has_side = |how| share(terms, term, &[Test::Compare(how, value.clone())]) > 0.0;
        tally.flag(BOUND_SPLITS, has_side(Comparison::AtLeast) && has_side(Comparison::AtMost));
        let alike = match is_date(text) {
            true => f64::from(summary.kind == Kind::Date),
            false => Likeness::of(text, terms.values(term)).form,
        };
        tally.add(BOUND_FORM, alike);
    }
    false
}
