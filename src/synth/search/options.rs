//! One join tree laid out for filling: each hole's options in it, the combinations that refusals
//! forbid, and the exact sum over all the ways to choose.

use std::sync::Arc;

use super::sampling::log_sum;
use super::scope::{Domain, Scope};
use super::trees::Found;
use crate::synth::model::Shape;
use crate::synth::model::signal::Tally;
use crate::synth::query::{Fill, Place, Tree};

/// Leaves whose use is tracked; the sums take room exponential in this.
const MOST_LEAVES: usize = 6;

#[derive(Clone, Copy, Debug)]
pub struct Choice {
    /// None leaves the hole to another source.
    pub fill: Option<Fill>,
    /// A hole's weights in one tree add up to 1.
    pub weight: f64,
    /// The leaves that it accounts for, a bit each.
    pub leaf: usize,
}

/// A refusal as it falls on one tree: for some holes, the choices that together would meet it.
pub type Forbidden = Vec<(usize, Vec<bool>)>;

pub struct Options {
    pub tree: Arc<Tree>,
    pub prior: f64,
    /// By the scope's domains.
    pub choices: Vec<Vec<Choice>>,
    pub forbidden: Vec<Forbidden>,
    /// `rest[d][leaves]` sums the weights of all ways to fill the holes from `d` on, when those
    /// before account for `leaves`.
    pub rest: Vec<Vec<f64>>,
    /// The log of the summed weights, taking the holes as independent.
    pub total: f64,
}

impl Options {
    /// None if the answers leave no way to fill this tree.
    pub fn new(scope: &Scope, found: &Found) -> Option<Self> {
        let (model, tree) = (scope.model, &found.tree);
        let shape = Shape::new(tree, model.graph());
        let mut leaves = model.leaves(scope.source, tree);
        leaves.truncate(MOST_LEAVES);
        let scored = |domain| scored_choices(scope, &shape, domain, &leaves);
        let mut choices: Vec<_> = scope.domains.iter().map(scored).collect();
        let mut forbidden = forbid(scope, tree, &choices);
        for rule in forbidden.extract_if(.., |rule| rule.len() <= 1) {
            let (domain, meets) = rule.first()?;
            for (choice, _) in choices[*domain].iter_mut().zip(meets).filter(|(_, meets)| **meets) {
                choice.weight = f64::NEG_INFINITY;
            }
        }
        let mut scale = found.prior;
        for choices in &mut choices {
            let total = Some(log_sum(choices.iter().map(|choice| choice.weight)))
                .filter(|total| total.is_finite())?;
            choices.iter_mut().for_each(|choice| choice.weight = (choice.weight - total).exp());
            scale += total;
        }
        let idle = |&leaf: &usize| model.idle_score(scope.source, tree, leaf).exp();
        let idle: Vec<f64> = leaves.iter().map(idle).collect();
        let rest = sums(&choices, &idle);
        Some(Self {
            tree: Arc::new(tree.clone()),
            prior: found.prior,
            total: scale + rest[0][0].ln(),
            choices,
            forbidden,
            rest,
        })
    }
}

/// A hole's choices, with their log weights. Columns that the joins make equal are one choice.
fn scored_choices(scope: &Scope, shape: &Shape, domain: &Domain, leaves: &[usize]) -> Vec<Choice> {
    let (model, tree, source) = (scope.model, shape.tree, scope.source);
    let mut choices: Vec<Choice> = Vec::new();
    let mut classes: Vec<(usize, usize)> = Vec::new();
    let bound = domain.accepted.and_then(Fill::place).map(|place| place.node);
    let bound = bound.or(model.sketch.holes[domain.hole].pinned);
    for node in (0..tree.len()).filter(|&node| bound.is_none_or(|bound| bound == node)) {
        let terms = model.terms.of_table(tree.tables[node]).iter();
        for &term in
            terms.filter(|&&term| domain.terms[term].is_finite() && model.can_read(term, tree))
        {
            let place = Place { node, term };
            let placed =
                |tally: &mut Tally| model.place_signals(source, shape, domain.hole, place, tally);
            let weight = domain.terms[term] + model.weights.score(placed);
            let class = tree.class(place);
            let anchor = class.map_or(node, |_| model.anchor(tree, place));
            let is_used = |&(_, &leaf): &(usize, &usize)| {
                leaf == anchor || model.also_explains(tree, domain.hole, place, leaf)
            };
            let choice = Choice {
                fill: Some(Fill::at(source, place)),
                weight,
                leaf: leaves.iter().enumerate().filter(is_used).map(|(bit, _)| 1 << bit).sum(),
            };
            match classes.iter().find(|(known, _)| Some(*known) == class) {
                Some(&(_, at)) if choices[at].weight < weight => choices[at] = choice,
                Some(_) => {}
                None => {
                    classes.extend(class.map(|class| (class, choices.len())));
                    choices.push(choice);
                }
            }
        }
    }
    let outputs = model.outputs(source).filter(|&it| domain.accepted.is_none_or(|own| own == it));
    let outputs = outputs.map(|fill| (Some(fill), model.fill_score(domain.hole, fill)));
    let elsewhere = domain.elsewhere.is_finite().then_some((None, domain.elsewhere));
    choices.extend(outputs.chain(elsewhere).map(|(fill, weight)| Choice { fill, weight, leaf: 0 }));
    choices
}

/// One rule for each way in which a refusal's tables lie in the tree. A hole whose every choice
/// meets the refusal is left out of the rule, so an empty rule forbids the whole tree.
fn forbid(scope: &Scope, tree: &Tree, choices: &[Vec<Choice>]) -> Vec<Forbidden> {
    let mut rules = Vec::new();
    for refusal in
        scope.refusals.iter().filter(|refusal| refusal.parts[scope.source].allows_size(tree))
    {
        refusal.parts[scope.source].embeds(tree, scope.model.graph(), &mut |nodes| {
            let conditions = refusal.fills_in(scope.source).map(|(hole, claim)| {
                let domain = scope.domains.iter().position(|domain| domain.hole == hole)?;
                let meets: Vec<bool> = choices[domain]
                    .iter()
                    .map(|choice| choice.fill.is_some_and(|fill| claim.holds(fill, tree, nodes)))
                    .collect();
                meets.contains(&true).then_some((domain, meets))
            });
            if let Some(mut rule) = conditions.collect::<Option<Forbidden>>() {
                rule.retain(|(_, meets)| meets.contains(&false));
                rules.push(rule);
            }
            false
        });
    }
    rules
}

/// Holes are independent but for the leaves that they leave idle, so the sum over all their
/// choices is a small table: one row a hole, one entry a set of leaves.
fn sums(choices: &[Vec<Choice>], idle: &[f64]) -> Vec<Vec<f64>> {
    let sets = 0..1usize << idle.len();
    let unused = |set: usize| {
        let leaves = (0..idle.len()).filter(|bit| set >> bit & 1 == 0);
        leaves.map(|leaf| idle[leaf]).product()
    };
    let mut rest: Vec<Vec<f64>> = vec![sets.clone().map(unused).collect()];
    for choices in choices.iter().rev() {
        let mut by_leaf: Vec<(usize, f64)> = sets.clone().map(|set| (set, 0.0)).collect();
        choices.iter().for_each(|choice| by_leaf[choice.leaf].1 += choice.weight);
        by_leaf.retain(|(_, weight)| *weight > 0.0);
        let later: &[f64] = &rest[rest.len() - 1];
        let sum = |set: usize| by_leaf.iter().map(|&(bit, weight)| weight * later[set | bit]).sum();
        rest.push(sets.clone().map(sum).collect());
    }
    rest.reverse();
    rest
}
