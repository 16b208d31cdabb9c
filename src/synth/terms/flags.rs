//! A yes or no: whether a column is filled, whether it has some value, or what its `Y` or `N` says.

use super::candidate::{Candidate, Stock, TermKind, truth};
use super::moments::{DATE_WORDS, is_end};
use super::need::{Need, has, without};
use crate::db::{ColumnId, Value};
use crate::profile::Kind;
use crate::words::{self, kinship, words};

const ASKS: &str = "is has was been flag";
/// What a thing is until it ends, and the words for its end that `is_end` does not know.
const ONGOING: &str =
    "current currently active open ongoing still live pending outstanding present";
const ENDINGS: &str = "deleted closed left terminated termination cancelled canceled removed archived returned return resolved discontinued";
/// A column with more values than this is no status.
const MOST_STATES: usize = 8;

/// The words that deny something, without their `un`, or those beside a `not`.
fn denied(need: &Need) -> Need {
    let stem =
        |word: &String| word.strip_prefix("un").filter(|stem| stem.len() > 3).map(str::to_owned);
    let words = if need.says("not no never missing without") {
        need.words.clone()
    } else {
        need.words.iter().filter_map(stem).collect()
    };
    Need { words, ..Need::default() }
}

impl<'a> Stock<'a> {
    /// A column of words for true and false. It needs no more than its constant respelled, unless it
    /// stands as a condition by itself.
    fn spelled_truth(&self, column: ColumnId, need: &Need) -> Option<Candidate<'a>> {
        let summary = self.world.profile.summary(column);
        let meaning = |value: &Value| words::truth(value.as_text()?);
        if summary.kind != Kind::Text
            || summary.distinct > 2
            || summary.common.iter().any(|it| meaning(&it.0).is_none())
        {
            return None;
        }
        let (yes, _) = summary
            .common
            .iter()
            .find(|it| meaning(&it.0) == Some(true))
            .or(summary.common.first())?;
        let (own, stored) = (self.column(column), self.world.catalog.dialect.text(yes.as_text()?));
        let sql = format!("{} {} {stored}", own.sql, if meaning(yes)? { "=" } else { "<>" });
        let computed = own.map(sql.clone(), |value| truth(meaning(value)?));
        let candidate = Candidate::new(
            TermKind::Test,
            computed,
            format!("whether {sql}"),
            self.words(column).to_vec(),
            0.0,
        );
        Some(Candidate { stands_in: !need.condition || self.world.is_boolean(column), ..candidate })
    }

    fn filled(&self, column: ColumnId, need: &Need) -> Option<Candidate<'a>> {
        let (own_words, summary) = (self.words(column), self.world.profile.summary(column));
        let has_blanks = summary.common.iter().any(|it| it.0.as_text() == Some(""));
        let aside = format!("{ASKS} {DATE_WORDS}");
        let (is_set, words) = match () {
            _ if summary.nulls == 0 && !has_blanks => return None,
            _ if need.says(ONGOING) && (is_end(own_words) || has(own_words, ENDINGS)) => {
                let about = without(own_words, DATE_WORDS)
                    .into_iter()
                    .filter(|it| need.mentions(std::slice::from_ref(it), ""));
                (false, need.said(ONGOING).into_iter().chain(about).collect())
            }
            _ if denied(need).mentions(own_words, &aside) => (false, need.words.clone()),
            _ if need.mentions(own_words, &aside) => (true, without(own_words, DATE_WORDS)),
            _ => return None,
        };
        let own = self.column(column);
        let tested = if has_blanks { format!("NULLIF({}, '')", own.sql) } else { own.sql.clone() };
        let sql = format!("{tested} IS {}NULL", if is_set { "NOT " } else { "" });
        let computed =
            own.map(sql, |it| truth((*it != Value::Null && it.as_text() != Some("")) == is_set));
        let meaning = format!(
            "whether {} is {}",
            self.label(column),
            if is_set { "filled" } else { "empty" }
        );
        let doubt = if summary.kind == Kind::Date || has(own_words, DATE_WORDS) || need.says("has")
        {
            0.0
        } else {
            2.0
        };
        Some(Candidate::new(
            TermKind::Test,
            computed,
            meaning,
            [words, need.said(ASKS)].concat(),
            doubt,
        ))
    }

    fn states(&self, column: ColumnId, need: &Need) -> Vec<Candidate<'a>> {
        let summary = self.world.profile.summary(column);
        let is_status = summary.kind == Kind::Text
            && (2..=MOST_STATES).contains(&summary.distinct)
            && summary.length < 30.0;
        let state = |(value, _): &(Value, usize)| {
            let (text, own) = (value.as_text()?, self.column(column));
            let named = words(text);
            let is_named = |word: &String| {
                need.words.iter().any(|it| {
                    kinship(it, word).is_some() && it.starts_with("un") == word.starts_with("un")
                })
            };
            if named.is_empty() || !named.iter().all(is_named) {
                return None;
            }
            let sql = format!("{} = {}", own.sql, self.world.catalog.dialect.text(text));
            let computed = own.map(sql, |it| truth(it.as_text()? == text));
            let meaning = format!("whether {} is '{text}'", self.label(column));
            Some(Candidate::new(
                TermKind::Test,
                computed,
                meaning,
                [named, need.said(ASKS)].concat(),
                0.0,
            ))
        };
        summary.common.iter().filter(|_| is_status).filter_map(state).collect()
    }
}

pub fn offer<'a>(stock: &Stock<'a>, need: &Need) -> Vec<Candidate<'a>> {
    let is_asked = need.truth || need.condition;
    // `??deleted` in a select list may be the time or the fact.
    let may_be = need.constants.is_empty()
        && !need.is_measured
        && !need.dated
        && !need.says(DATE_WORDS)
        && (need.says(ASKS)
            || need.says(ONGOING)
            || matches!(&need.words[..], [only] if only.ends_with("ed")));
    let mut found = Vec::new();
    for column in stock.world.schema().column_ids().filter(|_| is_asked || may_be) {
        match stock.spelled_truth(column, need) {
            Some(spelled) => found.extend(is_asked.then_some(spelled)),
            None => found
                .extend(stock.filled(column, need).into_iter().chain(stock.states(column, need))),
        }
    }
    let doubt = if is_asked || need.says(ASKS) { 0.0 } else { 2.0 };
    found.into_iter().map(|it| Candidate { doubt: it.doubt + doubt, ..it }).collect()
}
