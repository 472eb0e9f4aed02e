//! The grammar and the type rules. Names are resolved as they are read, so that each error can
//! point at the words at fault.

mod calls;
mod indices;

use std::ops::{Range, RangeInclusive};

use super::token::{Token, tokens};
use super::units::{Suffix, UNIT_LIST};
use super::{Action, Comparison, Expr, Operator, Type};
use crate::diagnostic::{Error, Place, Result};
pub(crate) use indices::bracketed;

pub(crate) const MAX_NESTING: usize = 100;

/// What the names in an expression stand for. An error comes back without a place.
pub(crate) trait Scope {
    fn name(&self, name: &str) -> Result<(Expr, Type)>;
    fn state(&self, name: &str) -> Result<usize>;
    fn time_unit(&self) -> &str;

    /// What a name would read if no fault were injected into it.
    fn nominal(&self, name: &str) -> Result<(Expr, Type)> {
        self.name(name)
    }

    /// Counts the parts that repeating and naming add to a model, and refuses too many.
    fn charge(&self, _parts: usize) -> Result<()> {
        Err(Error::input("`for` cannot be used here").help("write the arguments out"))
    }

    /// Is shown each expression that has been read, with its text.
    fn observe(&self, _expr: &Expr, _text: &str, _place: &Place) {}

    /// A declared name that occurs in `text` and can only be written in quotes.
    fn name_needing_quotes(&self, _text: &str) -> Option<String> {
        None
    }
}

/// What actions can change.
pub(crate) trait Targets: Scope {
    fn variable(&self, name: &str) -> Result<(usize, Type)>;
    fn event(&self, name: &str) -> Result<usize>;
}

pub(crate) fn parse_expression(
    text: &str,
    place: &Place,
    scope: &dyn Scope,
    expected: Option<&Type>,
) -> Result<(Expr, Type)> {
    Parser::run(text, place, scope, |parser| {
        let operand = parser.any()?;
        parser.expect(Token::End, "an operator or the end")?;
        if let Some(expected) = expected {
            parser.require(&operand, expected)?;
        }
        if let Some(objection) = operand.expr.objection() {
            return Err(parser
                .error(operand.range, objection)
                .help("check them, and the parameters they use"));
        }
        scope.observe(&operand.expr, text, place);
        Ok((operand.expr, operand.kind))
    })
}

/// Reads `x := e; send event`.
pub(crate) fn parse_actions(
    text: &str,
    place: &Place,
    scope: &impl Targets,
) -> Result<Vec<Action>> {
    Parser::run(text, place, scope, |parser| {
        let mut actions = Vec::new();
        while parser.peek() != Token::End {
            actions.push(parser.action(scope)?);
            if parser.peek() != Token::End {
                parser.expect(Token::Sign(";"), "`;` between assignments")?;
            }
        }
        Ok(actions)
    })
}

/// A name with each of its indices worked out.
pub(crate) fn parse_name(text: &str, place: &Place, scope: &dyn Scope) -> Result<String> {
    Parser::run(text, place, scope, |parser| parser.with_indices(0..text.len()))
}

/// Reads `low..high`.
pub(crate) fn parse_range(
    text: &str,
    place: &Place,
    scope: &dyn Scope,
) -> Result<RangeInclusive<i64>> {
    Parser::run(text, place, scope, |parser| parser.range(0..text.len()))
}

pub(crate) fn parse_whole_number(
    text: &str,
    place: &Place,
    scope: &dyn Scope,
    what: &str,
) -> Result<i64> {
    Parser::run(text, place, scope, |parser| parser.whole_number(0..text.len(), what))
}

struct Operand {
    expr: Expr,
    kind: Type,
    range: Range<usize>,
}

struct Parser<'a> {
    text: &'a str,
    place: &'a Place,
    scope: &'a dyn Scope,
    tokens: Vec<(Token<'a>, Range<usize>)>,
    next: usize,
    depth: usize,
    /// The indices of the `for` loops around this point.
    indices: Vec<(&'a str, i64)>,
}

type Rule<'a> = fn(&mut Parser<'a>) -> Result<Operand>;

impl<'a> Parser<'a> {
    fn run<T>(
        text: &'a str,
        place: &'a Place,
        scope: &'a dyn Scope,
        rule: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let mut parser = Parser {
            text,
            place,
            scope,
            tokens: tokens(text),
            next: 0,
            depth: 0,
            indices: Vec::new(),
        };
        rule(&mut parser).map_err(|error| match scope.name_needing_quotes(text) {
            Some(name) => error.help(format!("write the name {name} in backquotes: (`{name}`)")),
            None => error,
        })
    }

    /// A parser for a part of the same text.
    fn inner(&self, part: Range<usize>) -> Self {
        let shifted = |(token, range): (Token<'a>, Range<usize>)| {
            (token, range.start + part.start..range.end + part.start)
        };
        let tokens = tokens(&self.text[part.clone()]).into_iter().map(shifted).collect();
        Parser { tokens, next: 0, indices: self.indices.clone(), ..*self }
    }

    fn action(&mut self, targets: &impl Targets) -> Result<Action> {
        if self.peek() == Token::Word("send")
            && !matches!(self.ahead(1), Token::Sign(":=" | "[" | "="))
        {
            self.next += 1;
            let is_bracketed = self.accept(Token::Sign("("));
            let (name, range) = self.name("the name of an event")?;
            if is_bracketed {
                self.expect(Token::Sign(")"), "`)`")?;
            }
            return Ok(Action::Send(
                targets.event(&name).map_err(|error| error.at(&self.at(range)))?,
            ));
        }
        let is_bracketed = self.accept(Token::Sign("("));
        let (name, range) = self.name("the name of a variable")?;
        if is_bracketed {
            self.expect(Token::Sign(")"), "`)`")?;
        }
        let (variable, kind) =
            targets.variable(&name).map_err(|error| error.at(&self.at(range)))?;
        self.expect(Token::Sign(":="), "`:=`")?;
        let value = self.any()?;
        self.scope.observe(&value.expr, self.text, self.place);
        Ok(Action::Assign { variable, value: self.of_type(value, &kind)? })
    }

    fn name(&mut self, expected: &str) -> Result<(String, Range<usize>)> {
        let (token, start) = (self.peek(), self.start());
        let (Token::Word(name) | Token::Quoted(name)) = token else {
            return Err(self.unexpected(expected));
        };
        self.next += 1;
        let name =
            if token == Token::Word(name) { self.name_from(start)? } else { name.to_owned() };
        Ok((name, start..self.tokens[self.next - 1].1.end))
    }

    fn any(&mut self) -> Result<Operand> {
        self.connective("or", Self::all, Expr::Any)
    }

    fn all(&mut self) -> Result<Operand> {
        self.connective("and", Self::negation, Expr::All)
    }

    fn connective(
        &mut self,
        word: &str,
        operand: Rule<'a>,
        join: fn(Vec<Expr>) -> Expr,
    ) -> Result<Operand> {
        let start = self.start();
        let first = operand(self)?;
        if self.peek() != Token::Word(word) {
            return Ok(first);
        }
        let mut parts = vec![self.of_type(first, &Type::Bool)?];
        while self.accept(Token::Word(word)) {
            let part = operand(self)?;
            parts.push(self.of_type(part, &Type::Bool)?);
        }
        Ok(self.operand(start, join(parts), Type::Bool))
    }

    fn negation(&mut self) -> Result<Operand> {
        let start = self.start();
        if !self.accept(Token::Word("not")) {
            return self.comparison();
        }
        let inner = self.nested(Self::negation)?;
        let inner = self.of_type(inner, &Type::Bool)?;
        Ok(self.operand(start, Expr::Not(Box::new(inner)), Type::Bool))
    }

    fn comparison(&mut self) -> Result<Operand> {
        let start = self.start();
        let left = self.sum()?;
        let comparison = match self.peek() {
            Token::Sign("==") => Comparison::Equal,
            Token::Sign("!=") => Comparison::NotEqual,
            Token::Sign("<") => Comparison::Less,
            Token::Sign("<=") => Comparison::LessOrEqual,
            Token::Sign(">") => Comparison::Greater,
            Token::Sign(">=") => Comparison::GreaterOrEqual,
            _ => return Ok(left),
        };
        self.next += 1;
        let right = self.sum()?;
        if !matches!(comparison, Comparison::Equal | Comparison::NotEqual) {
            self.require(&left, &Type::Number)?;
        }
        self.require(&right, &left.kind)?;
        let sides = Box::new([left.expr, right.expr]);
        Ok(self.operand(start, Expr::Compare(comparison, sides), Type::Bool))
    }

    fn sum(&mut self) -> Result<Operand> {
        self.chain([("+", Operator::Add), ("-", Operator::Subtract)], Self::product)
    }

    fn product(&mut self) -> Result<Operand> {
        self.chain([("*", Operator::Multiply), ("/", Operator::Divide)], Self::signed)
    }

    fn chain(&mut self, signs: [(&str, Operator); 2], operand: Rule<'a>) -> Result<Operand> {
        let start = self.start();
        let first = operand(self)?;
        let mut rest = Vec::new();
        while let Some((_, operator)) =
            signs.iter().find(|(sign, _)| self.accept(Token::Sign(sign)))
        {
            self.require(&first, &Type::Number)?;
            let next = operand(self)?;
            rest.push((*operator, self.of_type(next, &Type::Number)?));
        }
        if rest.is_empty() {
            return Ok(first);
        }
        Ok(self.operand(start, Expr::Chain(Box::new(first.expr), rest), Type::Number))
    }

    fn signed(&mut self) -> Result<Operand> {
        let start = self.start();
        let operator = match self.peek() {
            Token::Sign("-") => Operator::Subtract,
            Token::Sign("+") => Operator::Add,
            _ => return self.primary(),
        };
        self.next += 1;
        let inner = self.nested(Self::signed)?;
        let rest = vec![(operator, self.of_type(inner, &Type::Number)?)];
        Ok(self.operand(start, Expr::Chain(Box::new(Expr::Constant(0.0)), rest), Type::Number))
    }

    fn primary(&mut self) -> Result<Operand> {
        let (token, range) = self.tokens[self.next].clone();
        let is_operator = matches!(token, Token::Word("and" | "or" | "not"));
        if is_operator || matches!(token, Token::End | Token::Sign(_)) && token != Token::Sign("(")
        {
            return Err(self.unexpected("a name, a number or `(`"));
        }
        self.next += 1;
        let (expr, kind) = match token {
            Token::Number(value) if value.is_finite() => {
                (self.number(value, range.start)?, Type::Number)
            }
            Token::Number(_) => return Err(self.error(range, "this number is too large")),
            Token::Word("true" | "True" | "TRUE") => (Expr::Constant(1.0), Type::Bool),
            Token::Word("false" | "False" | "FALSE") => (Expr::Constant(0.0), Type::Bool),
            Token::Word(function) if self.accept(Token::Sign("(")) => {
                self.call(function, range.clone())?
            }
            Token::Word(_) | Token::Quoted(_) => {
                self.next -= 1;
                let (name, range) = self.name("a name")?;
                self.named(&name).map_err(|error| error.at(&self.at(range)))?
            }
            Token::Sign(_) | Token::End => {
                let inner = self.nested(Self::any)?;
                self.expect(Token::Sign(")"), "`)`")?;
                (inner.expr, inner.kind)
            }
        };
        Ok(self.operand(range.start, expr, kind))
    }

    fn number(&mut self, value: f64, start: usize) -> Result<Expr> {
        let Some(suffix) =
            Suffix::read([0, 1, 2].map(|count| self.ahead(count)), |name| self.named(name).is_ok())
        else {
            return Ok(Expr::Constant(value));
        };
        self.next += suffix.tokens;
        let place = self.at(start..self.tokens[self.next - 1].1.end);
        suffix
            .convert(value, self.scope.time_unit())
            .map(Expr::Constant)
            .map_err(|error| error.at(&place))
    }

    fn named(&self, name: &str) -> Result<(Expr, Type)> {
        match self.indices.iter().rfind(|index| index.0 == name) {
            Some(&(_, value)) => Ok((Expr::Constant(value as f64), Type::Number)),
            None => self.scope.name(name),
        }
    }

    fn check_depth(&self) -> Result<()> {
        if self.depth < MAX_NESTING {
            return Ok(());
        }
        let message = format!("this expression is nested more than {MAX_NESTING} deep");
        Err(self
            .error(self.tokens[self.next].1.clone(), message)
            .help("split it into smaller ones"))
    }

    fn nested(&mut self, rule: Rule<'a>) -> Result<Operand> {
        self.check_depth()?;
        self.depth += 1;
        let operand = rule(self);
        self.depth -= 1;
        operand
    }

    fn require(&self, operand: &Operand, expected: &Type) -> Result<()> {
        let text = &self.text[operand.range.clone()];
        let message = match (&operand.kind, expected) {
            (Type::Names(found), Type::Names(wanted)) => {
                if found.iter().any(|name| wanted.contains(name)) {
                    return Ok(());
                }
                format!("`{text}` belongs to another list of names than the one needed here")
            }
            (found, wanted) if found == wanted => return Ok(()),
            (found, wanted) => {
                format!("`{text}` is {}, but {} is needed", found.noun(), wanted.noun())
            }
        };
        let help = match (&operand.kind, expected) {
            (Type::Number | Type::Names(_), Type::Bool) => "compare it with a value, as in x == 1",
            (Type::Bool, Type::Number) => {
                "give a number; to count conditions, use atleast(k, a, b, c)"
            }
            _ => "check the declared types of both sides",
        };
        Err(self.error(operand.range.clone(), message).help(help))
    }

    fn of_type(&self, operand: Operand, expected: &Type) -> Result<Expr> {
        self.require(&operand, expected)?;
        Ok(operand.expr)
    }

    fn operand(&self, start: usize, expr: Expr, kind: Type) -> Operand {
        Operand { expr, kind, range: start..self.tokens[self.next - 1].1.end }
    }

    fn peek(&self) -> Token<'a> {
        self.tokens[self.next].0
    }

    fn ahead(&self, count: usize) -> Token<'a> {
        self.tokens.get(self.next + count).map_or(Token::End, |token| token.0)
    }

    fn start(&self) -> usize {
        self.tokens[self.next].1.start
    }

    fn accept(&mut self, token: Token<'_>) -> bool {
        let found = self.peek() == token;
        self.next += usize::from(found && token != Token::End);
        found
    }

    fn expect(&mut self, token: Token<'_>, expected: &str) -> Result<()> {
        if self.accept(token) { Ok(()) } else { Err(self.unexpected(expected)) }
    }

    fn unexpected(&self, expected: &str) -> Error {
        let (token, range) = self.tokens[self.next].clone();
        let found = match token {
            Token::End => "the end of the expression".to_owned(),
            _ => format!("`{}`", &self.text[range.clone()]),
        };
        let help = match token {
            Token::Sign("=") => "compare with `==`, and assign with `:=`",
            Token::Sign("&&" | "&" | "||" | "|" | "!") | Token::Word("AND" | "OR" | "NOT") => {
                "write `and`, `or` and `not`"
            }
            Token::Sign("==" | "!=" | "<" | "<=" | ">" | ">=") => "join comparisons with `and`",
            Token::Sign("%") => "write a share as a plain number, such as 0.99",
            Token::Word("if") => "to leave some out, write if(condition, a, b) within the argument",
            Token::Sign(",") => "a number takes a decimal point, not a comma",
            _ if self.next > 0
                && matches!(self.tokens[self.next - 1].0, Token::Number(_))
                && token != Token::End =>
            {
                &format!(
                    "write a number like 2e-5, with no separator; the units are FIT, {UNIT_LIST}"
                )
            }
            Token::End => "complete it; inside { }, an expression that has a comma needs quotes",
            _ => "the operators are or, and, not, == != < <= > >= and + - * /",
        };
        self.error(range, format!("expected {expected}, found {found}")).help(help)
    }

    fn at(&self, range: Range<usize>) -> Place {
        self.place.within(self.text, range)
    }

    fn error(&self, range: Range<usize>, message: impl Into<String>) -> Error {
        self.at(range).error(message)
    }
}
