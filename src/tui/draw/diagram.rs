//! A join as a small diagram. The longest chain runs along one row and branches hang below it.
//! Accepted joins are thin lines and proposed ones heavy; a crow's foot marks the many side.

use ratatui::style::{Style, Stylize};
use ratatui::text::{Line, Span};
use unicode_width::UnicodeWidthStr;

use super::text::{Lines, beside, fit, hanging, pad};
use crate::synth::{EdgeView, JoinView};
use crate::tui::look::Look;

/// Ends a row whose chain goes on below.
const TURN: &str = " …";

/// A way to draw. Of those that fit in the fewest rows, the first of `MANNERS` is used.
#[derive(Clone, Copy)]
struct Manner {
    /// Each edge is labelled with the columns that it joins.
    labels: bool,
    /// A chain runs along a row, where otherwise each table has its own.
    chains: bool,
}

const MANNERS: [Manner; 4] = [
    Manner { labels: true, chains: true },
    Manner { labels: false, chains: true },
    Manner { labels: true, chains: false },
    Manner { labels: false, chains: false },
];

struct Node<'a> {
    table: usize,
    /// Deepest first.
    children: Vec<(&'a EdgeView, Node<'a>)>,
    depth: usize,
}

impl<'a> Node<'a> {
    fn grow(join: &'a JoinView, table: usize, seen: &mut [bool]) -> Self {
        seen[table] = true;
        let mut children = Vec::new();
        for edge in join.edges.iter().filter(|edge| edge.ends.contains(&table)) {
            let other = edge.ends[usize::from(edge.ends[0] == table)];
            if seen.get(other) == Some(&false) {
                children.push((edge, Self::grow(join, other, seen)));
            }
        }
        children.sort_by_key(|(_, child)| std::cmp::Reverse(child.depth));
        Self { table, depth: children.first().map_or(0, |(_, child)| child.depth + 1), children }
    }
}

pub fn lines(join: &JoinView, look: &Look, room: usize) -> Lines {
    let mut seen = vec![false; join.tables.len()];
    let mut lines = Vec::new();
    // Until the join is complete it may be in several pieces.
    while let Some(root) = (0..seen.len())
        .filter(|&table| !seen[table])
        .min_by_key(|&table| std::cmp::Reverse(Node::grow(join, table, &mut seen.clone()).depth))
    {
        let tree = Node::grow(join, root, &mut seen);
        let draw = |manner| Drawing { join, look, manner }.tree(&tree, room);
        let fits = |lines: &Lines| lines.iter().all(|line| line.width() <= room);
        let shortest = MANNERS.into_iter().map(draw).filter(fits).min_by_key(Vec::len);
        lines.extend(shortest.unwrap_or_else(|| draw(MANNERS[3])));
    }
    if let (Some(false), Some(line)) = (join.complete, lines.last_mut()) {
        line.push_span(Span::styled("  and more", look.theme.faint));
    }
    for edge in &join.edges {
        let Some(evidence) = &edge.inferred else { continue };
        let [left, right] =
            edge.ends.map(|end| join.tables.get(end).map_or("", |(used, _)| &used.table));
        let note =
            Span::styled(format!("{left} to {right} is inferred: {evidence}"), look.theme.warning);
        lines.extend(hanging(Span::styled("~ ", look.theme.warning).into(), note, room));
    }
    lines
}

/// The part of a chain that is left for another row, and what leads to it.
type Rest<'a> = Option<(Line<'static>, &'a Node<'a>)>;

/// A block to the right of `lead`, with `guide` running down beneath that.
fn led(
    lead: Line<'static>,
    guide: Line<'static>,
    block: Lines,
) -> impl Iterator<Item = Line<'static>> {
    let under = pad(guide, lead.width());
    let leads = std::iter::once(lead).chain(std::iter::repeat(under));
    leads.zip(block).map(|(lead, line)| beside(lead, line))
}

struct Drawing<'a> {
    join: &'a JoinView,
    look: &'a Look,
    manner: Manner,
}

impl Drawing<'_> {
    /// Where the longest chain meets the right edge, it goes on from the left of a new row.
    fn tree(&self, root: &Node, room: usize) -> Lines {
        let (mut lines, mut next) = (Lines::new(), Some((Line::default(), root)));
        while let Some((lead, node)) = next.take() {
            let block = self.block(node, room.saturating_sub(lead.width()), Some(&mut next));
            lines.extend(led(lead, " ".into(), block));
        }
        lines
    }

    /// `rest` is given along the longest chain, to take what its row has no room for.
    fn block<'n>(&self, node: &'n Node, room: usize, mut rest: Option<&mut Rest<'n>>) -> Lines {
        let guide = |symbol| Line::from(Span::styled(symbol, self.look.theme.faint));
        let mut lines = vec![self.table(node.table)];
        for (at, (edge, child)) in node.children.iter().enumerate() {
            let link = self.edge(edge, node.table);
            let inline = at == 0 && self.manner.chains;
            let turn = if child.children.is_empty() { 0 } else { TURN.width() };
            let needs =
                lines[0].width() + 1 + link.width() + self.table(child.table).width() + turn;
            if let Some(rest) = rest.take_if(|_| inline && needs > room) {
                lines[0].extend(guide(TURN));
                *rest = Some((beside(guide("… "), link), child));
                continue;
            }
            let last = at + 1 == node.children.len();
            let lead = match lines.pop_if(|_| inline) {
                Some(name) => beside(beside(name, " "), link),
                None => beside(guide(if last { "└" } else { "├" }), link),
            };
            let block = self.block(child, room.saturating_sub(lead.width()), rest.take());
            lines.extend(led(lead, guide(if last { " " } else { "│" }), block));
        }
        lines
    }

    fn style(&self, new: bool) -> Style {
        if new { self.look.theme.accent } else { self.look.theme.good }
    }

    fn table(&self, at: usize) -> Line<'static> {
        let (used, new) = &self.join.tables[at];
        let mut line = Line::from(Span::styled(used.table.as_str(), self.style(*new)));
        if self.join.tables.iter().filter(|(other, _)| other.table == used.table).count() > 1 {
            line.push_span(Span::styled(
                format!(" {}", used.alias),
                self.style(*new).not_bold().italic(),
            ));
        }
        fit(line, usize::MAX)
    }

    /// The edge as it reads from left to right, starting at the table `from`.
    fn edge(&self, edge: &EdgeView, from: usize) -> Line<'static> {
        let turned = edge.ends[0] != from;
        let name = |(left, right): &(String, String)| match turned {
            // The column that refers says it all; the other is only its table's key.
            _ if edge.many == [false, true] => right.clone(),
            _ if edge.many == [true, false] || left.eq_ignore_ascii_case(right) => left.clone(),
            true => format!("{right}={left}"),
            false => format!("{left}={right}"),
        };
        let columns =
            edge.on.iter().filter(|_| self.manner.labels).map(name).collect::<Vec<_>>().join(",");
        let stroke = if edge.new { "━" } else { "─" };
        let foot = |end: bool, symbol| if edge.many[usize::from(end)] { symbol } else { "" };
        let style = self.style(edge.new).not_bold();
        let spans = vec![
            Span::styled(format!("{}{stroke}", foot(turned, ">")), style),
            Span::styled(if edge.inferred.is_some() { "~" } else { "" }, self.look.theme.warning),
            Span::styled(columns, self.look.theme.faint),
            Span::styled(format!("{stroke}{} ", foot(!turned, "<")), style),
        ];
        fit(spans, usize::MAX)
    }
}
