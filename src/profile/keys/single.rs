//! Keys of one column: each column's possible parents, weighed by names and values.
//! The rivals share the column's chance, so confidences can be read as probabilities.

use super::identifiers::{Identifier, Naming};
use super::names::{Likeness, Marker};
use super::survey::Survey;
use super::values::{Basis, Fit, Values};
use super::weights::WEIGHTS;
use super::{Candidate, LIKELY, evidence};
use crate::db::{ColumnId, TableId};
use crate::parallel::in_parallel;
use crate::profile::Kind;

/// The most parents kept for a column, and the least chance of one that has no name to go by.
const KEPT: usize = 8;
const FAINTEST: f64 = 0.001;
/// That least chance in a table that has declared keys.
const FAINTEST_BESIDE_DECLARED: f64 = 0.2;
/// Beyond this many tables that chance rises in step, to keep the join graph searchable.
const MANY_TABLES: f64 = 40.0;
/// Tables of up to this many rows are often of one size by chance.
const SMALL_TABLE: f64 = 20.0;

struct Child<'a> {
    column: ColumnId,
    table: TableId,
    values: &'a Values,
    /// The column as an identifier of its own table.
    identifier: Option<&'a Identifier>,
    /// It is `id` or `film_id` in `film`.
    named_for_own_table: bool,
}

struct Rival<'a> {
    parent: &'a Identifier,
    /// The weight of the names alone.
    names: f64,
    fit: Option<Fit>,
    weight: f64,
}

pub(super) fn find(survey: &Survey, identifiers: &[Identifier]) -> Vec<Candidate> {
    let open = |&column: &ColumnId| {
        let (name, summary) = (survey.name(column), survey.profile.summary(column));
        // Beside declared keys, an unmarked column needs values to speak for it.
        let may_refer = !survey.is_linked(survey.table_of(column))
            || name.marker.is_some()
            || summary.present() > 0 && !name.measure && !survey.is_timestamp(column);
        may_refer && !survey.refers_already(column) && survey.is_key_like(column)
    };
    let columns: Vec<ColumnId> = survey.schema.column_ids().filter(open).collect();
    let found = in_parallel(&columns, |&column| {
        let identifier = identifiers.iter().find(|identifier| identifier.column == column);
        parents(survey, column, survey.sampled(column), identifier, identifiers)
    });
    found.into_iter().flatten().collect()
}

/// The likeliest of the `rivals` as parents of a column, which may be an `identifier` itself.
pub(super) fn parents(
    survey: &Survey,
    column: ColumnId,
    values: &Values,
    identifier: Option<&Identifier>,
    rivals: &[Identifier],
) -> Vec<Candidate> {
    let (table, name) = (survey.table_of(column), survey.name(column));
    let named_for_own_table = name.marker.is_some()
        && name.joined == survey.table_name(table).joined
        || name.joined.is_empty() && identifier.is_some_and(|it| it.main);
    Child { column, table, values, identifier, named_for_own_table }.parents(survey, rivals)
}

impl Child<'_> {
    fn parents(&self, survey: &Survey, identifiers: &[Identifier]) -> Vec<Candidate> {
        if self.named_for_own_table && survey.is_linked(self.table) {
            return Vec::new();
        }
        let mut rivals: Vec<Rival> =
            identifiers.iter().filter_map(|parent| self.weigh(survey, parent)).collect();
        self.favour_subtypes(survey, &mut rivals);
        rivals.sort_by(|a, b| b.weight.total_cmp(&a.weight));
        let prior = self.prior(survey);
        let odds = |rival: &Rival| (prior + rival.weight).exp();
        let total = 1.0 + rivals.iter().map(odds).sum::<f64>();
        // Values may fail to match through a bad export, so a good name is kept for want of better.
        let settled = rivals.first().is_some_and(|best| odds(best) / total >= LIKELY);
        let well_named = |rival: &Rival| {
            !settled
                && rival.names >= WEIGHTS.qualified_column
                && rival.parent.main
                && self.types(survey, rival.parent) == 0.0
        };
        let is_role = survey.name(self.column).personal;
        let faintest = |rival: &Rival| match self.is_among_declared(survey, rival.parent) {
            true if rival.names < WEIGHTS.qualified_column && !is_role => FAINTEST_BESIDE_DECLARED,
            _ => FAINTEST * (survey.schema.tables.len() as f64 / MANY_TABLES).max(1.0),
        };
        let kept = rivals
            .iter()
            .filter(|rival| odds(rival) / total >= faintest(rival) || well_named(rival));
        let candidate = |rival: &Rival| {
            let (parent, named) = (rival.parent, rival.names > WEIGHTS.table_mentioned);
            let evidence = match survey.mention(self.column, parent.table) {
                weight if named && weight >= rival.names => {
                    let name = &survey.schema.table(parent.table).name;
                    format!("its comment points to {name}; {}", evidence(false, rival.fit))
                }
                _ => evidence(named, rival.fit),
            };
            Candidate::new(vec![self.column], vec![parent.column], odds(rival) / total, evidence)
        };
        kept.take(KEPT).map(candidate).collect()
    }

    fn is_among_declared(&self, survey: &Survey, parent: &Identifier) -> bool {
        survey.is_linked(self.table) && survey.is_linked(parent.table)
    }

    fn is_own_identifier(&self) -> bool {
        self.identifier.is_some_and(|it| it.main && it.is_own())
    }

    fn prior(&self, survey: &Survey) -> f64 {
        let name = survey.name(self.column);
        let constant = self.values.distinct() == 1 && self.values.present > 5;
        let title = !self.values.repeats() && self.values.present > 10;
        let plain = match self.values.range() {
            Some(_) => WEIGHTS.plain_number,
            None => WEIGHTS.plain_text,
        };
        match name.marker {
            _ if self.named_for_own_table => WEIGHTS.own_identifier,
            Some(_) if self.is_own_identifier() => WEIGHTS.marked_number,
            Some(Marker::Id) => WEIGHTS.marked_id,
            Some(Marker::Code) => WEIGHTS.marked_code,
            Some(Marker::Number) => WEIGHTS.marked_number,
            None if name.measure => WEIGHTS.measure,
            None if constant => WEIGHTS.constant,
            None if title => plain + WEIGHTS.never_repeats,
            None if name.personal || name.own_kind => WEIGHTS.role,
            None => plain,
        }
    }

    fn weigh<'p>(&self, survey: &Survey, parent: &'p Identifier) -> Option<Rival<'p>> {
        if parent.column == self.column || parent.table == self.table && !parent.main {
            return None;
        }
        let names = self.admit(survey, parent)?;
        let fit = self.values.fit(&parent.values);
        // Beside declared keys, a large parent's range or sample is too little without a name.
        let nameless = names <= WEIGHTS.table_mentioned && !survey.name(self.column).personal;
        let in_part = fit.is_none_or(|fit| fit.basis != Basis::Whole);
        if nameless && in_part && self.is_among_declared(survey, parent) {
            return None;
        }
        let values = match fit {
            Some(fit) => fit.weight() + self.coincidence(&parent.values, fit),
            None if self.values.present > 0 && parent.values.present == 0 => WEIGHTS.empty_parent,
            None => 0.0,
        };
        let weight = names + values + parent.weight(survey) + self.types(survey, parent);
        Some(Rival { parent, names, fit, weight })
    }

    /// The weight of the names, if the pair is worth comparing in full.
    fn admit(&self, survey: &Survey, parent: &Identifier) -> Option<f64> {
        let unmarked = survey.name(self.column).marker.is_none();
        let declared = self.is_among_declared(survey, parent);
        if declared && !(parent.main && parent.is_own()) {
            return None;
        }
        // Between tables that declare keys, only a marked name may do without matching values.
        let unproven = declared && !self.values.may_fit(&parent.values);
        if unproven && (unmarked || parent.origin != Naming::Own) {
            return None;
        }
        let names = self.names(survey, parent);
        let unseen = self.values.present == 0 || parent.values.present == 0;
        let refers =
            survey.name(self.column).marker == Some(Marker::Id) && self.identifier.is_none();
        let open = !survey.is_linked(self.table) && !survey.is_view(self.table);
        if names == 0.0 && unseen && refers && open && parent.main && parent.is_own() {
            return Some(WEIGHTS.blind);
        }
        let admitted = if unproven || survey.is_view(self.table) {
            names >= WEIGHTS.qualified_column
        } else {
            let marked = !unmarked && !self.named_for_own_table;
            names > WEIGHTS.table_mentioned
                || (parent.main || self.values.repeats())
                    && (marked || !self.values.is_lost_in(&parent.values))
                    && self.values.may_fit(&parent.values)
        };
        admitted.then_some(names)
    }

    /// The weight of the names. Loose likenesses count only where the values bear them out.
    fn names(&self, survey: &Survey, parent: &Identifier) -> f64 {
        let (name, key) = (survey.name(self.column), survey.name(parent.column));
        let (here, there) = (survey.table_name(self.table), survey.table_name(parent.table));
        let borne_out = || self.values.may_fit(&parent.values);
        let doubtful = name.marker != Some(Marker::Id) || self.is_own_identifier();
        let likeness = match name.likeness(there) {
            Some(_) if there.is_pair(here, name) => Some(Likeness::Same),
            Some(loose) if loose > Likeness::Qualified && doubtful => borne_out().then_some(loose),
            likeness => likeness,
        };
        let by_comment = match survey.mention(self.column, parent.table) {
            weight if weight >= WEIGHTS.comment_points => weight,
            weight if weight > 0.0 && self.identifier.is_none() && borne_out() => weight,
            _ => 0.0,
        };
        if parent.table == self.table {
            let named = likeness.is_some_and(|it| it <= Likeness::Short)
                || name.joined.ends_with(&key.joined) && !key.is_generic();
            return match (name.own_kind, named) {
                _ if by_comment >= WEIGHTS.comment_points => by_comment,
                (true, true) => WEIGHTS.own_kind + WEIGHTS.table_mentioned,
                (true, false) if name.marker.is_none() || name.is_one_word() => WEIGHTS.own_kind,
                (false, true) if name.marker == Some(Marker::Id) => WEIGHTS.personal,
                _ if name.personal && there.personal => WEIGHTS.personal,
                _ => WEIGHTS.same_table,
            };
        }
        let by_table = likeness.map_or(0.0, |likeness| WEIGHTS.likeness[likeness as usize]);
        let by_column = match name.likeness(key) {
            _ if key.is_generic() || name.marker.is_some() != key.marker.is_some() => 0.0,
            // Two tables may both have a `description` without being linked by it.
            _ if key.marker.is_none() && !parent.main => 0.0,
            Some(_) if name.marker != key.marker && !borne_out() => 0.0,
            Some(Likeness::Same) => WEIGHTS.same_column,
            Some(Likeness::Qualified) => WEIGHTS.qualified_column,
            _ => 0.0,
        };
        let by_role = if name.personal && there.personal { WEIGHTS.personal } else { 0.0 };
        let best = match by_table.max(by_column).max(by_role).max(by_comment) {
            best if best > 0.0 && !parent.main && !borne_out() => 0.0,
            // A table's identifier is named after that table, whatever others it resembles.
            best if self.named_for_own_table => best.min(WEIGHTS.personal),
            best => best,
        };
        let reversed = self.identifier.is_some() && there.extends(here);
        best + (f64::from(here.extends(there)) - f64::from(reversed)) * WEIGHTS.table_mentioned
    }

    fn types(&self, survey: &Survey, parent: &Identifier) -> f64 {
        let numeric = |column, values: &Values| match survey.profile.summary(column).kind {
            _ if values.present > 0 => Some(values.range().is_some()),
            Kind::Integer | Kind::Real => Some(true),
            Kind::Date => Some(false),
            // An empty file's columns are text for want of anything else.
            _ => None,
        };
        match (numeric(self.column, self.values), numeric(parent.column, &parent.values)) {
            (Some(mine), Some(theirs)) if mine != theirs => WEIGHTS.other_type,
            _ => 0.0,
        }
    }

    /// The column's values, if they number its own table's rows.
    fn counter(&self) -> Option<&Values> {
        match self.identifier {
            Some(it) if it.main && it.origin != Naming::Borrowed => Some(&it.values),
            _ => self.named_for_own_table.then_some(self.values),
        }
    }

    /// How much likelier these matches are under a key than by chance.
    fn coincidence(&self, parent: &Values, fit: Fit) -> f64 {
        let found = fit.found as f64;
        let weight = match (self.values.range(), parent.range()) {
            _ if fit.found == 0 => 0.0,
            (Some(mine), Some(theirs)) => {
                let width = |(low, high): (f64, f64)| high - low + 1.0;
                let gaps =
                    beyond_chance(fit, parent.density(if fit.found > 2 { mine } else { theirs }));
                let far_from_one = (theirs.0.abs() / width(theirs)).ln_1p();
                let spread = match self.counter() {
                    // Any two tables number their rows alike, but large ones are seldom of one size.
                    Some(own) if own.size() == parent.size() => {
                        (own.size() / SMALL_TABLE).ln().clamp(0.0, WEIGHTS.same_size)
                    }
                    Some(_) => 0.0,
                    None => spread(width(mine), width(theirs), found),
                };
                gaps + far_from_one + spread
            }
            (Some(_), None) => 0.0,
            (None, _) => 2.0 + 1.5 * found.ln(),
        };
        weight.min(WEIGHTS.coincidence) * fit.share
    }

    /// Where several tables share an identifier, the smallest that holds all the values is meant:
    /// pay slips refer to employees, though every employee is also a person.
    fn favour_subtypes(&self, survey: &Survey, rivals: &mut [Rival]) {
        let name = survey.name(self.column);
        let holds_all = |rival: &Rival| {
            rival.fit.is_some_and(|fit| fit.share >= 1.0)
                && survey.name(rival.parent.column).same_as(name)
        };
        let sizes: Vec<f64> =
            rivals.iter().filter(|it| holds_all(it)).map(|it| it.parent.values.size()).collect();
        let is_subtype = self.identifier.filter(|it| it.origin == Naming::Subtype);
        for rival in
            rivals.iter_mut().filter(|it| it.parent.origin == Naming::Subtype && holds_all(it))
        {
            let size = rival.parent.values.size();
            if is_subtype.is_some_and(|own| own.values.size() >= size) {
                continue;
            }
            let gain = |larger: &f64| {
                (self.values.distinct() as f64 * (larger / size).ln()).clamp(0.0, WEIGHTS.tighter)
            };
            rival.weight += sizes.iter().map(gain).sum::<f64>();
        }
    }
}

/// The log likelihood ratio of so many matches against hitting the parent's numbers at random.
fn beyond_chance(fit: Fit, density: f64) -> f64 {
    let (share, density) = (fit.share, density.max(1e-9));
    // A sample's luck, or a parent that is denser at one end, explains a small excess.
    if fit.basis == Basis::Range || share <= density || share < 1.0 && share < density + 0.2 {
        return 0.0;
    }
    fit.found as f64 * (share / density).ln()
}

/// Small ranges contain each other by accident, but seldom end together. Most keys spread over all
/// their parent's range; a column that is no key has a range of any order of magnitude.
fn spread(child_width: f64, parent_width: f64, distinct: f64) -> f64 {
    const MAGNITUDES: f64 = 6.0;
    let covered = (child_width / parent_width).min(parent_width / child_width);
    // How likely so many even draws are to cover just this much.
    let reach = |draws: f64| draws * covered.powf(draws);
    let (even, uneven) = (reach(distinct.min(200.0)), reach(distinct.min(12.0)));
    let clustered = 1.0 / (parent_width + 2.0).ln();
    (MAGNITUDES * (0.5 * even + 0.3 * uneven + 0.2 * clustered)).ln()
}
