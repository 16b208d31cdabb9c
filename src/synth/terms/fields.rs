//! A field of a JSON column, nested or not.

use std::collections::BTreeMap;

use serde_json::Value as Json;

use super::candidate::{Candidate, Computed, Field, Stock, TermKind};
use super::need::Need;
use crate::db::{CELL_BYTES, ColumnId, Value};
use crate::dialect::{Operation, Scalar};
use crate::profile::Kind;
use crate::words::words;

const DEEPEST: usize = 4;
/// The most fields of one column. An object with more is a map, whose keys are data.
const MOST_FIELDS: usize = 100;

/// By its keys, a field's value in each row that has it.
type Found<'j> = BTreeMap<Vec<&'j str>, Vec<(usize, &'j Json)>>;

fn gather<'j>(json: &'j Json, row: usize, keys: &mut Vec<&'j str>, found: &mut Found<'j>) {
    match json {
        Json::Object(fields) if keys.len() < DEEPEST => {
            // No JSON path can name a key with a quote in it.
            for (key, inner) in
                fields.iter().filter(|(key, _)| !key.is_empty() && !key.contains(['"', '\\']))
            {
                keys.push(key);
                gather(inner, row, keys, found);
                keys.pop();
            }
        }
        Json::Object(_) | Json::Array(_) | Json::Null => {}
        _ => found.entry(keys.clone()).or_default().push((row, json)),
    }
}

fn value(json: &Json) -> Value {
    match json {
        Json::String(text) => Value::Text(text.clone()),
        Json::Bool(truth) => Value::Integer((*truth).into()),
        _ => json
            .as_i64()
            .map(Value::Integer)
            .or(json.as_f64().map(Value::Real))
            .unwrap_or(Value::Null),
    }
}

impl<'a> Stock<'a> {
    fn fields_of(&self, column: ColumnId) -> Vec<Field<'a>> {
        let is_object =
            |value: &Value| value.as_text().is_some_and(|text| text.trim_start().starts_with('{'));
        if self.kind(column) != Kind::Text
            || !self.world.profile.summary(column).common.iter().any(|it| is_object(&it.0))
        {
            return Vec::new();
        }
        let own = self.column(column);
        let texts =
            own.values().iter().enumerate().filter_map(|(row, it)| Some((row, it.as_text()?)));
        // A sample cuts long cells short.
        let texts: Vec<_> = texts.filter(|(_, text)| text.len() + 4 < CELL_BYTES).collect();
        let parsed: Vec<(usize, Json)> = texts
            .iter()
            .filter_map(|&(row, it)| Some((row, serde_json::from_str(it).ok()?)))
            .collect();
        let mut found = Found::new();
        parsed
            .iter()
            .filter(|it| it.1.is_object())
            .for_each(|(row, json)| gather(json, *row, &mut Vec::new(), &mut found));
        let mut found: Vec<_> = found.into_iter().collect();
        found.sort_by_key(|(_, rows)| std::cmp::Reverse(rows.len()));
        let field = |(keys, rows): (Vec<&str>, Vec<(usize, &Json)>)| {
            let all = |is: fn(&Json) -> bool| rows.iter().all(|(_, json)| is(json));
            let holds = if all(Json::is_number) {
                Scalar::Number
            } else if all(Json::is_boolean) {
                Scalar::Truth
            } else {
                Scalar::Text
            };
            let keys: Vec<String> = keys.into_iter().map(str::to_owned).collect();
            let (declared, pure) =
                (&self.world.schema().column(column).declared, parsed.len() == texts.len());
            let sql = self.compute(Operation::Field {
                json: &own.sql,
                declared,
                keys: &keys,
                holds,
                pure,
            });
            let mut values = vec![Value::Null; own.values().len()];
            rows.into_iter().for_each(|(row, json)| values[row] = value(json));
            Field { computed: Computed { sql, values: Some(values.into()), ..own.clone() }, keys }
        };
        found.into_iter().take(MOST_FIELDS).map(field).collect()
    }
}

pub fn offer<'a>(stock: &Stock<'a>, need: &Need) -> Vec<Candidate<'a>> {
    let all = || stock.world.schema().column_ids().flat_map(|it| stock.fields_of(it)).collect();
    let candidate = |Field { computed, keys }: &Field<'a>| {
        let (last, outer) = keys.split_last()?;
        // The keys around a field count only where the hole names them.
        let around = outer
            .iter()
            .flat_map(|key| words(key))
            .filter(|it| need.mentions(std::slice::from_ref(it), ""));
        let words: Vec<String> = around.chain(words(last)).collect();
        let meaning =
            format!("the field {} of {}", keys.join("."), stock.label(computed.columns[0]));
        let doubt = if need.mentions(&words, "") { 0.0 } else { 1.0 };
        Some(Candidate::new(TermKind::Field, computed.clone(), meaning, words, doubt))
    };
    stock.fields.get_or_init(all).iter().filter_map(candidate).collect()
}
