//! An aggregate of the rows that refer to a row: how many there are, their sum, or their first date.

use super::arithmetic::WORTH;
use super::candidate::{Candidate, Computed, Stock, TermKind};
use super::moments::DATE_WORDS;
use super::need::{Need, has};
use crate::db::{ColumnId, TableKind};
use crate::synth::world::{Key, LIKELY};

const COUNT: &str = "number num count cnt many total nb";
/// Each aggregate with its name, the words that ask it of a measure, and those that ask it of a date.
const AGGREGATES: [(&str, &str, &str, &str); 4] = [
    ("SUM", "sum", "total sum lifetime", ""),
    ("AVG", "average", "average avg mean", ""),
    ("MIN", "least", "min minimum lowest smallest cheapest", "first earliest"),
    ("MAX", "greatest", "max maximum highest largest biggest", "last latest recent"),
];
/// Each costs a query for its values.
const MOST: usize = 6;

/// The rows of one child, for one hole.
struct Children<'s, 'a> {
    stock: &'s Stock<'a>,
    key: &'a Key,
    need: &'s Need,
    /// The hole's words that name the child, or what it links to.
    named: Vec<String>,
}

impl<'a> Children<'_, 'a> {
    fn candidate(
        &self,
        list: &str,
        meaning: String,
        said: Vec<String>,
        doubt: f64,
    ) -> Candidate<'a> {
        let (world, key) = (self.stock.world, self.key);
        let equal = key
            .child
            .iter()
            .zip(&key.parent)
            .map(|(&child, &parent)| world.equality([child, parent]));
        let (table, equal) =
            (world.catalog.table_sql(key.child_table.0), equal.collect::<Vec<_>>());
        let sql = format!("(SELECT {list} FROM {table} WHERE {})", equal.join(" AND "));
        let computed =
            Computed { table: key.parent_table, sql, columns: key.parent.clone(), values: None };
        let meaning = format!("{meaning} for each {}", world.schema().table(key.parent_table).name);
        // Summing a sum gives what the join itself would.
        let doubt = doubt + if self.need.summed { 3.0 } else { 0.0 };
        Candidate::new(
            TermKind::Related,
            computed,
            meaning,
            [self.named.clone(), said].concat(),
            doubt,
        )
    }

    fn counts(&self) -> Option<Candidate<'a>> {
        let (need, child) =
            (self.need, &self.stock.world.schema().table(self.key.child_table).name);
        let is_all_named = need.words.iter().all(|word| self.named.contains(word));
        // `order_number` is an order's own, where `number_of_orders` counts them.
        let is_counted = need.says(COUNT)
            && need
                .words
                .last()
                .is_none_or(|last| !has(std::slice::from_ref(last), "number num total"));
        let counts_itself = self
            .stock
            .measures(self.key.child_table)
            .any(|it| self.stock.words(it).iter().all(|it| self.named.contains(it)));
        if self.named.is_empty() || counts_itself {
            None
        } else if need.truth || need.condition {
            let mut test = self.candidate(
                "1",
                format!("whether there are rows of {child}"),
                need.said("has have any with"),
                1.0,
            );
            (test.computed.sql, test.kind) =
                (format!("EXISTS {}", test.computed.sql), TermKind::Test);
            Some(test)
        } else {
            let is_asked = is_counted || is_all_named && need.is_plural && need.is_measured;
            is_asked.then(|| {
                self.candidate(
                    "COUNT(*)",
                    format!("the number of rows of {child}"),
                    need.said(COUNT),
                    0.0,
                )
            })
        }
    }

    fn aggregates(&self) -> Vec<Candidate<'a>> {
        let (stock, need, table) = (self.stock, self.need, self.key.child_table);
        let names_parent = need.mentions(&stock.world.table_words[self.key.parent_table], WORTH);
        let mut found = Vec::new();
        for (function, name, of_measures, of_dates) in AGGREGATES {
            let mut add = |of: &str, what: &str, said: Vec<String>, doubt: f64| {
                let said = [said, need.said(of_measures), need.said(of_dates)].concat();
                found.push(self.candidate(
                    &format!("{function}({of})"),
                    format!("the {name} of {what}"),
                    said,
                    doubt,
                ));
            };
            let dates =
                stock.moments.get().into_iter().flatten().filter(|it| it.computed.table == table);
            for moment in dates.filter(|_| need.says(of_dates)) {
                let is_named = !self.named.is_empty()
                    || need.mentions(&moment.words, &format!("{DATE_WORDS} {of_dates}"));
                if is_named || need.dated || need.says(DATE_WORDS) {
                    let doubt = moment.doubt_for(stock, need) + if is_named { 0.0 } else { 2.0 };
                    add(&moment.computed.sql, &moment.described(), need.said(DATE_WORDS), doubt);
                }
            }
            // `order_value` is a sum over the order's lines, though it does not say so.
            let is_implied = function == "SUM"
                && need.says(WORTH)
                && (names_parent || need.says("spent spend spending"));
            if need.dated || !(need.says(of_measures) || is_implied) {
                continue;
            }
            let is_named = |it: ColumnId| need.mentions(stock.words(it), of_measures);
            let is_amount =
                |it: ColumnId| need.says(WORTH) && has(stock.words(it), "amount amt total");
            for measure in stock.measures(table).filter(|&it| is_named(it) || is_amount(it)) {
                let said = if is_named(measure) {
                    stock.words(measure).to_vec()
                } else {
                    need.said(WORTH)
                };
                add(&stock.world.column_sql(measure), &stock.label(measure), said, 0.5);
            }
            let amounts = if need.says(WORTH) { stock.worth(table, need) } else { Vec::new() };
            for amount in amounts.iter().filter(|it| {
                it.computed.columns.iter().all(|&it| stock.world.table_of(it) == table)
            }) {
                add(&amount.computed.sql, &amount.meaning, need.said(WORTH), amount.doubt);
            }
        }
        let unnamed = if names_parent { 0.0 } else { 1.0 };
        found.into_iter().map(|it| Candidate { doubt: it.doubt + unnamed, ..it }).collect()
    }
}

pub fn offer<'a>(stock: &Stock<'a>, need: &Need) -> Vec<Candidate<'a>> {
    let (world, mut found) = (stock.world, Vec::new());
    if need.words.is_empty() || need.texts().any(|text| !crate::profile::is_date(text)) {
        return found;
    }
    if AGGREGATES.iter().any(|aggregate| need.says(aggregate.3)) {
        stock.moments();
    }
    for (_, key) in
        world.graph.keys().filter(|(_, key)| key.confidence >= LIKELY && !key.one_to_one)
    {
        let child = world.schema().table(key.child_table);
        if key.child_table == key.parent_table
            || child.kind == TableKind::View
            || stock.sketch.hides(&child.bare_name)
        {
            continue;
        }
        let mut called = world.table_words[key.child_table].clone();
        if world.is_link(key.child_table) {
            called.extend(
                stock
                    .parents(key.child_table)
                    .iter()
                    .flat_map(|it| world.table_words[it.1].clone()),
            );
        }
        called.retain(|word| !world.table_words[key.parent_table].contains(word));
        let is_named =
            |word: &&String| called.iter().any(|it| crate::words::kinship(word, it).is_some());
        let named = need
            .words
            .iter()
            .filter(|it| !has(std::slice::from_ref(it), COUNT))
            .filter(is_named)
            .cloned()
            .collect();
        let children = Children { stock, key, need, named };
        found.extend(children.counts().into_iter().chain(children.aggregates()));
    }
    found.sort_by(|a, b| {
        (a.doubt - a.words.len() as f64).total_cmp(&(b.doubt - b.words.len() as f64))
    });
    found.truncate(MOST);
    found
}
