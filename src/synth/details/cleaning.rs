//! Columns that need cleaning for the use made of them: numbers kept as text, `''` for none, stray
//! spaces or letter case, and timestamps that are compared or grouped as days.

use std::collections::HashMap;

use super::query::{Proposal, Query};
use crate::db::{ColumnId, Value};
use crate::dialect::{DatePart, Operation};
use crate::profile::{Kind, is_date};
use crate::sketch::{Aggregate, HoleId, Literal, Operator, Use};
use crate::synth::model::quoted;
use crate::synth::query::ChangeKind;
use crate::words::name_words;

/// The kind of change, the cleaned column, the chance that it is meant, and why.
type Cleaning = (ChangeKind, String, f64, String);

/// The most words for "none", such as `n/a`, that a column of numbers may have.
const MOST_FILLERS: usize = 3;

struct Column<'a> {
    query: &'a Query<'a>,
    hole: HoleId,
    id: ColumnId,
    sql: String,
    label: String,
    values: &'a [Value],
}

impl Column<'_> {
    fn compute(&self, operation: Operation) -> String {
        self.query.model.world.catalog.dialect.compute(operation)
    }

    fn is_used(&self, how: impl Fn(&Use) -> bool) -> bool {
        self.query.is_used(self.hole, how)
    }

    fn texts(&self) -> impl Iterator<Item = &str> + Clone {
        self.values.iter().filter_map(Value::as_text)
    }

    fn number(&self) -> Option<Cleaning> {
        let (model, world) = (self.query.model, &self.query.model.world);
        let scored = model.terms.scored_as(self.hole, self.id.into());
        let is_attribute = model.terms.expression(scored).is_some_and(|it| it.condition.is_some());
        let (own, summary) = (model.terms.values(scored), model.terms.summary(scored));
        let mut fillers: Vec<&str> =
            own.iter().filter(|it| it.as_number().is_none()).filter_map(Value::as_text).collect();
        fillers.sort_unstable();
        fillers.dedup();
        let has_text_bound =
            self.is_used(|it| matches!(it, Use::Compared(_, Literal::Text(_), _) | Use::Date));
        let is_numeric = summary.numbers > 0
            && fillers.len() <= MOST_FILLERS
            && summary.distinct > fillers.len() * 2;
        let example = self
            .texts()
            .find(|it| fillers.contains(it))
            .or(self.texts().find(|it| it.parse::<f64>().is_ok()))?;
        if !model.roles[self.hole].measured || has_text_bound || !is_numeric {
            return None;
        }
        let text = fillers.iter().fold(self.sql.clone(), |sql, it| {
            format!("NULLIF({sql}, {})", world.catalog.dialect.text(it))
        });
        let whole = own
            .iter()
            .filter(|it| it.as_number().is_some())
            .all(|it| it.to_string().parse::<i64>().is_ok());
        // A value that was not sampled may have a fraction, and so may a quotient.
        let whole = whole && model.terms.is_whole(self.id.into());
        let pure = !is_attribute && model.terms.is_whole(self.id.into());
        let reason = format!(
            "{} keeps text such as {}",
            self.label,
            quoted(&Value::Text(example.to_owned()))
        );
        Some((
            ChangeKind::Clean,
            self.compute(Operation::Number { text: &text, whole, pure }),
            0.85,
            reason,
        ))
    }

    fn day(&self) -> Option<Cleaning> {
        let (model, about) = (self.query.model, &self.query.model.sketch.holes[self.hole]);
        let example = self
            .texts()
            .find(|it| is_date(it) && it.len() > 10)
            .filter(|_| model.world.profile.summary(self.id).kind == Kind::Date)?;
        let is_day = |it: &Use| match it {
            Use::Compared(Operator::Less | Operator::AtLeast, ..) => false,
            Use::Compared(_, Literal::Text(text), _) => text.len() == 10 && is_date(text),
            _ => false,
        };
        let has_time = self.is_used(
            |it| matches!(it, Use::Compared(_, Literal::Text(text), _) if text.len() > 10),
        );
        let is_named = name_words(&about.name).iter().any(|word| word == "day" || word == "date");
        let is_grouped = self
            .is_used(|it| matches!(it, Use::Grouped | Use::Aggregated(Aggregate::CountDistinct)));
        let (kind, chance) = match () {
            _ if has_time => return None,
            _ if is_grouped
                && is_named
                && !model.roles[self.hole].date
                && self.texts().any(|it| it.len() > 10 && !it.contains("00:00:00")) =>
            {
                (ChangeKind::Clean, 0.75)
            }
            _ if self.is_used(is_day) => (ChangeKind::WholeDay, 0.9),
            _ => return None,
        };
        let declared = &model.schema().column(self.id).declared;
        let moment = self.compute(Operation::Moment { column: &self.sql, declared });
        let reason = format!("{} has times of day, as in '{example}'", self.label);
        Some((kind, self.compute(Operation::Part(DatePart::Day, &moment)), chance, reason))
    }

    /// Two stored texts that `fold` makes the same.
    fn twins(&self, fold: impl Fn(&str) -> String) -> Option<String> {
        let mut seen = HashMap::new();
        let mut pairs = self.texts().map(|text| (*seen.entry(fold(text)).or_insert(text), text));
        let (one, other) = pairs.find(|(one, other)| one != other && !one.trim().is_empty())?;
        let [one, other] = [one, other].map(|text| quoted(&Value::Text(text.to_owned())));
        Some(format!("{} has both {one} and {other}", self.label))
    }

    fn spelling(&self) -> Option<Cleaning> {
        let model = self.query.model;
        let is_distinct = self.query.fills[self.hole]
            .is_some_and(|it| model.sketch.sources[it.source()].distinct);
        let tells_apart = |it: &Use| match it {
            Use::Selected { .. } => is_distinct,
            _ => matches!(
                it,
                Use::Grouped
                    | Use::Aggregated(Aggregate::CountDistinct)
                    | Use::Compared(Operator::Equal | Operator::NotEqual, Literal::Text(_), _)
            ),
        };
        if !self.is_used(tells_apart) {
            return None;
        }
        let spaces = self.twins(|it| it.trim_matches(' ').to_owned());
        let sql = if spaces.is_some() { format!("TRIM({})", self.sql) } else { self.sql.clone() };
        // Not every engine has a lower case beyond ASCII.
        let is_ascii = model.sketch.constants(self.hole).all(|it| it.1.to_string().is_ascii());
        let case = self.twins(str::to_ascii_lowercase).filter(|_| is_ascii);
        let case =
            case.map(|reason| (ChangeKind::IgnoreCase, format!("LOWER({sql})"), 0.55, reason));
        case.or(spaces.map(|reason| (ChangeKind::Clean, sql, 0.8, reason)))
    }

    fn blank(&self) -> Option<Cleaning> {
        let minds = |it: &Use| {
            matches!(
                it,
                Use::NullTested
                    | Use::Aggregated(_)
                    | Use::Ranged
                    | Use::Compared(Operator::Less | Operator::AtMost, ..)
            )
        };
        self.texts().find(|text| text.is_empty()).filter(|_| self.is_used(minds))?;
        Some((
            ChangeKind::Clean,
            format!("NULLIF({}, '')", self.sql),
            0.8,
            format!("{} has '' where it has no value", self.label),
        ))
    }
}

pub fn propose(query: &Query) -> Vec<Proposal> {
    let model = query.model;
    let proposal = |(hole, source, place): (HoleId, _, crate::synth::query::Place)| {
        let id = model
            .terms
            .plain(place.term)
            .filter(|_| !model.roles[hole].joins && model.sketch.holes[hole].named.is_none())?;
        let (sql, label) = (model.world.column_sql(id), model.schema().label(id));
        let column = Column { query, hole, id, sql, label, values: model.world.profile.values(id) };
        let (kind, sql, chance, reason) = column
            .number()
            .or_else(|| column.day())
            .or_else(|| column.spelling())
            .or_else(|| column.blank())?;
        Some(Proposal::new(query.change(kind, hole, source, &[], Some(sql)), chance, reason))
    };
    query.places().filter_map(proposal).collect()
}
