//! Evidence that ties holes together across sources: join conditions, the two sides of `IN` and of
//! set operations, and columns passed on by derived tables.

use super::Model;
use super::weights::{Signal, Tally};
use crate::db::ColumnId;
use crate::profile::Kind;
use crate::sketch::{HoleId, HoleKind, LinkKind, Operand, Sketch, SourceId};
use crate::synth::completion::resolve;
use crate::synth::refinement::Fill;
use crate::synth::tree::Tree;

/// Two columns that should go together. With no kind, they only stand in like positions.
#[derive(Clone, Copy, Debug)]
pub struct Tie {
    pub kind: Option<LinkKind>,
    pub sides: [Operand; 2],
}

fn holes_of(sketch: &Sketch, source: SourceId) -> Vec<HoleId> {
    let own = |&hole: &HoleId| {
        sketch.holes[hole.0].kind == HoleKind::Column
            && sketch.holes[hole.0].sources.first() == Some(&source)
    };
    (0..sketch.holes.len()).map(HoleId).filter(own).collect()
}

/// The holes of two branches, paired by position, if they have equally many.
fn counterparts(sketch: &Sketch, sources: [SourceId; 2]) -> Vec<[Operand; 2]> {
    let [left, right] = sources.map(|source| holes_of(sketch, source));
    let pairs =
        left.iter().zip(&right).filter(|_| left.len() == right.len() && sources[0] != sources[1]);
    pairs.map(|(&left, &right)| [Operand::Hole(left), Operand::Hole(right)]).collect()
}

pub fn ties(sketch: &Sketch) -> Vec<Tie> {
    let mut ties: Vec<Tie> =
        sketch.links.iter().map(|link| Tie { kind: Some(link.kind), sides: link.sides }).collect();
    for sides in sketch.branches.iter().flat_map(|branches| counterparts(sketch, branches.sources))
    {
        if !ties.iter().any(|tie| tie.sides == sides) {
            ties.push(Tie { kind: None, sides });
        }
    }
    ties
}

/// The pairs of sources that stand in one `FROM`, as far as the holes show it.
pub fn neighbours(sketch: &Sketch) -> Vec<[SourceId; 2]> {
    let own = |operand: Operand| match operand {
        Operand::Hole(hole) => Some(&sketch.holes[hole.0])
            .filter(|hole| hole.own_sources == hole.sources.len())
            .map(|hole| hole.sources.clone()),
        Operand::Column { source, .. } => Some(vec![source]),
    };
    let joins = sketch.links.iter().filter(|link| link.kind == LinkKind::Join);
    let joined = joins.filter_map(|link| Some([own(link.sides[0])?, own(link.sides[1])?].concat()));
    let seen_together = sketch.holes.iter().map(|hole| hole.sources[..hole.own_sources].to_vec());
    let mut pairs: Vec<[SourceId; 2]> = Vec::new();
    for group in seen_together.chain(joined) {
        pairs.extend(
            group
                .iter()
                .flat_map(|&left| group.iter().map(move |&right| [left, right]))
                .filter(|[left, right]| left < right),
        );
    }
    pairs.sort_unstable();
    pairs.dedup();
    pairs
}

impl Model {
    /// Whether nothing but its place in a join condition says what a hole is.
    fn is_anonymous(&self, side: Operand) -> bool {
        let Operand::Hole(hole) = side else { return false };
        let about = &self.sketch.holes[hole.0];
        about.named.is_none()
            && about.spans.len() == 1
            && about.sources.len() > 1
            && self.names[hole.0].is_blank()
    }

    /// What the join conditions say of the sources that they connect.
    fn connection_signals(&self, fill_of: impl Fn(usize) -> Option<Fill>, tally: &mut impl Tally) {
        let source_of = |side| match side {
            Operand::Hole(hole) => fill_of(hole.0).map(Fill::source),
            Operand::Column { source, .. } => Some(source),
        };
        let mut groups: Vec<usize> = Vec::new();
        for tie in self.ties.iter().filter(|tie| tie.kind == Some(LinkKind::Join)) {
            let [Some(left), Some(right)] = tie.sides.map(source_of) else { continue };
            tally.flag(
                Signal::JoinMirrored,
                left > right && tie.sides.iter().all(|&side| self.is_anonymous(side)),
            );
            groups.extend(groups.len()..self.sketch.sources.len());
            let (kept, merged) = (groups[left.0], groups[right.0]);
            tally.flag(Signal::JoinConnects, kept != merged);
            groups.iter_mut().filter(|group| **group == merged).for_each(|group| *group = kept);
        }
    }

    /// How surely one of two columns refers to the other, and how surely both refer to a third.
    pub fn kinship(&self, left: ColumnId, right: ColumnId) -> (f64, f64) {
        let graph = &self.world.graph;
        let refers = |from, to| {
            graph
                .targets(from)
                .iter()
                .filter(|(target, _)| *target == to)
                .map(|(_, confidence)| *confidence)
                .fold(0.0, f64::max)
        };
        let shared = graph
            .targets(left)
            .iter()
            .map(|&(target, confidence)| confidence * refers(right, target))
            .fold(0.0, f64::max);
        (refers(left, right).max(refers(right, left)), shared)
    }

    pub fn tie_signals(
        &self,
        kind: Option<LinkKind>,
        [left, right]: [ColumnId; 2],
        tally: &mut impl Tally,
    ) {
        let Some(kind) = kind else {
            return tally.flag(Signal::Parallel, left == right);
        };
        let (direct, siblings) = self.kinship(left, right);
        let [left_kind, right_kind] =
            [left, right].map(|column| self.world.profile.summary(column).kind);
        let known = left_kind != Kind::Unknown && right_kind != Kind::Unknown;
        tally.flag(
            Signal::AlikeWrongType,
            known && left_kind != right_kind && !(left_kind.is_number() && right_kind.is_number()),
        );
        if kind == LinkKind::Join {
            let same_key = f64::from(left == right);
            tally.add(Signal::JoinOnKey, direct);
            tally.add(Signal::JoinOnSiblings, siblings.max(same_key) * (1.0 - direct));
        } else if left == right {
            tally.add(Signal::AlikeSame, 1.0);
        } else {
            tally.add(Signal::AlikeKeys, direct.max(siblings));
            tally.add(Signal::InOnKey, if kind == LinkKind::In { direct } else { 0.0 });
        }
        let namesakes =
            left != right && self.world.traits(left).words == self.world.traits(right).words;
        tally.add(Signal::AlikeNames, f64::from(namesakes) * (1.0 - direct.max(siblings)));
    }

    /// The signals that no single source shows. Holes that are still open count for nothing.
    pub fn cross_signals<'a>(
        &self,
        tree_of: impl Fn(SourceId) -> Option<&'a Tree>,
        fill_of: impl Fn(usize) -> Option<Fill> + Copy,
        tally: &mut impl Tally,
    ) {
        let resolved = |operand| resolve(operand, fill_of, &self.sketch, self.world.schema());
        for tie in &self.ties {
            if let [
                Some(Fill::Column { column, .. }),
                Some(Fill::Column { source: other_source, column: other, .. }),
            ] = tie.sides.map(resolved)
            {
                self.tie_signals(tie.kind, [column, other], tally);
                let inner = &self.sketch.sources[other_source.0];
                let is_whole_column =
                    !inner.filtered && tree_of(other_source).is_some_and(|tree| tree.len() == 1);
                tally.flag(
                    Signal::Pointless,
                    tie.kind == Some(LinkKind::In) && column == other && is_whole_column,
                );
            }
        }
        self.connection_signals(fill_of, tally);
        for pair in &self.neighbours {
            if let [Some(left), Some(right)] = pair.map(&tree_of) {
                tally.add(
                    Signal::Copied,
                    left.tables.iter().filter(|table| right.tables.contains(table)).count() as f64,
                );
            }
        }
        for branches in &self.sketch.branches {
            let [Some(left), Some(right)] = branches.sources.map(&tree_of) else { continue };
            let same_tables = left.len() == right.len()
                && left.tables.iter().all(|table| right.tables.contains(table));
            if same_tables
                && branches.sources[0] != branches.sources[1]
                && left.fingerprint(0, &[]) == right.fingerprint(0, &[])
            {
                let alike = |sides: &[Operand; 2]| {
                    resolved(sides[0]).and_then(Fill::column)
                        == resolved(sides[1]).and_then(Fill::column)
                };
                let pointless = branches.same_text
                    && counterparts(&self.sketch, branches.sources).iter().all(alike);
                tally.add(if pointless { Signal::Pointless } else { Signal::SameJoin }, 1.0);
            }
        }
        if self.sketch.sources.iter().any(|source| !source.outputs.is_empty()) {
            for hole in (0..self.sketch.holes.len())
                .filter(|&hole| matches!(fill_of(hole), Some(Fill::Output { .. })))
            {
                if let Some(column) = resolved(Operand::Hole(HoleId(hole))).and_then(Fill::column) {
                    self.value_signals(hole, column, tally);
                }
            }
        }
    }
}
