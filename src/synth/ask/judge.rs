//! Tells which of some completions would answer yes to a question.

use std::collections::HashMap;

use super::draft::Draft;
use super::fact::Fact;
use crate::synth::answers::Ledger;
use crate::synth::model::Model;
use crate::synth::query::Completion;

pub struct Judge<'a> {
    pub model: &'a Model,
    pub ledger: &'a Ledger,
    pub completions: &'a [Completion],
    /// For each fact tested so far, the completions of which it is true.
    facts: HashMap<Fact, Vec<bool>>,
}

impl<'a> Judge<'a> {
    pub fn new(model: &'a Model, ledger: &'a Ledger, completions: &'a [Completion]) -> Self {
        Self { model, ledger, completions, facts: HashMap::new() }
    }

    /// An empty draft about one of the completions.
    pub fn blank(&self, completion: &'a Completion) -> Draft<'a> {
        Draft::new(self.model, &self.ledger.accepted, completion)
    }

    /// Judges quickly, and wrongly only where a table is used twice.
    pub fn roughly(&mut self, draft: &Draft) -> Vec<bool> {
        self.narrowed(vec![true; self.completions.len()], &draft.facts)
    }

    /// Those of the agreeing completions that meet further facts too.
    pub fn narrowed(&mut self, mut agrees: Vec<bool>, facts: &[Fact]) -> Vec<bool> {
        for &fact in facts {
            let test =
                || self.completions.iter().map(|it| fact.holds(it, self.model.graph())).collect();
            let holds = self.facts.entry(fact).or_insert_with(test);
            agrees.iter_mut().zip(holds).for_each(|(agrees, holds)| *agrees &= *holds);
        }
        agrees
    }

    pub fn exactly(&mut self, draft: &Draft) -> Vec<bool> {
        let question = self.ledger.accepted.with(&draft.assertions(), self.model);
        let rough = self.completions.iter().zip(self.roughly(draft));
        rough.map(|(it, rough)| rough && it.satisfies(&question, self.model.graph())).collect()
    }
}
