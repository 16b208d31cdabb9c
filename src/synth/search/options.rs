//! One join tree laid out for filling: each hole's options in it, the combinations that refusals
//! forbid, and the exact sum over all the ways to choose.

use std::sync::Arc;

use super::log_sum;
use super::scope::{Domain, Scope};
use super::trees::Found;
use crate::synth::model::Shape;
use crate::synth::refinement::Fill;
use crate::synth::tree::{Place, Tree};

/// Leaves whose use is tracked; the sums take room exponential in this.
const MOST_LEAVES: usize = 6;

#[derive(Clone, Copy, Debug)]
pub struct Choice {
    /// None leaves the hole to another source.
    pub fill: Option<Fill>,
    /// A hole's weights in one tree add up to 1.
    pub weight: f64,
    /// The leaf that it accounts for, as a bit.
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
        let shape = Shape::new(tree, &model.world.graph);
        let mut leaves = model.leaves(scope.source, tree);
        leaves.truncate(MOST_LEAVES);
        let mut choices: Vec<_> = scope
            .domains
            .iter()
            .map(|domain| scored_choices(scope, &shape, domain, &leaves))
            .collect();
        let mut forbidden = forbid(scope, tree, &choices);
        for rule in forbidden.extract_if(.., |rule| rule.len() <= 1) {
            let (domain, meets) = rule.first()?;
            choices[*domain]
                .iter_mut()
                .zip(meets)
                .filter(|(_, meets)| **meets)
                .for_each(|(choice, _)| choice.weight = f64::NEG_INFINITY);
        }
        let mut scale = found.prior;
        for choices in &mut choices {
            let total = Some(log_sum(choices.iter().map(|choice| choice.weight)))
                .filter(|total| total.is_finite())?;
            choices.iter_mut().for_each(|choice| choice.weight = (choice.weight - total).exp());
            scale += total;
        }
        let idle: Vec<f64> = leaves
            .iter()
            .map(|&leaf| {
                model
                    .weights
                    .score(|tally| model.idle_signals(scope.source, tree, leaf, tally))
                    .exp()
            })
            .collect();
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
    let bound = domain
        .accepted
        .and_then(Fill::place)
        .map(|place| place.node)
        .or(model.sketch.holes[domain.hole].pinned);
    for node in (0..tree.len()).filter(|&node| bound.is_none_or(|bound| bound == node)) {
        for &column in model
            .world
            .schema()
            .table(tree.tables[node])
            .columns
            .iter()
            .filter(|column| domain.columns[column.0].is_finite())
        {
            let place = Place { node, column };
            let weight = domain.columns[column.0]
                + model
                    .weights
                    .score(|tally| model.place_signals(source, shape, domain.hole, place, tally));
            let class = tree.class(place);
            let anchor = class.map_or(node, |_| model.anchor(tree, place));
            let choice = Choice {
                fill: Some(Fill::at(source, place)),
                weight,
                leaf: leaves.iter().position(|&leaf| leaf == anchor).map_or(0, |bit| 1 << bit),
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
    let outputs = (0..model.sketch.sources[source.0].outputs.len())
        .map(|index| Fill::Output { source, index });
    let outputs = outputs.filter(|&fill| domain.accepted.is_none_or(|accepted| accepted == fill));
    choices.extend(outputs.map(|fill| Choice {
        fill: Some(fill),
        weight: model.fill_score(domain.hole, fill),
        leaf: 0,
    }));
    choices.extend(domain.elsewhere.is_finite().then_some(Choice {
        fill: None,
        weight: domain.elsewhere,
        leaf: 0,
    }));
    choices
}

/// One rule for each way in which a refusal's tables lie in the tree. A hole whose every choice
/// meets the refusal is left out of the rule, so an empty rule forbids the whole tree.
fn forbid(scope: &Scope, tree: &Tree, choices: &[Vec<Choice>]) -> Vec<Forbidden> {
    let mut rules = Vec::new();
    for refusal in
        scope.refusals.iter().filter(|refusal| refusal.parts[scope.source.0].allows_size(tree))
    {
        refusal.parts[scope.source.0].embeds(tree, &scope.model.world.graph, &mut |nodes| {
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
        idle.iter()
            .enumerate()
            .filter(|(bit, _)| set >> bit & 1 == 0)
            .map(|(_, factor)| factor)
            .product()
    };
    let mut rest: Vec<Vec<f64>> = vec![sets.clone().map(unused).collect()];
    for choices in choices.iter().rev() {
        let bits = std::iter::once(0).chain((0..idle.len()).map(|bit| 1 << bit));
        let by_leaf: Vec<(usize, f64)> = bits
            .map(|bit| {
                (
                    bit,
                    choices
                        .iter()
                        .filter(|choice| choice.leaf == bit)
                        .map(|choice| choice.weight)
                        .sum(),
                )
            })
            .collect();
        let later = &rest[rest.len() - 1];
        rest.push(
            sets.clone()
                .map(|set| by_leaf.iter().map(|(bit, weight)| weight * later[set | bit]).sum())
                .collect(),
        );
    }
    rest.reverse();
    rest
}
