//! Tables joined on keys, and the columns that the joins make equal.
//! A completion's tables form one tree; the tables accepted so far may still be a forest.

use crate::db::TableId;
use crate::sketch::HoleId;
use crate::synth::terms::TermId;
use crate::synth::world::{Graph, KeyId};

/// The most uses of one table in one join. Comparing two joins takes time factorial in this.
pub const MOST_USES: usize = 6;

/// A term of one use of a table. `node` is a position in `Tree::tables`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Place {
    pub node: usize,
    pub term: TermId,
}

/// A join of two nodes, with the foreign key that each end holds: one for a child and its parent,
/// both for two children of one parent, and neither for a condition that the user wrote.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Edge {
    pub ends: [usize; 2],
    pub keys: [Option<KeyId>; 2],
}

impl Edge {
    pub fn flipped(self) -> Self {
        Self { ends: [self.ends[1], self.ends[0]], keys: [self.keys[1], self.keys[0]] }
    }

    /// The edge with `node` as its first end, if it touches that node.
    pub fn from(self, node: usize) -> Option<Self> {
        [self, self.flipped()].into_iter().find(|edge| edge.ends[0] == node)
    }

    pub fn joins_siblings(self) -> bool {
        self.keys.iter().all(Option::is_some)
    }

    pub fn places(self, graph: &Graph) -> impl Iterator<Item = [Place; 2]> {
        graph.pairs(self.keys).map(move |(left, right)| {
            let [from, to] = self.ends;
            [Place { node: from, term: left.into() }, Place { node: to, term: right.into() }]
        })
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Tree {
    pub tables: Vec<TableId>,
    pub edges: Vec<Edge>,
    /// Each joined column with its class: columns of one class are equal in every row.
    equal: Vec<(Place, usize)>,
}

impl Tree {
    pub fn of(table: TableId) -> Self {
        Self { tables: vec![table], ..Self::default() }
    }

    pub fn len(&self) -> usize {
        self.tables.len()
    }

    pub fn add(&mut self, table: TableId) -> usize {
        self.tables.push(table);
        self.tables.len() - 1
    }

    /// Adds a join, and keeps the edges in their plainest form: children join their parent rather
    /// than each other, and no edge says what the others already do.
    pub fn join(&mut self, edge: Edge, graph: &Graph) {
        let closes_cycle = self.component(edge.ends[0])[edge.ends[1]];
        if closes_cycle && self.implies(edge, graph) {
            return;
        }
        self.push(edge, graph);
        while let Some((at, direct)) = self.sibling_with_parent() {
            self.edges[at] = direct;
        }
        if closes_cycle {
            let spare = (0..self.edges.len()).map(|at| self.keeping(|other, _| other != at, graph));
            let whole = |tree: &Tree| {
                tree.equalities() == self.equalities()
                    && tree.component(edge.ends[0]) == self.component(edge.ends[0])
            };
            if let Some(tree) = spare.into_iter().find(whole) {
                *self = tree;
            }
        }
    }

    fn push(&mut self, edge: Edge, graph: &Graph) {
        self.edges.push(edge);
        for places in edge.places(graph) {
            let [left, right] = places.map(|place| {
                self.class(place).unwrap_or_else(|| {
                    self.equal.push((place, self.equal.len()));
                    self.equal.len() - 1
                })
            });
            self.equal
                .iter_mut()
                .filter(|(_, class)| *class == right)
                .for_each(|(_, class)| *class = left);
        }
    }

    /// An edge between siblings whose parent is there too, and the edge to put in its place.
    fn sibling_with_parent(&self) -> Option<(usize, Edge)> {
        let siblings = self.edges.iter().enumerate().filter(|(_, edge)| edge.joins_siblings());
        siblings.flat_map(|(at, edge)| [(at, *edge), (at, edge.flipped())]).find_map(
            |(at, edge)| {
                let parent = self.parent(edge.ends[0], edge.keys[0]?)?;
                Some((at, Edge { ends: [edge.ends[1], parent], keys: [edge.keys[1], None] }))
            },
        )
    }

    /// The same tables with only some of the edges.
    pub fn keeping(&self, keep: impl Fn(usize, Edge) -> bool, graph: &Graph) -> Self {
        let mut tree = Self { tables: self.tables.clone(), ..Self::default() };
        self.edges
            .iter()
            .enumerate()
            .filter(|&(at, &edge)| keep(at, edge))
            .for_each(|(_, &edge)| tree.push(edge, graph));
        tree
    }

    /// The edges that touch a node, each with that node as its first end.
    pub fn edges_from(&self, node: usize) -> impl Iterator<Item = Edge> {
        self.edges.iter().filter_map(move |edge| edge.from(node))
    }

    /// The node that this node's key is joined to as its parent.
    pub fn parent(&self, node: usize, key: KeyId) -> Option<usize> {
        self.edges_from(node).find(|edge| edge.keys == [Some(key), None]).map(|edge| edge.ends[1])
    }

    /// Which nodes can be reached from `start` along the edges that `follow` allows.
    pub fn reach(&self, start: usize, follow: impl Fn(Edge) -> bool) -> Vec<bool> {
        let mut reached = vec![false; self.len()];
        reached[start] = true;
        let crossing = |reached: &[bool]| {
            let mut both_ways = self.edges.iter().flat_map(|edge| [*edge, edge.flipped()]);
            both_ways.find(|&edge| reached[edge.ends[0]] && !reached[edge.ends[1]] && follow(edge))
        };
        while let Some(edge) = crossing(&reached) {
            reached[edge.ends[1]] = true;
        }
        reached
    }

    pub fn component(&self, node: usize) -> Vec<bool> {
        self.reach(node, |_| true)
    }

    /// The nodes of which each row of `node` meets at most one row.
    pub fn determined_by(&self, node: usize, graph: &Graph) -> Vec<bool> {
        self.reach(node, |edge| !graph.many(edge.keys)[1])
    }

    /// The foreign keys that its joins use.
    pub fn keys(&self) -> impl Iterator<Item = KeyId> {
        self.edges.iter().flat_map(|edge| edge.keys).flatten()
    }

    pub fn is_connected(&self) -> bool {
        self.component(0).iter().all(|&joined| joined)
    }

    pub fn uses(&self, table: TableId) -> usize {
        self.tables.iter().filter(|&&used| used == table).count()
    }

    pub fn repeats(&self) -> usize {
        (0..self.len()).filter(|&node| self.tables[..node].contains(&self.tables[node])).count()
    }

    pub fn nodes_of(&self, table: TableId) -> impl Iterator<Item = usize> {
        (0..self.len()).filter(move |&node| self.tables[node] == table)
    }

    pub fn class(&self, place: Place) -> Option<usize> {
        self.equal.iter().find(|(joined, _)| *joined == place).map(|(_, class)| *class)
    }

    /// The place itself and all that the joins make equal to it.
    pub fn equals(&self, place: Place) -> impl Iterator<Item = Place> {
        let class = self.class(place);
        let others =
            self.equal.iter().filter(move |(other, of)| Some(*of) == class && *other != place);
        std::iter::once(place).chain(others.map(|(other, _)| *other))
    }

    pub fn same(&self, left: Place, right: Place) -> bool {
        left == right || self.class(left).is_some_and(|class| self.class(right) == Some(class))
    }

    pub fn implies(&self, edge: Edge, graph: &Graph) -> bool {
        edge.places(graph).all(|[left, right]| self.same(left, right))
    }

    /// How many independent equalities the joins state.
    pub fn equalities(&self) -> usize {
        self.equal.iter().enumerate().filter(|(at, (_, class))| at != class).count()
    }

    /// The same number for trees that make the same columns equal, whatever their order and edges.
    /// The first `fixed` nodes keep their identity. `marks` says which hole is at which place.
    pub fn fingerprint(&self, fixed: usize, marks: &[(HoleId, Place)]) -> u64 {
        let identity = |node: usize| if node < fixed { node + 1 } else { 0 };
        let mut nodes: Vec<u64> = self
            .tables
            .iter()
            .enumerate()
            .map(|(node, table)| mix(table.0 as u64, identity(node) as u64))
            .collect();
        let mut classes = vec![0; self.equal.len()];
        for &(mark, place) in marks {
            let (slot, detail) = match self.class(place) {
                Some(class) => (&mut classes[class], 0),
                None => (&mut nodes[place.node], place.term.0 as u64),
            };
            *slot = mix(mark.0 as u64, detail).wrapping_add(*slot);
        }
        // Colour refinement. Distinct tables are told apart at once; uses of one table need their
        // surroundings, which come one step nearer each round.
        for _ in 0..if self.repeats() == 0 { 1 } else { self.len() } {
            for &(place, class) in &self.equal {
                classes[class] =
                    mix(nodes[place.node], place.term.0 as u64).wrapping_add(classes[class]);
            }
            for &(place, class) in &self.equal {
                nodes[place.node] =
                    mix(classes[class], place.term.0 as u64).wrapping_add(nodes[place.node]);
            }
        }
        nodes.iter().fold(0, |sum, &node| mix(node, 1).wrapping_add(sum))
    }
}

/// SplitMix64's finaliser over two words.
fn mix(left: u64, right: u64) -> u64 {
    let mut word = (left.rotate_left(23) ^ right.wrapping_mul(0xd6e8_feb8_6659_fd93))
        .wrapping_add(0x9e37_79b9_7f4a_7c15);
    word = (word ^ (word >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    word = (word ^ (word >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    word ^ (word >> 31)
}
