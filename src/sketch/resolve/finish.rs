//! Puts what was found in the order that `Sketch` promises. Holes are made in the order of
//! meaning, and numbered here in the order of the text.

use std::cmp::Reverse;

use super::*;

impl Resolver<'_> {
    pub(super) fn finish(mut self) -> Sketch {
        self.number_holes();
        // Of two splices in one place, this says which holds the other.
        self.plan.splices.sort_by_key(|Splice { span, change }| {
            let depth = match change {
                Change::Slot { .. } | Change::LastKey(_) => 0,
                Change::Constant | Change::Aggregate(_) | Change::Truth(..) => 1,
                _ => 2,
            };
            (span.start, Reverse(span.end), depth)
        });
        self.reserved.retain(|name| !name.is_empty());
        self.reserved.sort();
        self.reserved.dedup();
        Sketch {
            text: self.text.to_owned(),
            holes: self.holes,
            sources: self.sources,
            constraints: self.constraints,
            links: self.links,
            branches: self.branches,
            reserved: self.reserved,
            plan: self.plan,
        }
    }

    fn number_holes(&mut self) {
        for hole in &mut self.holes {
            hole.spans.sort_by_key(|span| span.start);
        }
        let mut holes: Vec<_> = std::mem::take(&mut self.holes).into_iter().enumerate().collect();
        holes.sort_by_key(|(_, hole)| hole.spans.first().map_or(usize::MAX, |span| span.start));
        let mut numbers = vec![HoleId(0); holes.len()];
        for (new, (old, hole)) in holes.into_iter().enumerate() {
            numbers[old] = HoleId(new);
            self.holes.push(hole);
        }
        let outputs = self.sources.iter_mut().flat_map(|source| &mut source.outputs);
        let operands = (outputs.filter_map(|output| output.column.as_mut()))
            .chain(self.holes.iter_mut().filter_map(|hole| hole.compared_with.as_mut()))
            .chain(self.constraints.iter_mut().map(|constraint| &mut constraint.subject))
            .chain(self.links.iter_mut().flat_map(|link| &mut link.sides));
        for operand in operands {
            if let Operand::Hole(hole) = operand {
                *hole = numbers[hole.0];
            }
        }
        let holes = (self.sources.iter_mut().filter_map(|source| source.hole.as_mut()))
            .chain(self.plan.sites.iter_mut().map(|site| &mut site.hole))
            .chain(self.plan.references.iter_mut().filter_map(|reference| reference.hole.as_mut()));
        holes.for_each(|hole| *hole = numbers[hole.0]);
    }
}
