//! Records the parts of a query that a change may rewrite: the conditions of its `WHERE`, the end
//! of its `GROUP BY`, its calls, and the constants beside its holes.

use super::*;
use crate::sketch::syntax::{Item, NodeKind, Select};

/// Beside these an expression needs no brackets.
const OPENS: &[&str] = &["(", ",", "select", "distinct", "by", "where", "when", "then", "else"];
const CLOSES: &[&str] = &[
    ")",
    ",",
    ";",
    "{",
    "as",
    "from",
    "where",
    "group",
    "having",
    "qualify",
    "order",
    "limit",
    "asc",
    "desc",
    "nulls",
    "then",
    "when",
    "else",
    "end",
    "union",
    "intersect",
    "except",
];
/// Beside these, arithmetic needs none.
const COMPARES: &[&str] = &[
    "=", "==", "<", ">", "<=", ">=", "<>", "!=", "and", "or", "not", "in", "is", "like", "ilike",
    "between", "on", "having",
];

impl<'a> Resolver<'a> {
    fn token_at(&self, offset: usize) -> usize {
        self.tokens.partition_point(|token| token.span.start < offset)
    }

    pub(super) fn tokens_in(&self, span: &Span) -> &'a [Token] {
        &self.tokens[self.token_at(span.start)..self.token_at(span.end)]
    }

    /// The loosest expression that can stand in this place without brackets.
    pub(super) fn room(&self, span: &Span) -> Binding {
        let before = self.tokens[..self.token_at(span.start)].last();
        let side = |token: Option<&Token>, free: &[&str]| match token {
            Some(token) if token.is_any(COMPARES) => Binding::Arithmetic,
            Some(token) if !token.is_any(free) => Binding::Atom,
            _ => Binding::Loose,
        };
        side(before, OPENS).max(side(self.tokens.get(self.token_at(span.end)), CLOSES))
    }

    pub(super) fn plan_clauses(&mut self, select: &Select, scope: usize) {
        let unnamed = select.items.iter().filter_map(|item| match item {
            Item::Expr(expr, None) => Some(expr.span.clone()),
            _ => None,
        });
        self.plan.scopes[scope].unnamed = unnamed.collect();
        self.plan.scopes[scope].has_star =
            select.items.iter().any(|it| matches!(it, Item::Star(..)));
        if let Some(filter) = &select.filter {
            let keyword = &self.tokens[self.token_at(filter.span.start) - 1];
            self.splice(keyword.span.start..filter.span.end, Change::Filter(scope));
            self.plan.scopes[scope].conjuncts = conjuncts(self.tokens_in(&filter.span));
        }
        // The keys inside ROLLUP and its like cannot simply be added to.
        let is_plain = |last: &&Expr| {
            let grouping = self.tokens_in(&(select.list_end..last.span.end));
            let after = self.tokens.get(self.token_at(last.span.end) + 1);
            !grouping.iter().chain(after).any(|token| token.is_any(&["rollup", "cube", "sets"]))
        };
        if let Some(last) = select.group.last().filter(is_plain) {
            self.splice(last.span.clone(), Change::LastKey(scope));
            self.plan.scopes[scope].has_plain_groups = true;
        }
        if let Some(having) = select.having.as_ref().filter(|_| !select.group.is_empty()) {
            let nodes = || having.nodes.iter().enumerate();
            let aggregated: Vec<Span> = nodes()
                .filter(|(_, it)| matches!(&it.kind, NodeKind::Call(call) if is_aggregate(call)))
                .map(|(at, call)| call.first..at)
                .collect();
            let bare = nodes().filter(|(at, _)| !aggregated.iter().any(|it| it.contains(at)));
            self.plan.scopes[scope].having_keys =
                bare.filter_map(|(_, node)| Some(self.span(node.path()?))).collect();
        }
    }

    /// Finds every call of a function. The innermost query around it is its scope.
    pub(super) fn plan_calls(&mut self, closes: &[usize]) {
        let tokens = self.tokens;
        for (at, pair) in tokens.windows(2).enumerate() {
            if pair[0].kind != Kind::Word || !pair[1].is("(") {
                continue;
            }
            let (close, name) = (closes[at + 1], pair[0].value.to_lowercase());
            let (span, inside) =
                (pair[0].span.start..tokens[close].span.end, &tokens[at + 2..close]);
            let is_mark = |&it: &usize| inside[it].is_any(&[",", "from"]);
            let marks = lexer::outermost(inside).into_iter().filter(is_mark);
            let mut start = 0;
            let arguments = marks
                .chain([inside.len()])
                .filter_map(|end| extent(&inside[std::mem::replace(&mut start, end + 1)..end]));
            let arguments: Vec<Span> = arguments.collect();
            let is_plain = arguments.len() == 1
                && !inside[0].is("distinct")
                && !tokens.get(close + 1).is_some_and(|next| next.is_any(&["over", "filter"]));
            let scopes = self.plan.scopes.iter().enumerate().filter(|it| holds(&it.1.span, &span));
            let scope = scopes.max_by_key(|(_, scope)| scope.span.start).map(|(scope, _)| scope);
            let aggregates = is_plain && ["sum", "count", "avg", "min", "max"].contains(&&*name);
            let aggregates = scope.filter(|_| aggregates);
            if aggregates.is_some() {
                self.splice(span.clone(), Change::Aggregate(self.plan.calls.len()));
            }
            self.plan.calls.push(CallSite { name, span, arguments, aggregates });
        }
    }

    /// Lets a constant that a hole is compared with be respelled.
    pub(super) fn plan_constant(&mut self, span: &Span) {
        self.splice(span.clone(), Change::Constant);
        let at = self.token_at(span.start);
        if let [.., hole, sign, truth] = &self.tokens[..=at]
            && hole.is_hole()
            && sign.is_any(&["=", "=="])
            && truth.is_any(&["true", "false"])
            && let Some(reference) = self.plan.references.iter().position(|it| it.span == hole.span)
        {
            let whole = hole.span.start..span.end;
            if self.room(&whole) < Binding::Atom {
                self.splice(whole, Change::Truth(reference, truth.is("true")));
            }
        }
    }
}

fn extent(tokens: &[Token]) -> Option<Span> {
    Some(tokens.first()?.span.start..tokens.last()?.span.end)
}

/// The conditions that must all hold. One with an outermost `OR` is not split.
fn conjuncts(tokens: &[Token]) -> Vec<Conjunct> {
    let outer = lexer::outermost(tokens);
    let is_or = outer.iter().any(|&at| tokens[at].is_any(&["or", "xor"]));
    let parts = if is_or { vec![tokens] } else { operations::sides(tokens, &outer) };
    let conjunct = |part: &[Token]| {
        let tests_null = part.windows(2).any(|pair| pair[0].is("is") && pair[1].is("null"));
        Some(Conjunct { span: extent(part)?, is_or, tests_null })
    };
    parts.into_iter().filter_map(conjunct).collect()
}
