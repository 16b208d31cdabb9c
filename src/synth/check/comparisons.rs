//! Warns where the database compares values otherwise than they read: numbers kept as text, 32-bit
//! floats, and keys that are spelled in several ways.

use super::report::Warning;
use super::reviewer::{ROWS, Reviewer};
use crate::db::{self, Budget, ColumnId, Equality, Value};
use crate::sketch::{Aggregate, LinkKind, Literal, Operator, Use};
use crate::synth::terms::TermId;

/// The rows of a column, and the distinct values among them, on which a comparison is tried.
const TRIED_ROWS: u64 = 100_000;
const TRIED_VALUES: usize = 20_000;

/// The number that a reader sees in a value.
fn number(value: &Value) -> Option<f64> {
    value.as_text().map_or(value.clone(), |text| Value::Text(text.trim().into())).as_number()
}

/// An operator as SQL, and what it says of two numbers.
fn meaning(operator: Operator) -> (&'static str, fn(&f64, &f64) -> bool) {
    match operator {
        Operator::Equal => ("=", f64::eq),
        Operator::NotEqual => ("<>", f64::ne),
        Operator::Less => ("<", f64::lt),
        Operator::AtMost => ("<=", f64::le),
        Operator::AtLeast => (">=", f64::ge),
        Operator::Greater => (">", f64::gt),
    }
}

impl Reviewer<'_> {
    pub fn numbers(&mut self) -> db::Result<()> {
        let (model, terms) = (self.model, &self.model.terms);
        for (_, hole, term) in self.columns() {
            let (summary, column) =
                (terms.summary(term), model.schema().column(terms.column(term)));
            if summary.numbers * 2 <= summary.present() || column.equality == Equality::ByEngine {
                continue;
            }
            for usage in &hole.uses {
                if let Use::Compared(operator, constant, span) = usage
                    && !model.sketch.is_cast(span)
                    && let Some(mut warning) = self.misjudged(term, *operator, constant)?
                {
                    // A cast makes the database compare numbers, except in SQLite's `IN`.
                    let float =
                        if let Equality::Float32(name) = column.equality { name } else { "real" };
                    let cast = format!("CAST({constant} AS {float})");
                    let is_listed = matches!(operator, Operator::Equal | Operator::NotEqual);
                    let mends = matches!(column.equality, Equality::Float32(_))
                        || !is_listed && summary.numbers == summary.present();
                    warning.fix = mends.then(|| (span.clone(), cast));
                    self.review.warnings.push(warning);
                }
            }
            let orders = |it: &Use| {
                matches!(it, Use::Ordered | Use::Ranged | Use::Aggregated(Aggregate::Extreme))
            };
            if hole.uses.iter().any(orders) {
                self.text_order(term);
            }
        }
        Ok(())
    }

    /// Names a value on which the database's verdict differs from that on the number it spells.
    fn misjudged(
        &self,
        term: TermId,
        operator: Operator,
        constant: &Literal,
    ) -> db::Result<Option<Warning>> {
        let (world, terms) = (&self.model.world, &self.model.terms);
        let (catalog, column) = (&world.catalog, world.schema().column(terms.column(term)));
        let has_text = terms.values(term).iter().any(|it| it.as_text().is_some());
        let cause = match (constant, column.equality) {
            (Literal::Text(_), _) if has_text => return Ok(None),
            (Literal::Text(_), _) => "holds numbers, which text does not compare with",
            (_, Equality::Float32(_)) => "holds 32-bit floats",
            _ if has_text => "holds text",
            _ => return Ok(None),
        };
        let Some(bound) = number(&Value::Text(constant.to_string().replace('\'', ""))) else {
            return Ok(None);
        };
        let (name, table) =
            (catalog.dialect.quote(&column.name), catalog.table_sql(column.table.0));
        let (sign, holds) = meaning(operator);
        let test = format!("{sign} {}", catalog.dialect.literal(constant));
        let sql = format!(
            "SELECT DISTINCT v, CASE WHEN v {test} THEN 1 ELSE 0 END FROM \
             (SELECT {name} AS v FROM {table} WHERE {name} IS NOT NULL LIMIT {TRIED_ROWS}) AS r"
        );
        let page = world.profile.db.page(&sql, 0, TRIED_VALUES, Budget::Rows(ROWS), self.cancel);
        let rows = db::if_readable(page)?.unwrap_or_default().rows;
        Ok(rows.iter().find_map(|row| {
            let (value, passes) = (row.first()?, *row.get(1)? == Value::Integer(1));
            let should =
                number(value).map_or(operator == Operator::NotEqual, |it| holds(&it, &bound));
            (passes != should).then(|| {
                let (label, verdict) = (terms.label(term), if passes { "passes" } else { "fails" });
                let message = format!("{label} {cause}, so {} {verdict} {test}.", shown(value));
                Warning { message, fix: None, cure: None }
            })
        }))
    }

    /// Text sorts letter by letter, and after every number.
    fn text_order(&mut self, term: TermId) {
        let mut values: Vec<_> =
            self.model.terms.values(term).iter().filter(|it| **it != Value::Null).collect();
        values.sort_by(|a, b| {
            let [left, right] = [a, b].map(|it| number(it).unwrap_or(f64::MIN));
            left.total_cmp(&right).then(a.as_text().cmp(&b.as_text()))
        });
        if let Some([low, high]) = values.array_windows().find(|[a, b]| a.as_text() > b.as_text()) {
            let (label, low, high) = (self.model.terms.label(term), shown(low), shown(high));
            self.warn(format!("{label} holds text, so {low} counts as greater than {high}."));
        }
    }

    /// A key that ignores case or padding joins values that its child column tells apart.
    pub fn spellings(&mut self) -> db::Result<()> {
        let (model, terms) = (self.model, &self.model.terms);
        let mut pairs = Vec::new();
        for (hole, _, term) in self.columns() {
            let (role, own) = (model.roles[hole], terms.column(term));
            if role.grouped || role.sought {
                pairs.extend(model.graph().targets(own).iter().map(|&(parent, _)| [own, parent]));
            }
        }
        // A condition that the user wrote takes the collation of its left side.
        let links = model.sketch.links.iter();
        for link in links.filter(|link| matches!(link.kind, LinkKind::Join | LinkKind::In)) {
            let sides =
                link.sides.map(|side| Some(terms.column(model.term_of(side, &self.fills)?)));
            if let [Some(left), Some(right)] = sides {
                self.loose_key([left, right]);
            }
            if let [Some(left), Some(right)] = sides
                && !model.world.catalog.dialect.rules().checks_types
                && model.graph().targets(left).iter().any(|&(parent, _)| parent == right)
            {
                pairs.push([left, right]);
            }
        }
        pairs.sort_unstable();
        pairs.dedup();
        pairs.into_iter().try_for_each(|pair| self.spelling(pair))
    }

    /// A comparison that the user wrote is exact, and so misses what such a key matches.
    fn loose_key(&mut self, [left, right]: [ColumnId; 2]) {
        let (world, schema) = (&self.model.world, self.model.schema());
        if [[left, right], [right, left]].iter().any(|ends| schema.loose.contains_key(ends)) {
            self.warn(format!(
                "{} and {} spell the same identifiers differently, so comparing them as they are \
                 misses rows. Leave the join to a hole, or write {}.",
                schema.label(left),
                schema.label(right),
                world.equality([left, right])
            ));
        }
    }

    fn spelling(&mut self, ends: [ColumnId; 2]) -> db::Result<()> {
        let (world, catalog) = (&self.model.world, &self.model.world.catalog);
        let [child, parent] = ends.map(|id| world.schema().column(id));
        if child.collation == parent.collation {
            return Ok(());
        }
        let [c, p] = [("c", child), ("p", parent)]
            .map(|(alias, column)| format!("{alias}.{}", catalog.dialect.quote(&column.name)));
        let key =
            catalog.equality(ends.map(|id| world.schema().position(id)), [c.clone(), p.clone()]);
        let own = catalog.dialect.collate(&c, child.collation.as_deref());
        let [children, parents] = [child, parent].map(|it| catalog.table_sql(it.table.0));
        let sql = format!(
            "SELECT {c}, {p} FROM {children} AS c JOIN {parents} AS p ON {key} \
             WHERE {own} <> {p}"
        );
        let page = world.profile.db.page(&sql, 0, 1, Budget::Rows(ROWS), self.cancel);
        if let [own, other] = &db::if_readable(page)?.unwrap_or_default().rows.concat()[..] {
            let [child, parent] = ends.map(|id| world.schema().label(id));
            let (own, other) = (shown(own), shown(other));
            self.warn(format!(
                "{child} has {own} for {other} in {parent}. The key takes them for the same, \
                 but grouping or comparing {child} does not."
            ));
        }
        Ok(())
    }
}

fn shown(value: &Value) -> String {
    value.as_text().map_or(value.to_string(), |text| Literal::Text(text.into()).to_string())
}
