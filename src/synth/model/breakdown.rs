//! All the signals of one completion, worked out afresh. The search adds up the same ones in parts.

use super::signal::Tally;
use super::{Model, Shape};
use crate::synth::query::{Completion, Fill, filled};

impl Model {
    pub fn completion_signals(&self, completion: &Completion, tally: &mut Tally) {
        let Completion { trees, fills, .. } = completion;
        for (source, tree) in self.sketch.source_ids().zip(trees) {
            tree.tables.iter().for_each(|&table| self.table_signals(source, table, tally));
            tree.keys().for_each(|key| self.key_signals(key, tally));
            self.form_signals(source, tree, tally);
            self.placement_signals(source, &Shape::new(tree, self.graph()), fills, tally);
        }
        for (hole, fill) in filled(fills) {
            self.reach_signals(hole, fill.source(), tally);
            match fill {
                Fill::Term { term, .. } => self.term_signals(hole, term, tally),
                Fill::Output { source, index } => {
                    let output = &self.sketch.sources[source].outputs[index];
                    self.names[hole].output_signals(&output.name, tally);
                }
            }
        }
        self.cross_signals(|source| Some(&*trees[source]), |hole| fills[hole], tally);
    }
}
