//! Arithmetic on measures: a price times a quantity, what is left of it after a cost, and one
//! measure over another.

use super::candidate::{Candidate, Computed, Stock, TermKind};
use super::need::{Need, has};
use crate::db::{ColumnId, TableId};

pub const WORTH: &str = "revenue sale spent spend spending turnover income earning earned takings amount total \
    subtotal value worth gross net cost paid money importe venta umsatz";
const PROFIT: &str = "profit margin gain markup";
const QUANTITY: &str = "quantity qty unit share piece hour night cantidad menge anzahl quantite";
const PRICE: &str = "price prc rate fee fare precio preis prix";
const TOTAL: &str = "total subtotal amount amt revenue";
const COST: &str = "cost buy purchase wholesale coste";
const DISCOUNT: &str = "discount disc descuento rabatt";
const TRADE: &str =
    "sale order invoice line item detail purchase transaction trade booking bill receipt";
const HELD: &str = "stock inventory hand reorder";
const NO_QUANTITY: &str = "price prc cost rate per weight id min max";

/// The doubt of a form that is possible but not the first to think of.
const SECOND: f64 = 2.0;

/// The words by which people ask for a column with these, if it is a total or a quantity.
pub fn measure_words(words: &[String]) -> Option<&'static str> {
    match (has(words, TOTAL), has(words, QUANTITY)) {
        _ if has(words, NO_QUANTITY) || has(words, "tax freight discount") => None,
        (_, true) => Some("quantity unit unidad unidade piece item sold volume"),
        (true, false) => Some(WORTH),
        (false, false) => None,
    }
}

/// Whether a column with these words is so much for each unit, which nobody adds up.
pub fn is_unit_price(words: &[String]) -> bool {
    has(words, PRICE) && !has(words, TOTAL)
}

/// An amount of money on each row of a table, with what it is in words and its doubt.
pub struct Amount<'a> {
    pub computed: Computed<'a>,
    pub meaning: String,
    pub doubt: f64,
}

impl<'a> Stock<'a> {
    /// The measures called one of `wanted` and none of `unwanted`: a table's own, or else its parents'.
    fn nearest(&self, table: TableId, wanted: &str, unwanted: &str) -> Vec<Amount<'a>> {
        let fits = |&it: &ColumnId| has(self.words(it), wanted) && !has(self.words(it), unwanted);
        let own =
            self.measures(table).filter(fits).map(|it| (self.column(it), self.name(it).to_owned()));
        let mut found: Vec<_> = own.collect();
        for (key, parent) in if found.is_empty() { self.parents(table) } else { Vec::new() } {
            let far = |it| (self.through(key, &self.column(it)), self.label(it));
            found.extend(self.measures(parent).filter(fits).map(far));
        }
        let ranked = found.into_iter().take(3).zip(0..);
        ranked
            .map(|((computed, meaning), rank)| Amount {
                computed,
                meaning,
                doubt: 0.7 * f64::from(rank),
            })
            .collect()
    }

    /// A price for each unit, times each of a table's quantities.
    fn times_quantity(
        &self,
        table: TableId,
        need: &Need,
        price: impl Fn() -> Vec<Amount<'a>>,
    ) -> Vec<Amount<'a>> {
        let is_quantity =
            |&it: &ColumnId| has(self.words(it), QUANTITY) && !has(self.words(it), NO_QUANTITY);
        let mut found = Vec::new();
        for (quantity, rank) in self.measures(table).filter(is_quantity).take(2).zip(0..) {
            let is_held =
                has(self.words(quantity), HELD) || has(&self.world.table_words[table], HELD);
            let doubt =
                f64::from(rank) + if is_held == need.says(HELD) { 0.0 } else { 2.0 * SECOND };
            let doubt = doubt
                + if is_held || has(&self.world.table_words[table], TRADE) { 0.0 } else { 1.0 };
            let is_called = |list| has(&self.world.table_words[table], list);
            let unsold =
                u8::from(is_called("purchase")) + u8::from(!is_called("sale invoice order"));
            let doubt =
                doubt + if need.says("revenue sale turnover") { unsold.into() } else { 0.0 };
            let units = self.column(quantity);
            found.extend(price().into_iter().map(|price| Amount {
                computed: units.reckon(
                    &price.computed,
                    format!("{} * {}", units.sql, price.computed.sql),
                    |a, b| a * b,
                ),
                meaning: format!("{} × {}", self.label(quantity), price.meaning),
                doubt: doubt + price.doubt,
            }));
        }
        found
    }

    /// An amount less its table's discount, which may be a fraction, a percentage or a sum.
    fn discounted(&self, amount: &Amount<'a>) -> Option<Amount<'a>> {
        let most = |it: ColumnId| self.world.profile.summary(it).range.map_or(0.0, |range| range.1);
        let is_discount = |&it: &ColumnId| {
            has(self.words(it), DISCOUNT) && !amount.computed.columns.contains(&it)
        };
        let column = self.measures(amount.computed.table).find(is_discount)?;
        let (gross, mut off) = (&amount.computed, self.column(column));
        if self.world.profile.summary(column).nulls > 0 {
            off = off.map(format!("COALESCE({}, 0)", off.sql), |it| {
                super::candidate::number(it.as_number().unwrap_or(0.0))
            });
        }
        let computed = if most(column) <= 1.0 {
            gross.reckon(&off, format!("{} * (1 - {})", gross.sql, off.sql), |a, b| a * (1.0 - b))
        } else if most(column) <= 100.0 && !has(self.words(column), "amount amt") {
            gross.reckon(&off, format!("{} * (1 - {} / 100.0)", gross.sql, off.sql), |a, b| {
                a * (1.0 - b / 100.0)
            })
        } else {
            gross.reckon(&off, format!("{} - {}", gross.sql, off.sql), |a, b| a - b)
        };
        Some(Amount {
            computed,
            meaning: format!("{}, less {}", amount.meaning, self.name(column)),
            doubt: amount.doubt,
        })
    }

    /// What each row of a table comes to, as a quantity times a price.
    pub fn worth(&self, table: TableId, need: &Need) -> Vec<Amount<'a>> {
        let prices = || {
            let (first, second) = if need.says("cost") { (COST, PRICE) } else { (PRICE, COST) };
            let prices = self.nearest(table, first, &format!("{DISCOUNT} total tax"));
            if prices.is_empty() { self.nearest(table, second, "total tax amount") } else { prices }
        };
        let mut found = Vec::new();
        for mut gross in self.times_quantity(table, need, prices) {
            if let Some(mut net) = self.discounted(&gross) {
                (if need.says("gross") { &mut net } else { &mut gross }).doubt += SECOND;
                found.push(net);
            }
            found.push(gross);
        }
        found
    }

    fn profit(&self, table: TableId, need: &Need) -> Vec<Amount<'a>> {
        let less_cost = |incomes: Vec<Amount<'a>>, bracket: bool| {
            let mut found = Vec::new();
            for Amount { computed: income, meaning, doubt } in incomes {
                for cost in self.nearest(table, &format!("{COST} expense budget"), "date") {
                    let wrap = |text: String| if bracket { format!("({text})") } else { text };
                    let sql = wrap(format!("{} - {}", income.sql, cost.computed.sql));
                    let meaning = wrap(format!("{meaning} − {}", cost.meaning));
                    found.push(Amount {
                        computed: income.reckon(&cost.computed, sql, |a, b| a - b),
                        meaning,
                        doubt: doubt + cost.doubt,
                    });
                }
            }
            found
        };
        let unwanted = format!("{COST} {DISCOUNT} tax");
        let mut found = self
            .times_quantity(table, need, || less_cost(self.nearest(table, PRICE, &unwanted), true));
        let doubt = if found.is_empty() { 0.0 } else { SECOND };
        let each = less_cost(
            self.nearest(
                table,
                &format!("{PRICE} msrp revenue sale income gross amount total"),
                &unwanted,
            ),
            false,
        );
        let named = |it: Amount<'a>| {
            let name = &self.world.schema().table(table).name;
            Amount { meaning: format!("{}, in {name}", it.meaning), doubt: it.doubt + doubt, ..it }
        };
        found.extend(each.into_iter().map(named));
        found
    }

    fn ratios(&self, table: TableId, over: &Need, under: &Need) -> Vec<Amount<'a>> {
        let mut found = Vec::new();
        let named = |need: &Need| -> Vec<ColumnId> {
            self.measures(table).filter(|&it| need.mentions(self.words(it), "")).collect()
        };
        for (top, bottom) in named(over)
            .into_iter()
            .flat_map(|top| named(under).into_iter().map(move |it| (top, it)))
            .filter(|it| it.0 != it.1)
        {
            let [a, b] = [top, bottom].map(|column| self.column(column));
            let computed =
                a.reckon(&b, format!("1.0 * {} / NULLIF({}, 0)", a.sql, b.sql), |a, b| a / b);
            let doubt = (self.words(top).len() + self.words(bottom).len() - 2) as f64 / 2.0;
            found.push(Amount {
                computed,
                meaning: format!("{} ÷ {}", self.label(top), self.name(bottom)),
                doubt,
            });
        }
        found
    }
}

/// The two sides of a ratio that a name asks for.
fn sides(need: &Need) -> Option<[Need; 2]> {
    let of = |words: &[&str]| Need {
        words: words.iter().map(|&it| it.to_owned()).collect(),
        ..Need::default()
    };
    let words: Vec<&str> = need.words.iter().map(String::as_str).collect();
    let at = words.iter().position(|&word| word == "per" || word == "to" && need.says("ratio"));
    match at.map(|at| (&words[..at], &words[at + 1..])) {
        Some((over, ["capita" | "head" | "person"])) => {
            Some([of(over), of(&["population", "inhabitant"])])
        }
        Some((over, under)) => Some([of(over), of(under)]),
        None if need.says("density") => {
            Some([of(&["population", "inhabitant", "mass"]), of(&["area", "volume"])])
        }
        None => None,
    }
}

pub fn offer<'a>(stock: &Stock<'a>, need: &Need) -> Vec<Candidate<'a>> {
    let (sides, mut found) = (sides(need), Vec::new());
    // Whoever writes the arithmetic out, or says `price`, means one of its parts.
    let is_part = sides.is_none() && (need.is_operand || need.says(PRICE));
    for table in
        stock.world.schema().table_ids().filter(|_| !need.dated && need.texts().next().is_none())
    {
        let (amounts, words) = match &sides {
            Some([over, under]) => (stock.ratios(table, over, under), need.words.clone()),
            None if need.says(PROFIT) => {
                (stock.profit(table, need), need.said(&format!("{PROFIT} total gross")))
            }
            None if need.says(WORTH) => {
                (stock.worth(table, need), need.said(&format!("{WORTH} {HELD} line")))
            }
            None => break,
        };
        // A table that keeps what its rows come to has no need of the product.
        let keeps_total = sides.is_none()
            && !need.says(PROFIT)
            && stock.measures(table).any(|it| has(stock.words(it), TOTAL));
        found.extend(amounts.into_iter().map(|Amount { computed, meaning, doubt }| {
            let doubt = doubt + if keeps_total || is_part { 2.0 * SECOND } else { 0.0 };
            Candidate::new(TermKind::Arithmetic, computed, meaning, words.clone(), doubt)
        }));
    }
    found
}
