//! Splits expressions at `AND` and `OR` into operations, which a database can be asked about one by
//! one.

use super::*;

impl Resolver<'_> {
    pub(super) fn record_operations(&mut self, expr: &Expr, clause: Clause) {
        let at = |offset: usize| self.tokens.partition_point(|token| token.span.start < offset);
        let whole = &self.tokens[at(expr.span.start)..at(expr.span.end)];
        let mut open = vec![(whole, matches!(clause, Clause::On | Clause::Where | Clause::Having))];
        while let Some((tokens, is_condition)) = open.pop() {
            let outer = outermost(tokens);
            let parts = sides(tokens, &outer);
            match (tokens, tokens.last()) {
                _ if parts.len() > 1 => open.extend(parts.into_iter().map(|part| (part, true))),
                ([first, rest @ ..], _) if first.is("not") => open.push((rest, true)),
                ([first, inner @ .., _], _) if first.is("(") && outer.len() == 1 => {
                    open.push((inner, is_condition));
                }
                ([first, ..], Some(last)) => {
                    let span = first.span.start..last.span.end;
                    self.plan.operations.push(Operation { span, is_condition });
                }
                _ => {}
            }
        }
    }
}

/// The positions of the tokens that no bracket or `CASE` holds, an opening one included.
fn outermost(tokens: &[Token]) -> Vec<usize> {
    let mut depth = 0usize;
    let is_outer = |&at: &usize| {
        let before = depth;
        depth += usize::from(tokens[at].is_any(&["(", "[", "case"]));
        depth = depth.saturating_sub(usize::from(tokens[at].is_any(&[")", "]", "end"])));
        before == 0
    };
    (0..tokens.len()).filter(is_outer).collect()
}

/// The stretches between the outermost `AND`s and `OR`s. The `AND` of a `BETWEEN` is none.
fn sides<'t>(tokens: &'t [Token], outer: &[usize]) -> Vec<&'t [Token]> {
    let (mut sides, mut start, mut in_between) = (Vec::new(), 0, false);
    for &at in outer {
        in_between |= tokens[at].is("between");
        if tokens[at].is_any(&["and", "or"]) && !std::mem::take(&mut in_between) {
            sides.push(&tokens[start..at]);
            start = at + 1;
        }
    }
    sides.push(&tokens[start..]);
    sides
}
