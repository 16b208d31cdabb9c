//! Finds a sketch's holes and sources.

use super::{HoleId, HoleKind, LinkKind, Literal, Operand, Operator, Sketch, SourceId, Span, Use};

impl Sketch {
    pub fn hole_ids(&self) -> impl Iterator<Item = HoleId> + Clone + use<> {
        (0..self.holes.len()).map(HoleId)
    }

    pub fn source_ids(&self) -> impl Iterator<Item = SourceId> + Clone + use<> {
        (0..self.sources.len()).map(SourceId)
    }

    pub fn holes_of(&self, kind: HoleKind) -> impl Iterator<Item = HoleId> + Clone {
        self.hole_ids().filter(move |hole| self.holes[hole.0].kind == kind)
    }

    pub fn hole_named(&self, name: &str, kind: HoleKind) -> Option<HoleId> {
        self.holes_of(kind).find(|hole| self.holes[hole.0].name == name)
    }

    /// The source that a table hole stands for.
    pub fn source_of(&self, hole: HoleId) -> Option<SourceId> {
        self.source_ids().find(|source| self.sources[source.0].hole == Some(hole))
    }

    pub fn source_named(&self, name: &str) -> Option<SourceId> {
        self.source_of(self.hole_named(name, HoleKind::Table)?)
    }

    /// The constants that a hole is compared with, each with its operator and its place.
    pub fn constants(
        &self,
        hole: HoleId,
    ) -> impl Iterator<Item = (Operator, &Literal, &Span)> + Clone {
        self.holes[hole.0].uses.iter().filter_map(|usage| match usage {
            Use::Compared(operator, literal, span) => Some((*operator, literal, span)),
            _ => None,
        })
    }

    /// Whether the constant at this place is `TRUE` or `FALSE`, which count as 1 and 0.
    pub fn is_truth(&self, span: &Span) -> bool {
        self.text[span.clone()].starts_with(['t', 'T', 'f', 'F'])
    }

    pub fn is_joined_on(&self, hole: HoleId) -> bool {
        self.links
            .iter()
            .any(|link| link.kind == LinkKind::Join && link.sides.contains(&Operand::Hole(hole)))
    }

    /// Whether a CTE has this name, so that it would not mean the table.
    pub fn hides(&self, table: &str) -> bool {
        self.plan.cte_names.iter().any(|name| name.eq_ignore_ascii_case(table))
    }

    /// The name of a source's table hole, if it has one.
    pub fn source_name(&self, source: SourceId) -> Option<&str> {
        self.sources[source.0].hole.map(|hole| self.holes[hole.0].name.as_str())
    }
}

impl Operand {
    pub fn hole(self) -> Option<HoleId> {
        if let Self::Hole(hole) = self { Some(hole) } else { None }
    }
}
