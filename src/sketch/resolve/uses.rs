//! Records what an expression does with its holes: the constants, functions and other columns that
//! each one meets. This is the evidence that the engine weighs.

use super::query::Analysed;
use super::*;
use crate::sketch::pattern::{self, Flavour};
use crate::sketch::syntax::{Call, Node, NodeKind};

const OTHER_AGGREGATES: &str = "group_concat string_agg array_agg json_agg jsonb_agg \
    json_group_array json_group_object json_object_agg bool_and bool_or every stddev stddev_pop \
    stddev_samp variance var_pop var_samp median percentile_cont percentile_disc mode corr \
    json_arrayagg json_objectagg bit_and bit_or bit_xor std any_value";

/// Functions whose first argument is a number, or text.
const OF_NUMBERS: &str = "abs round ceil ceiling floor trunc sqrt exp ln log log10 log2 pow power \
    mod sign sin cos tan radians degrees stddev stddev_pop stddev_samp variance var_pop var_samp \
    median corr width_bucket";
const OF_TEXT: &str = "lower upper length char_length character_length substr substring trim \
    ltrim rtrim btrim replace instr strpos left right lpad rpad initcap reverse split_part \
    starts_with concat group_concat string_agg regexp_replace regexp_match unicode soundex";
/// Functions of which any argument that is a column is a date.
const OF_DATES: &str = "date time datetime julianday unixepoch strftime timediff extract \
    date_part date_trunc date_bin age year month day quarter week weekday dayofweek dayofmonth \
    dayname monthname hour date_format datediff timestampdiff date_add date_sub last_day";

fn lists(names: &str, name: &str) -> bool {
    names.split(' ').any(|listed| listed == name)
}

fn aggregate(call: &Call) -> Option<Aggregate> {
    match call.name.as_str() {
        "count" if call.distinct => Some(Aggregate::CountDistinct),
        "count" => Some(Aggregate::Count),
        "sum" | "total" if !call.distinct => Some(Aggregate::Sum),
        "avg" => Some(Aggregate::Average),
        "min" | "max" if call.arguments.len() == 1 => Some(Aggregate::Extreme),
        _ => None,
    }
}

pub fn is_aggregate(call: &Call) -> bool {
    !call.windowed
        && (aggregate(call).is_some() || call.name == "sum" || lists(OTHER_AGGREGATES, &call.name))
}

impl<'a> Resolver<'a> {
    pub(super) fn add_use(&mut self, operand: Option<Operand>, used: Use) {
        if let Some(Operand::Hole(hole)) = operand {
            self.holes[hole.0].uses.push(used);
        }
    }

    /// Resolves the expression's subqueries, and records its uses and links.
    pub(super) fn record_uses(&mut self, mut analysed: Analysed<'a>) -> Result<()> {
        self.subqueries(&mut analysed)?;
        let Analysed { expr, context, terms } = &analysed;
        self.record_operations(expr, context.clause);
        for node in &expr.nodes {
            self.node_uses(node, &analysed);
        }
        let root = &expr.nodes[expr.root()];
        let wholes = match root.kind {
            NodeKind::Row => root.children.clone(),
            _ => vec![expr.root()],
        };
        for term in wholes.into_iter().map(|node| &terms[node]) {
            let operand = match term {
                Term::Constant(Literal::Integer(position), _) => {
                    let index = usize::try_from(*position).ok().and_then(|at| at.checked_sub(1));
                    index.and_then(|index| self.scopes[context.scope].items.get(index)?.operand)
                }
                term => term.operand(),
            };
            match context.clause {
                Clause::Group => self.add_use(operand, Use::Grouped),
                Clause::Order => self.add_use(operand, Use::Ordered),
                _ => {}
            }
        }
        Ok(())
    }

    fn subqueries(&mut self, analysed: &mut Analysed<'a>) -> Result<()> {
        let expr = analysed.expr;
        for (index, node) in expr.nodes.iter().enumerate() {
            let NodeKind::Subquery(query) = node.kind else { continue };
            let parent = expr.nodes[index..].iter().find(|node| node.children.contains(&index));
            let is_list = |node: &Node| node.children.get(1) == Some(&index);
            let under_in = parent.is_some_and(|p| matches!(p.kind, NodeKind::In) && is_list(p));
            let under_exists = parent.is_some_and(|parent| matches!(parent.kind, NodeKind::Exists));
            let setting = Setting {
                parent: Some(analysed.context.scope),
                correlated: !under_in,
                filters: under_in || under_exists,
                exists: under_exists,
                later_branch: false,
            };
            let sides = self.query(&expr.subqueries[query], setting, None)?;
            let items = self.scopes[sides[0]].items.iter();
            analysed.terms[index] = Term::Query(items.map(|item| item.basis).collect());
        }
        Ok(())
    }

    fn node_uses(&mut self, node: &Node, analysed: &Analysed) {
        let terms = &analysed.terms;
        let mut each = |used: Use| {
            node.children
                .iter()
                .for_each(|&child| self.add_use(terms[child].operand(), used.clone()));
        };
        match (&node.kind, &node.children[..]) {
            (NodeKind::Compare(operator), &[left, right]) => {
                self.compare(*operator, left, right, analysed);
            }
            (NodeKind::Between, &[tested, low, high]) => {
                self.compare(Operator::AtLeast, tested, low, analysed);
                self.compare(Operator::AtMost, tested, high, analysed);
            }
            (NodeKind::In, [tested, list @ ..]) => {
                list.iter().for_each(|&item| self.within(*tested, item, analysed));
            }
            (NodeKind::Pattern(flavour), [tested, pattern, escape @ ..]) => {
                let escape = escape.first().map(|&escape| &terms[escape]);
                self.pattern(*flavour, &terms[*tested], &terms[*pattern], escape);
            }
            (NodeKind::NullTest, _) => each(Use::NullTested),
            (NodeKind::Arithmetic, _) => each(Use::Number),
            (NodeKind::Concatenation, _) => each(Use::Text),
            (NodeKind::Call(call), _) => self.call(call, terms),
            _ => {}
        }
    }

    fn within(&mut self, tested: usize, item: usize, analysed: &Analysed) {
        let Term::Query(columns) = &analysed.terms[item] else {
            return self.compare(Operator::Equal, tested, item, analysed);
        };
        let node = &analysed.expr.nodes[tested];
        let tested =
            if matches!(node.kind, NodeKind::Row) { &node.children[..] } else { &[tested] };
        for (&tested, &column) in tested.iter().zip(columns) {
            self.link(LinkKind::In, analysed.terms[tested].operand(), column);
        }
    }

    fn compare(&mut self, operator: Operator, left: usize, right: usize, analysed: &Analysed) {
        let Analysed { expr, context, terms } = analysed;
        let (a, b) = (&expr.nodes[left], &expr.nodes[right]);
        if matches!((&a.kind, &b.kind), (NodeKind::Row, NodeKind::Row)) {
            let pairs = a.children.iter().zip(&b.children);
            return pairs.for_each(|(&a, &b)| self.compare(operator, a, b, analysed));
        }
        let by_size = !matches!(operator, Operator::Equal | Operator::NotEqual);
        for (this, operator, other) in [(left, operator, right), (right, operator.turned(), left)] {
            let column = terms[this].operand();
            match &terms[other] {
                Term::Constant(value, span) => {
                    self.add_use(column, Use::Compared(operator, value.clone(), span.clone()));
                    if column.and_then(Operand::hole).is_some() {
                        self.plan_constant(span);
                    }
                    continue;
                }
                Term::Value(hole) => self.compared_with(*hole, column),
                Term::Query(columns) => {
                    self.link(LinkKind::Scalar, column, columns.first().copied().flatten());
                }
                Term::Column(_) | Term::Other => {}
            }
            if by_size {
                self.add_use(column, Use::Ranged);
            }
        }
        if let (Some(a), Some(b)) = (terms[left].operand(), terms[right].operand()) {
            let joins = operator == Operator::Equal
                && (context.clause == Clause::On
                    || context.clause == Clause::Where && self.apart(a, b));
            self.link(if joins { LinkKind::Join } else { LinkKind::Compared }, Some(a), Some(b));
        }
    }

    /// Whether two columns could come from different sources.
    fn apart(&self, a: Operand, b: Operand) -> bool {
        let sources = |operand| match operand {
            Operand::Hole(hole) => self.holes[hole.0].sources.clone(),
            Operand::Column { source, .. } => vec![source],
        };
        [sources(a), sources(b)].concat().windows(2).any(|pair| pair[0] != pair[1])
    }

    fn compared_with(&mut self, value: HoleId, column: Option<Operand>) {
        let known = &mut self.holes[value.0].compared_with;
        *known = known.or(column);
    }

    fn pattern(&mut self, flavour: Flavour, tested: &Term, pattern: &Term, escape: Option<&Term>) {
        let escape = match escape {
            Some(Term::Constant(Literal::Text(escape), _)) => escape.chars().next(),
            _ => self.catalog.rules().like_escape,
        };
        let regex = match pattern {
            Term::Constant(Literal::Text(text), _) => pattern::translate(text, flavour, escape),
            _ => None,
        };
        if let Term::Value(hole) = pattern {
            self.compared_with(*hole, tested.operand());
        }
        self.add_use(tested.operand(), regex.map_or(Use::Text, Use::Pattern));
        self.add_use(pattern.operand(), Use::Text);
    }

    fn call(&mut self, call: &Call, terms: &[Term]) {
        let first = call.arguments.get(..1).unwrap_or_default();
        let name = call.name.as_str();
        let of_arguments = match aggregate(call) {
            Some(aggregate) => Some((first, Use::Aggregated(aggregate))),
            None if lists(OF_NUMBERS, name) || name == "sum" => Some((first, Use::Number)),
            None if lists(OF_TEXT, name) => Some((first, Use::Text)),
            None if lists(OF_DATES, name) => Some((&call.arguments[..], Use::Date)),
            None => None,
        };
        let of_window = [(&call.partition[..], Use::Grouped), (&call.order[..], Use::Ordered)];
        for (nodes, used) in of_arguments.into_iter().chain(of_window) {
            nodes.iter().for_each(|&node| self.add_use(terms[node].operand(), used.clone()));
        }
    }

    pub(super) fn check_values(&self) -> Result<()> {
        let mut values = self.holes.iter().filter(|hole| hole.kind == HoleKind::Value);
        let Some(hole) = values.find(|hole| hole.compared_with.is_none()) else { return Ok(()) };
        let message = format!("??{} is compared with no column", hole.name);
        Err(Diagnostic::new(message, hole.spans.first().cloned().unwrap_or_default())
            .hint("a value hole is chosen from a column's values, as in ??country = ??c:value"))
    }
}
