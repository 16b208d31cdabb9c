//! Boils sqlparser's tree of an expression down to the flat `Node`s that hole analysis needs.
//! A visitor does the walking, so forms that are not named here still give up their holes.

use std::ops::ControlFlow;

use sqlparser::ast::{
    self, BinaryOperator as Binary, Expr as Sql, FunctionArg, FunctionArgExpr, FunctionArguments,
    UnaryOperator, Value, ValueWithSpan, Visit, Visitor, WindowType,
};

use super::expr::position;
use super::{Call, Node, NodeKind};
use crate::dialect::Rules;
use crate::sketch::lexer::Token;
use crate::sketch::pattern::Flavour;
use crate::sketch::{Literal, Operator};

/// The placeholder that stands for the inside of a subquery.
pub const SUBQUERY: &str = "subquery";

/// The nodes of an expression, and the opening bracket of each of its subqueries.
pub fn lower(expr: &Sql, tokens: &[Token], rules: &Rules) -> (Vec<Node>, Vec<usize>) {
    let (nodes, openings, open) = (Vec::new(), Vec::new(), Vec::new());
    let mut lowering = Lowering { tokens, rules, nodes, openings, open };
    let _ = expr.visit(&mut lowering);
    (lowering.nodes, lowering.openings)
}

pub fn number(text: &str, negative: bool) -> Option<Literal> {
    let digits = text.replace('_', "").to_ascii_lowercase();
    let sign = if negative { "-" } else { "" };
    for (prefix, radix) in [("0x", 16), ("0o", 8), ("0b", 2)] {
        if let Some(digits) = digits.strip_prefix(prefix) {
            let bits = u64::from_str_radix(digits, radix).ok()? as i64;
            return Some(Literal::Integer(if negative { bits.wrapping_neg() } else { bits }));
        }
    }
    let text = format!("{sign}{digits}");
    text.parse().map(Literal::Integer).or_else(|_| text.parse().map(Literal::Real)).ok()
}

/// A finished child: where sqlparser keeps it, and its node.
type Child = (*const Sql, usize);

struct Lowering<'a> {
    tokens: &'a [Token],
    rules: &'a Rules,
    nodes: Vec<Node>,
    openings: Vec<usize>,
    /// For each expression being visited, its first node and its children so far.
    open: Vec<(usize, Vec<Child>)>,
}

impl Visitor for Lowering<'_> {
    type Break = ();

    fn pre_visit_expr(&mut self, _: &Sql) -> ControlFlow<()> {
        self.open.push((self.nodes.len(), Vec::new()));
        ControlFlow::Continue(())
    }

    fn post_visit_expr(&mut self, expr: &Sql) -> ControlFlow<()> {
        let (first, children) = self.open.pop().unwrap_or_default();
        if let Sql::CompoundFieldAccess { root, access_chain } = expr {
            self.fields(root, access_chain, &children);
        }
        if !(children.len() == 1 && self.absorb(expr)) {
            let kind = self.kind(expr, &children);
            let children = children.iter().map(|child| child.1).collect();
            self.nodes.push(Node { kind, children, first });
        }
        if let Some((_, siblings)) = self.open.last_mut() {
            siblings.push((expr, self.nodes.len() - 1));
        }
        ControlFlow::Continue(())
    }
}

impl Lowering<'_> {
    /// Lets the last node, the only child of `expr`, stand for `expr` if it can.
    fn absorb(&mut self, expr: &Sql) -> bool {
        let Some(child) = self.nodes.last_mut() else { return false };
        match (expr, &mut child.kind) {
            (Sql::Nested(_) | Sql::Collate { .. } | Sql::Subquery(_), _) => true,
            (Sql::Cast { .. }, NodeKind::Literal(..)) => true,
            (Sql::UnaryOp { op: UnaryOperator::Minus, .. }, NodeKind::Literal(value, span)) => {
                match value {
                    Literal::Integer(number) => *number = number.wrapping_neg(),
                    Literal::Real(number) => *number = -*number,
                    Literal::Text(_) => return false,
                }
                let before = self.tokens.partition_point(|token| token.span.start < span.start);
                if let Some(minus) = self.tokens[..before].last().filter(|token| token.is("-")) {
                    span.start = minus.span.start;
                }
                true
            }
            _ => false,
        }
    }

    /// sqlparser splits `a.tags[1].x` at every dot: `a.tags` is the column, and `x` is no column.
    fn fields(&mut self, root: &Sql, chain: &[ast::AccessExpr], children: &[Child]) {
        let mut column = children.first().filter(|_| matches!(root, Sql::Identifier(_)));
        for access in chain {
            let ast::AccessExpr::Dot(field @ Sql::Identifier(_)) = access else {
                column = None;
                continue;
            };
            let Some(field) = children.iter().find(|child| std::ptr::eq(child.0, field)) else {
                continue;
            };
            let field = std::mem::replace(&mut self.nodes[field.1].kind, NodeKind::Other);
            if let (Some(NodeKind::Path(path)), NodeKind::Path(field)) =
                (column.map(|column| &mut self.nodes[column.1].kind), field)
            {
                path.extend(field);
            }
        }
    }

    fn kind(&mut self, expr: &Sql, children: &[Child]) -> NodeKind {
        let path = |parts: &[ast::Ident]| {
            let parts: Option<_> = parts.iter().map(|part| position(part.span)).collect();
            parts.map_or(NodeKind::Other, NodeKind::Path)
        };
        let named = |name: &str| {
            let arguments = children.iter().map(|child| child.1).collect();
            NodeKind::Call(Call { name: name.to_owned(), arguments, ..Call::default() })
        };
        let any_case = self.rules.like_ignores_case;
        match expr {
            Sql::Identifier(name) => path(std::slice::from_ref(name)),
            Sql::CompoundIdentifier(parts) => path(parts),
            Sql::Value(value) => self.value(value),
            Sql::TypedString(typed) => self.value(&typed.value),
            Sql::BinaryOp { op, right, .. } => match (op, &**right) {
                (Binary::Is | Binary::IsNot, Sql::Value(right)) if right.value == Value::Null => {
                    NodeKind::NullTest
                }
                _ => binary(op),
            },
            Sql::AnyOp { compare_op: Binary::Eq, .. }
            | Sql::AllOp { compare_op: Binary::NotEq, .. }
            | Sql::In { .. } => NodeKind::In,
            Sql::AnyOp { compare_op, .. } | Sql::AllOp { compare_op, .. } => binary(compare_op),
            Sql::IsDistinctFrom(..) => NodeKind::Compare(Operator::NotEqual),
            Sql::IsNotDistinctFrom(..) => NodeKind::Compare(Operator::Equal),
            Sql::IsNull(_) | Sql::IsNotNull(_) => NodeKind::NullTest,
            Sql::Between { .. } => NodeKind::Between,
            Sql::Like { .. } => NodeKind::Pattern(Flavour::Like { any_case }),
            Sql::ILike { .. } if self.rules.has_extension("glob") => {
                NodeKind::Pattern(Flavour::Glob)
            }
            Sql::ILike { .. } => NodeKind::Pattern(Flavour::Like { any_case: true }),
            Sql::RLike { .. } => NodeKind::Pattern(Flavour::Regex { any_case: false }),
            Sql::UnaryOp { op: UnaryOperator::Minus, .. } => NodeKind::Arithmetic,
            Sql::Exists { .. } => NodeKind::Exists,
            Sql::Tuple(_) => NodeKind::Row,
            Sql::Function(function) => NodeKind::Call(call(function, children)),
            Sql::Extract { .. } | Sql::AtTimeZone { .. } => named("extract"),
            Sql::Ceil { .. } | Sql::Floor { .. } => named("round"),
            Sql::Substring { .. } | Sql::Overlay { .. } | Sql::SimilarTo { .. } => named("substr"),
            Sql::Trim { .. } | Sql::Position { .. } => named("trim"),
            _ => NodeKind::Other,
        }
    }

    fn value(&mut self, value: &ValueWithSpan) -> NodeKind {
        let Some(at) = position(value.span) else { return NodeKind::Other };
        let literal = match &value.value {
            Value::Placeholder(stub) if stub == SUBQUERY => {
                self.openings.push(at);
                return NodeKind::Subquery(self.openings.len() - 1);
            }
            Value::Boolean(truth) => Some(Literal::Integer((*truth).into())),
            Value::Number(text, _) => number(text, false),
            Value::SingleQuotedString(text) => Some(Literal::Text(text.clone())),
            _ => None,
        };
        let span = self.tokens[at].span.clone();
        literal.map_or(NodeKind::Other, |literal| NodeKind::Literal(literal, span))
    }
}

fn binary(operator: &Binary) -> NodeKind {
    let regex = |any_case| NodeKind::Pattern(Flavour::Regex { any_case });
    let like = |any_case| NodeKind::Pattern(Flavour::Like { any_case });
    match operator {
        Binary::Eq | Binary::Is => NodeKind::Compare(Operator::Equal),
        Binary::NotEq | Binary::IsNot => NodeKind::Compare(Operator::NotEqual),
        Binary::Lt => NodeKind::Compare(Operator::Less),
        Binary::LtEq => NodeKind::Compare(Operator::AtMost),
        Binary::GtEq => NodeKind::Compare(Operator::AtLeast),
        Binary::Gt => NodeKind::Compare(Operator::Greater),
        Binary::Plus | Binary::Minus | Binary::Multiply | Binary::Divide | Binary::Modulo => {
            NodeKind::Arithmetic
        }
        Binary::StringConcat => NodeKind::Concatenation,
        Binary::Or | Binary::Xor => NodeKind::Or,
        Binary::PGRegexMatch | Binary::PGRegexNotMatch => regex(false),
        Binary::PGRegexIMatch | Binary::PGRegexNotIMatch => regex(true),
        Binary::PGLikeMatch | Binary::PGNotLikeMatch => like(false),
        Binary::PGILikeMatch | Binary::PGNotILikeMatch => like(true),
        _ => NodeKind::Other,
    }
}

fn call(function: &ast::Function, children: &[Child]) -> Call {
    let nodes: std::collections::HashMap<_, _> = children.iter().copied().collect();
    let node = |expr: &Sql| nodes.get(&std::ptr::from_ref(expr)).copied();
    let name = function.name.0.last().and_then(|part| part.as_ident());
    let mut call = Call {
        name: name.map(|name| name.value.to_ascii_lowercase()).unwrap_or_default(),
        windowed: function.over.is_some(),
        ..Call::default()
    };
    if let FunctionArguments::List(list) = &function.args {
        call.distinct = list.duplicate_treatment == Some(ast::DuplicateTreatment::Distinct);
        call.arguments.extend(list.args.iter().filter_map(|argument| match argument {
            FunctionArg::Unnamed(FunctionArgExpr::Expr(expr)) => node(expr),
            _ => None,
        }));
    }
    call.order.extend(function.within_group.iter().filter_map(|key| node(&key.expr)));
    if let Some(WindowType::WindowSpec(window)) = &function.over {
        call.partition.extend(window.partition_by.iter().filter_map(node));
        call.order.extend(window.order_by.iter().filter_map(|key| node(&key.expr)));
    }
    call
}
