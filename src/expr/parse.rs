//! The grammar and the type rules. Names are resolved as they are read, so that each error can
//! point at the words at fault.

use std::ops::Range;

use super::token::{Token, tokens};
use super::{Assignment, Atom, Comparison, Expr, Function, Operator, SIGNATURES, Type};
use crate::diagnostic::{Error, Place, Result, suggestion};

pub(crate) const MAX_NESTING: usize = 100;
const FUNCTIONS: [&str; 4] = ["min", "max", "atleast", "in"];

/// What the names in an expression stand for. An error comes back without a place.
pub(crate) trait Scope {
    fn name(&self, name: &str) -> Result<(Expr, Type)>;
    fn state(&self, name: &str) -> Result<usize>;
    /// A declared name that occurs in `text` and can only be written in quotes.
    fn name_needing_quotes(&self, text: &str) -> Option<String>;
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
        Ok((operand.expr, operand.kind))
    })
}

/// Reads `x := e; y := e`.
pub(crate) fn parse_assignments(
    text: &str,
    place: &Place,
    scope: &dyn Scope,
) -> Result<Vec<Assignment>> {
    Parser::run(text, place, scope, |parser| {
        let mut assignments = Vec::new();
        while parser.peek() != Token::End {
            assignments.push(parser.assignment()?);
            if parser.peek() != Token::End {
                parser.expect(Token::Sign(";"), "`;` between assignments")?;
            }
        }
        Ok(assignments)
    })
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
}

type Rule<'a> = fn(&mut Parser<'a>) -> Result<Operand>;

impl<'a> Parser<'a> {
    fn run<T>(
        text: &'a str,
        place: &'a Place,
        scope: &'a dyn Scope,
        rule: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let mut parser = Parser { text, place, scope, tokens: tokens(text), next: 0, depth: 0 };
        rule(&mut parser).map_err(|error| match scope.name_needing_quotes(text) {
            Some(name) => error.help(format!("write the name {name} in backquotes: (`{name}`)")),
            None => error,
        })
    }

    fn assignment(&mut self) -> Result<Assignment> {
        let target = self.primary()?;
        let Expr::Atom(Atom::Variable(variable)) = target.expr else {
            let name = &self.text[target.range.clone()];
            return Err(self
                .error(target.range, format!("`{name}` is not a variable"))
                .help("only a name declared under `variables` can be assigned"));
        };
        self.expect(Token::Sign(":="), "`:=`")?;
        let value = self.any()?;
        self.require(&value, &target.kind)?;
        Ok(Assignment { variable, value: value.expr })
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
            Token::Number(value) if value.is_finite() => (Expr::Constant(value), Type::Number),
            Token::Number(_) => return Err(self.error(range, "this number is too large")),
            Token::Word("true" | "True" | "TRUE") => (Expr::Constant(1.0), Type::Bool),
            Token::Word("false" | "False" | "FALSE") => (Expr::Constant(0.0), Type::Bool),
            Token::Word(function) if self.accept(Token::Sign("(")) => {
                self.call(function, range.clone())?
            }
            Token::Word(name) | Token::Quoted(name) => {
                self.scope.name(name).map_err(|error| error.at(&self.at(range.clone())))?
            }
            Token::Sign(_) | Token::End => {
                let inner = self.nested(Self::any)?;
                self.expect(Token::Sign(")"), "`)`")?;
                (inner.expr, inner.kind)
            }
        };
        Ok(self.operand(range.start, expr, kind))
    }

    fn call(&mut self, function: &str, range: Range<usize>) -> Result<(Expr, Type)> {
        if let Some(signature) = SIGNATURES.iter().find(|signature| signature.name == function) {
            return Ok((self.numeric_call(signature.function, range)?, Type::Number));
        }
        if !FUNCTIONS.contains(&function) {
            return Err(self.error(range, format!("unknown function `{function}`")).help(
                suggestion(
                    function,
                    "functions",
                    FUNCTIONS.into_iter().chain(SIGNATURES.map(|s| s.name)),
                ),
            ));
        }
        if function == "in" {
            return Ok((Expr::Atom(Atom::State(self.state()?)), Type::Bool));
        }
        let first = self.nested(Self::any)?;
        self.require(&first, &Type::Number)?;
        let kind = if function == "atleast" { Type::Bool } else { Type::Number };
        let mut rest = Vec::new();
        while self.accept(Token::Sign(",")) {
            let argument = self.nested(Self::any)?;
            rest.push(self.of_type(argument, &kind)?);
        }
        self.expect(Token::Sign(")"), "`,` or `)`")?;
        if function == "atleast" {
            return match first.expr.constant() {
                Some(Ok(needed)) if needed >= 0.0 && needed.fract() == 0.0 => {
                    Ok((Expr::AtLeast(needed as usize, rest), kind))
                }
                _ => Err(self
                    .error(first.range, "the count of `atleast` must be a constant whole number")
                    .help("write, for example, atleast(2, a, b, c)")),
            };
        }
        let operator = if function == "min" { Operator::Min } else { Operator::Max };
        let rest = rest.into_iter().map(|argument| (operator, argument)).collect();
        Ok((Expr::Chain(Box::new(first.expr), rest), kind))
    }

    fn numeric_call(&mut self, function: Function, range: Range<usize>) -> Result<Expr> {
        let mut arguments = Vec::new();
        while arguments.is_empty() || self.accept(Token::Sign(",")) {
            let argument = self.nested(Self::any)?;
            let is_condition = matches!((function, arguments.len()), (Function::If, 0))
                || function == Function::PeriodicTest && argument.kind == Type::Bool;
            arguments.push(
                self.of_type(argument, if is_condition { &Type::Bool } else { &Type::Number })?,
            );
        }
        self.expect(Token::Sign(")"), "`,` or `)`")?;
        match function.refuses_count(arguments.len()) {
            None => Ok(Expr::Call(function, arguments)),
            Some(wanted) => {
                let message = format!(
                    "`{}` takes {wanted} arguments, not {}",
                    function.signature().name,
                    arguments.len()
                );
                Err(self.error(range, message).help("the manual's page on fault trees lists them"))
            }
        }
    }

    /// All that stands before `)` is the state's name, so any name can be written without quotes.
    fn state(&mut self) -> Result<usize> {
        let (first, start) = (self.next, self.start());
        while !matches!(self.peek(), Token::Sign(")") | Token::End) {
            self.next += 1;
        }
        let (name, range) = match &self.tokens[first..self.next] {
            [] => return Err(self.unexpected("the name of a state")),
            [(Token::Quoted(name), range)] => (*name, range.clone()),
            [.., (_, last)] => (&self.text[start..last.end], start..last.end),
        };
        self.expect(Token::Sign(")"), "`)`")?;
        self.scope.state(name).map_err(|error| error.at(&self.at(range)))
    }

    fn nested(&mut self, rule: Rule<'a>) -> Result<Operand> {
        if self.depth == MAX_NESTING {
            let message = format!("this expression is nested more than {MAX_NESTING} deep");
            let range = self.tokens[self.next].1.clone();
            return Err(self.error(range, message).help("split it into smaller ones"));
        }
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
            Token::Sign(",") => "a number takes a decimal point, not a comma",
            _ if self.next > 0
                && matches!(self.tokens[self.next - 1].0, Token::Number(_))
                && token != Token::End =>
            {
                "write a number like 2e-5, with no unit and no separator"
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
