//! Splits expressions at `AND` and `OR` into operations, which a database can be asked about one by
//! one.

use super::*;

impl Resolver<'_> {
    pub(super) fn record_operations(&mut self, expr: &Expr, clause: Clause) {
        let whole = self.tokens_in(&expr.span);
        let is_filter = matches!(clause, Clause::On | Clause::Where | Clause::Having);
        let own = operations(whole, is_filter);
        let tested: Vec<_> =
            when_conditions(whole).into_iter().flat_map(|it| operations(it, true)).collect();
        for test in own.iter().chain(&tested) {
            let alone =
                self.plan.references.iter().find(|it| test.is_condition && it.span == test.span);
            self.add_use(alone.and_then(|it| it.hole).map(Operand::Hole), Use::Condition);
        }
        self.plan.operations.extend(own);
    }
}

/// What stands between `WHEN` and `THEN` in each `CASE` that has no operand.
fn when_conditions(tokens: &[Token]) -> Vec<&[Token]> {
    let (mut found, mut cases) = (Vec::new(), Vec::<Option<usize>>::new());
    for (at, token) in tokens.iter().enumerate() {
        if token.is("case") {
            cases.push(tokens.get(at + 1).is_some_and(|it| it.is("when")).then_some(at));
        } else if token.is("end") {
            cases.pop();
        } else if let Some(Some(start)) = cases.last_mut() {
            if token.is("when") {
                *start = at + 1;
            } else if token.is("then") {
                found.push(&tokens[*start..at]);
            }
        }
    }
    found
}

fn operations(whole: &[Token], is_condition: bool) -> Vec<Operation> {
    let (mut found, mut open) = (Vec::new(), vec![(whole, is_condition)]);
    while let Some((tokens, is_condition)) = open.pop() {
        let outer = lexer::outermost(tokens);
        let parts = sides(tokens, &outer);
        match (tokens, tokens.last()) {
            _ if parts.len() > 1 => open.extend(parts.into_iter().map(|part| (part, true))),
            ([first, rest @ ..], _) if first.is("not") => open.push((rest, true)),
            ([first, inner @ .., _], _) if first.is("(") && outer.len() == 1 => {
                open.push((inner, is_condition));
            }
            ([first, ..], Some(last)) => {
                let span = first.span.start..last.span.end;
                found.push(Operation { span, is_condition });
            }
            _ => {}
        }
    }
    found
}

/// The stretches between the outermost `AND`s and `OR`s. The `AND` of a `BETWEEN` is none.
pub(super) fn sides<'t>(tokens: &'t [Token], outer: &[usize]) -> Vec<&'t [Token]> {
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
