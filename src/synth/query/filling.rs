//! Writes a refinement into its sketch.

use super::change::Detail;
use super::context::Context;
use super::refinement::{Fill, Refinement, filled};
use crate::db::TableId;
use crate::sketch::{ColumnFill, Filling, JoinFill, Rendered, TableUse, TermFill};
use crate::synth::terms::TermKind;

impl Context {
    /// The SQL of a refinement that leaves no hole open.
    pub fn sql(&self, refinement: &Refinement) -> Rendered {
        self.sketch.to_sql(&self.filling(refinement), &self.world.catalog)
    }

    /// The sketch, refined this far.
    pub fn refined(&self, refinement: &Refinement) -> Rendered {
        self.sketch.to_sketch(&self.filling(refinement), &self.world.catalog)
    }

    pub fn filling(&self, refinement: &Refinement) -> Filling {
        let position = |term| self.world.position(self.terms.column(term));
        // Answers carried over from another sketch may use an alias that this one has taken.
        let mut taken: Vec<(TableId, String)> = Vec::new();
        let mut table_use = |table: TableId, wanted: &String, pinned: bool| {
            let clashes = !pinned
                && (taken.iter().any(|(_, alias)| alias == wanted)
                    || self.sketch.reserved.contains(&wanted.to_lowercase()));
            let parts = refinement.parts.iter();
            let claimed = parts.flat_map(|it| it.tree.tables.iter().copied().zip(&it.aliases));
            let in_use = claimed.chain(taken.iter().map(|(table, alias)| (*table, alias)));
            let alias =
                if clashes { self.fresh_alias(table, Vec::new(), in_use) } else { wanted.clone() };
            taken.push((table, alias.clone()));
            TableUse { table: table.0, alias }
        };
        let joins = refinement.parts.iter().map(|part| {
            let uses = part.tree.tables.iter().zip(&part.aliases).enumerate();
            let uses = uses.map(|(node, (&of, alias))| table_use(of, alias, node < part.pinned));
            let equal = part.tree.edges.iter().flat_map(|edge| edge.places(self.graph()));
            let equal = equal.map(|places| places.map(|place| (place.node, position(place.term))));
            JoinFill { tables: uses.collect(), equal: equal.collect(), complete: part.complete }
        });
        let column = |fill| match fill {
            Fill::Term { source, node: of, term } => {
                let (table, column) = (self.terms.table(term).0, position(term));
                ColumnFill::Column { source, of, table, column }
            }
            Fill::Output { source, index } => ColumnFill::Output { source, index },
        };
        let fills = self.placed_fills(refinement);
        let term = |(hole, fill): (_, Fill)| {
            let (formula, tree) =
                (self.terms.formula(fill.term()?)?, &refinement.parts[fill.source()].tree);
            let bound = self.bind(formula, tree, fill.place().map(|place| place.node));
            let is_test = self.terms.expression(fill.term()?)?.kind == TermKind::Test;
            Some(TermFill { hole, bound, is_test, only_filters: false })
        };
        let spellings = self.sketch.hole_ids().flat_map(|hole| {
            self.sketch.constants(hole).filter_map(move |(.., span)| {
                let written = &self.sketch.text[span.clone()];
                let literal =
                    refinement.details.iter().find_map(|it| it.respelling(hole, written))?;
                Some((span.clone(), hole, literal.clone()))
            })
        });
        let mut filling = Filling {
            joins: joins.collect(),
            columns: fills.iter().map(|fill| fill.map(column)).collect(),
            values: refinement.values.clone(),
            terms: filled(&fills).filter_map(term).collect(),
            spellings: spellings.collect(),
            rewrites: Vec::new(),
        };
        for change in refinement.details.iter().filter_map(Detail::change) {
            // The review warns of one that cannot be applied.
            self.apply(change, refinement, &fills, &mut filling);
        }
        filling
    }
}
