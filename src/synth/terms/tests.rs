//! The values that a term is scored by are those that its SQL gives.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::Terms;
use crate::db::{self, Budget, Cancel, Value};
use crate::profile::Profile;
use crate::sketch::Sketch;
use crate::synth::world::{Settings, World};

#[test]
fn sampled_values_are_the_databases_own() {
    let (script, cancel) = (include_str!("../../../tests/databases/terms.sql"), Cancel::new());
    let profile = Profile::build(db::from_script("test", script).unwrap(), &[], &cancel).unwrap();
    let world = Arc::new(World::new(profile, Settings::default()));
    let sketch = "SELECT ??name, ??year, ??quarter, ??month, ??week, ??day_of_week, ??day, ??hour, ??date,
        ??revenue, ??profit, ??price_per_gram, ??minutes, ??amount, ??days, ??age, ??colour, ??kilograms
        WHERE ??deleted AND ??paid AND ??member";
    let terms = Terms::new(world.clone(), &Sketch::parse(sketch, &world.catalog).unwrap(), &[]);
    let shown =
        |value: &Value| value.as_number().map_or(value.to_string(), |it| format!("{it:.6}"));
    let mut kinds = BTreeSet::new();
    for term in terms.ids().filter(|&term| !terms.values(term).is_empty()) {
        let Some(expression) = terms.expression(term) else { continue };
        assert_eq!(terms.formula(term).unwrap().qualified(&world.catalog), expression.sql);
        let sql = format!("SELECT {} FROM {}", expression.sql, terms.tables_sql(term).unwrap());
        let rows =
            world.profile.db.page(&sql, 0, 100, Budget::Unlimited, &cancel).unwrap().rows.concat();
        let [own, real] = [terms.values(term), &rows].map(|values| {
            values.iter().filter(|it| **it != Value::Null).map(shown).collect::<BTreeSet<_>>()
        });
        assert_eq!(own, real, "{sql}");
        kinds.insert(format!("{:?}", expression.kind));
    }
    assert_eq!(kinds.len(), 8, "{kinds:?}");
}
