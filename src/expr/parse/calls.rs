//! Functions, and the arguments that `for` repeats.

use std::ops::Range;

use super::{Operand, Parser};
use crate::diagnostic::{Result, suggestion};
use crate::expr::token::Token;
use crate::expr::{Atom, Expr, Function, Operator, SIGNATURES, Type};

const FUNCTIONS: [&str; 9] =
    ["min", "max", "atleast", "in", "any", "all", "count", "sum", "nominal"];

fn chain(operator: Operator, first: Expr, rest: impl Iterator<Item = Expr>) -> Expr {
    Expr::Chain(Box::new(first), rest.map(|operand| (operator, operand)).collect())
}

impl<'a> Parser<'a> {
    /// The opening bracket has been read.
    pub(super) fn call(&mut self, function: &str, range: Range<usize>) -> Result<(Expr, Type)> {
        let signature = SIGNATURES.iter().find(|signature| signature.name == function);
        match (function, signature) {
            ("in", _) => Ok((Expr::Atom(Atom::State(self.state()?)), Type::Bool)),
            ("nominal", _) => {
                let (name, range) = self.name("the name of a variable or a port")?;
                self.expect(Token::Sign(")"), "`)`")?;
                self.scope.nominal(&name).map_err(|error| error.at(&self.at(range)))
            }
            ("if", _) => self.conditional(range),
            (_, Some(signature)) => {
                Ok((self.numeric_call(signature.function, range)?, Type::Number))
            }
            _ if FUNCTIONS.contains(&function) => self.aggregate(function, range),
            _ if ["pand", "por", "spare"].contains(&function) => Err(self
                .error(range, format!("`{function}` is a kind of gate, not a function"))
                .help(format!("give it a name under `gates`, as in both: {{{function}: [a, b]}}"))),
            _ => Err(self.error(range, format!("unknown function `{function}`")).help(suggestion(
                function,
                "functions",
                FUNCTIONS.into_iter().chain(SIGNATURES.map(|s| s.name)),
            ))),
        }
    }

    fn aggregate(&mut self, function: &str, range: Range<usize>) -> Result<(Expr, Type)> {
        let mut arguments = self.arguments()?;
        let has_lead = matches!(function, "min" | "max" | "atleast");
        if has_lead && arguments.is_empty() {
            return Err(self
                .error(range, format!("`{function}` has no arguments"))
                .help("its range is empty"));
        }
        let rest = arguments.split_off(usize::from(has_lead));
        arguments.iter().try_for_each(|lead| self.require(lead, &Type::Number))?;
        let kind =
            if matches!(function, "min" | "max" | "sum") { Type::Number } else { Type::Bool };
        let rest = rest
            .into_iter()
            .map(|argument| self.of_type(argument, &kind))
            .collect::<Result<Vec<_>>>()?;
        let one_if = |condition| {
            Expr::Call(Function::If, vec![condition, Expr::Constant(1.0), Expr::Constant(0.0)])
        };
        let expr = match (function, arguments.pop()) {
            ("atleast", Some(lead)) => match lead.expr.constant() {
                Some(Ok(needed)) if needed >= 0.0 && needed.fract() == 0.0 => {
                    Expr::AtLeast(needed as usize, rest)
                }
                _ => {
                    return Err(self
                        .error(lead.range, "the count of `atleast` must be a constant whole number")
                        .help("write, for example, atleast(2, a, b, c)"));
                }
            },
            ("min", Some(lead)) => chain(Operator::Min, lead.expr, rest.into_iter()),
            (_, Some(lead)) => chain(Operator::Max, lead.expr, rest.into_iter()),
            ("any" | "all", _) if rest.is_empty() => Expr::Constant(f64::from(function == "all")),
            ("any", _) => Expr::Any(rest),
            ("all", _) => Expr::All(rest),
            ("sum", _) => chain(Operator::Add, Expr::Constant(0.0), rest.into_iter()),
            _ => {
                return Ok((
                    chain(Operator::Add, Expr::Constant(0.0), rest.into_iter().map(one_if)),
                    Type::Number,
                ));
            }
        };
        Ok((expr, kind))
    }

    fn numeric_call(&mut self, function: Function, range: Range<usize>) -> Result<Expr> {
        let arguments = self.arguments()?;
        let number = |argument: Operand| match argument.kind {
            Type::Bool if function == Function::PeriodicTest => Ok(argument.expr),
            _ => self.of_type(argument, &Type::Number),
        };
        let arguments = arguments.into_iter().map(number).collect::<Result<Vec<_>>>()?;
        self.check_count(function, arguments.len(), range)?;
        Ok(Expr::Call(function, arguments))
    }

    fn check_count(&self, function: Function, count: usize, range: Range<usize>) -> Result<()> {
        let Some(wanted) = function.refuses_count(count) else { return Ok(()) };
        let message =
            format!("`{}` takes {wanted} arguments, not {count}", function.signature().name);
        Err(self.error(range, message).help("the manual's page on fault trees lists them"))
    }

    /// Where a constant condition rules out a side that has an index, that side is not read: at the
    /// end of an array, it may name a neighbour that does not exist.
    fn conditional(&mut self, range: Range<usize>) -> Result<(Expr, Type)> {
        let condition = self.nested(Self::any)?;
        let condition = self.of_type(condition, &Type::Bool)?;
        let (known, mut sides, mut count) =
            (condition.constant().and_then(|value| value.ok()), Vec::new(), 1);
        while self.accept(Token::Sign(",")) {
            let first = self.next;
            count += 1;
            if known.is_some_and(|value| (value != 0.0) != (count == 2)) {
                self.skip_until(|token| token == Token::Sign(","));
                if self.tokens[first..self.next].iter().any(|token| token.0 == Token::Sign("[")) {
                    continue;
                }
                self.next = first;
            }
            sides.push(self.nested(Self::any)?);
        }
        self.expect(Token::Sign(")"), "`,` or `)`")?;
        self.check_count(Function::If, count, range)?;
        let then = sides.remove(0);
        let Some(otherwise) = sides.pop() else { return Ok((then.expr, then.kind)) };
        let kind = match (&then.kind, &otherwise.kind) {
            (Type::Names(a), Type::Names(b)) => Type::Names(
                a.iter().chain(b.iter().filter(|name| !a.contains(name))).copied().collect(),
            ),
            _ => self.require(&otherwise, &then.kind).map(|()| then.kind.clone())?,
        };
        Ok((Expr::Call(Function::If, vec![condition, then.expr, otherwise.expr]), kind))
    }

    /// Reads up to and including `)`.
    fn arguments(&mut self) -> Result<Vec<Operand>> {
        let mut arguments = Vec::new();
        loop {
            let first = self.next;
            let mut loops = Vec::new();
            loop {
                self.skip_until(|token| matches!(token, Token::Sign(",") | Token::Word("for")));
                match (self.peek(), self.ahead(1), self.ahead(2)) {
                    (Token::Word("for"), Token::Word(_), Token::Word("in")) => {
                        loops.push(self.next)
                    }
                    (Token::Word("for"), ..) => {}
                    _ => break,
                }
                self.next += 1;
            }
            loops.push(self.next);
            self.repeat(first, loops[0], &loops, &mut arguments)?;
            if !self.accept(Token::Sign(",")) {
                return self.expect(Token::Sign(")"), "`,` or `)`").map(|()| arguments);
            }
        }
    }

    /// Reads the tokens `first..end` for each value of the loops, which start at the tokens `loops`.
    /// The last of those is where the argument ends.
    fn repeat(
        &mut self,
        first: usize,
        end: usize,
        loops: &[usize],
        arguments: &mut Vec<Operand>,
    ) -> Result<()> {
        let (&[at, next, ..], Token::Word(index)) =
            (loops, self.tokens.get(loops[0] + 1).map_or(Token::End, |token| token.0))
        else {
            self.next = first;
            arguments.push(self.nested(Self::any)?);
            if self.next != end {
                return Err(self.unexpected("`,` or `)`"));
            }
            return Ok(());
        };
        let written = self.tokens[at + 2].1.end..self.tokens[next].1.start;
        self.check_depth()?;
        self.depth += 1;
        let values = self.range(written.clone())?;
        let parts = values.size_hint().0.saturating_mul(end - first + 1);
        if parts > 0 {
            self.scope.charge(parts).map_err(|error| error.at(&self.at(written)))?;
        }
        for value in values {
            self.indices.push((index, value));
            self.repeat(first, end, &loops[1..], arguments)?;
            self.indices.pop();
        }
        self.depth -= 1;
        self.next = loops[loops.len() - 1];
        Ok(())
    }

    /// All that stands before `)` is the state's name, so any name can be written without quotes.
    fn state(&mut self) -> Result<usize> {
        let (first, start) = (self.next, self.start());
        while !matches!(self.peek(), Token::Sign(")") | Token::End) {
            let opens = self.peek() == Token::Sign("[");
            self.next += 1;
            if opens {
                self.skip_until(|_| false);
            }
        }
        let (quoted, range) = match &self.tokens[first..self.next] {
            [] => return Err(self.unexpected("the name of a state")),
            [(Token::Quoted(name), range)] => (Some(*name), range.clone()),
            [.., (_, last)] => (None, start..last.end),
        };
        self.expect(Token::Sign(")"), "`)`")?;
        let find =
            |name: &str| self.scope.state(name).map_err(|error| error.at(&self.at(range.clone())));
        match quoted {
            Some(name) => find(name),
            None => self
                .with_indices(range.clone())
                .and_then(|name| find(&name))
                .or_else(|error| find(&self.text[range.clone()]).map_err(|_| error)),
        }
    }
}
