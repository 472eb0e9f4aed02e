//! The stochastic layer: parameters and expressions.

use petgraph::algo::toposort;
use petgraph::graph::{DiGraph, NodeIndex};

use super::definitions::{Container, Definitions};
use crate::diagnostic::{Error, Result, Warning};
use crate::expr::{Comparison, Expr, Function, MAX_NESTING, Operator, SIGNATURES, Scope, Type};
use crate::formats::element::Element;
use crate::formats::overrides::Overrides;
use crate::model::Parameter;

pub(crate) const OPERATORS: [(&str, Operator); 6] = [
    ("add", Operator::Add),
    ("sub", Operator::Subtract),
    ("mul", Operator::Multiply),
    ("div", Operator::Divide),
    ("min", Operator::Min),
    ("max", Operator::Max),
];
pub(crate) const COMPARISONS: [(&str, Comparison); 6] = [
    ("eq", Comparison::Equal),
    ("df", Comparison::NotEqual),
    ("lt", Comparison::Less),
    ("leq", Comparison::LessOrEqual),
    ("gt", Comparison::Greater),
    ("geq", Comparison::GreaterOrEqual),
];
const UNITS: [&str; 9] =
    ["bool", "int", "float", "hours", "hours-1", "years", "years-1", "fit", "demands"];
pub(super) const HOURS_PER_YEAR: f64 = 8760.0;

/// Tells whether a `test-…-event` holds on the path at hand.
pub(super) type Tests<'a, 'b> = Option<&'b dyn Fn(Element<'a>) -> Result<bool>>;

pub(super) struct Numbers<'a> {
    definitions: &'a Definitions<'a>,
    pub parameters: Vec<Parameter>,
    /// How each defined parameter is read, once it has been.
    references: Vec<Option<Expr>>,
    pub warnings: Vec<Warning>,
}

impl<'a> Numbers<'a> {
    /// Reads the parameters, each after those that it uses.
    pub fn new(definitions: &'a Definitions<'a>, overrides: &Overrides) -> Result<Self> {
        let defined = &definitions.parameters;
        let mut graph = DiGraph::<(), ()>::new();
        defined.iter().for_each(|_| _ = graph.add_node(()));
        for (user, parameter) in defined.iter().enumerate() {
            let mut pending = vec![parameter.element];
            while let Some(element) = pending.pop() {
                pending.extend(element.children());
                if element.tag() == "parameter" {
                    let used = definitions.parameter_names.resolve(
                        element,
                        &parameter.container,
                        "parameter",
                    )?;
                    graph.add_edge(NodeIndex::new(used), NodeIndex::new(user), ());
                }
            }
        }
        let order = toposort(&graph, None).map_err(|cycle| {
            let parameter = &defined[cycle.node_id().index()];
            parameter.element.error(
                format!("parameter `{}` depends on itself", parameter.name),
                "break the cycle",
            )
        })?;
        let mut numbers = Self {
            definitions,
            parameters: Vec::new(),
            references: vec![None; defined.len()],
            warnings: Vec::new(),
        };
        for index in order.into_iter().map(NodeIndex::index) {
            let definition = &defined[index];
            unit(definition.element)?;
            let own =
                numbers.read(definition.element.exactly::<1>()?[0], &definition.container, None)?;
            let expr = overrides.of(&definition.name, &Literals, None)?.unwrap_or(own);
            let parameter = Parameter { name: definition.name.to_string(), expr, is_truth: false };
            numbers.references[index] = Some(parameter.reference(numbers.parameters.len()));
            numbers.parameters.push(parameter);
        }
        Ok(numbers)
    }

    /// An expression whose value is finite, unless it depends on time.
    pub fn read(
        &mut self,
        element: Element<'a>,
        container: &Container,
        tests: Tests<'a, '_>,
    ) -> Result<Expr> {
        let expr = self.expression(element, container, tests)?;
        if let Some(objection) = expr.objection() {
            return Err(element.error(objection, "check them, and the parameters they use"));
        }
        if !expr.depends_on_time() && !expr.point_value().is_finite() {
            return Err(
                element.error("this expression has no finite value", "look for a division by zero")
            );
        }
        Ok(expr)
    }

    fn expression(
        &mut self,
        element: Element<'a>,
        container: &Container,
        tests: Tests<'a, '_>,
    ) -> Result<Expr> {
        let tag = element.tag();
        match tag {
            "float" => return element.leaf(&["value"])?.number("value").map(Expr::Constant),
            "int" if element.leaf(&["value"])?.number("value")?.fract() != 0.0 => {
                return Err(element.error("an <int> must be whole", "use <float>"));
            }
            "int" => return element.number("value").map(Expr::Constant),
            "bool" => return Ok(Expr::Constant(element.truth()?.into())),
            "pi" => return element.leaf(&[]).map(|_| Expr::Constant(std::f64::consts::PI)),
            "parameter" => return self.parameter(element.leaf(&["name", "unit"])?, container),
            "system-mission-time" | "mission-time" => {
                return mission_time(element.leaf(&["unit"])?);
            }
            "test-initiating-event" | "test-functional-event" => {
                let outside = || {
                    element.error(
                        format!("<{tag}> is not supported outside an event tree"),
                        "let the tree set a house event instead",
                    )
                };
                return Ok(Expr::Constant(tests.ok_or_else(outside)?(element)?.into()));
            }
            _ => {}
        }
        let mut arguments = Vec::new();
        for child in
            element.allow(&[]).map_err(|error| unknown(element).unwrap_or(error))?.children()
        {
            let is_pair = matches!((tag, child.tag()), ("switch", "case") | ("histogram", "bin"));
            for part in if is_pair { child.exactly::<2>()?.to_vec() } else { vec![child] } {
                arguments.push(self.expression(part, container, tests)?);
            }
        }
        let expr = operation(element, arguments)?;
        if matches!(&expr, Expr::Call(function, arguments) if function.law(&vec![1.0; arguments.len()]).is_some())
        {
            element.children().try_for_each(|argument| self.warn_of_unit(argument, container))?;
        }
        Ok(expr)
    }

    fn parameter(&self, reference: Element<'a>, container: &Container) -> Result<Expr> {
        let index = self.definitions.parameter_names.resolve(reference, container, "parameter")?;
        let declared = unit(self.definitions.parameters[index].element)?;
        if let Some((asked, declared)) =
            unit(reference)?.zip(declared).filter(|(asked, declared)| asked != declared)
        {
            return Err(reference.error(
                format!("this parameter is in {declared}, not in {asked}"),
                "units are not converted; use the same one",
            ));
        }
        Ok(self.references[index].clone().expect("parameters are read in the order of their uses"))
    }

    fn warn_of_unit(&mut self, argument: Element<'a>, container: &Container) -> Result<()> {
        if argument.tag() == "parameter" {
            let parameter = &self.definitions.parameters
                [self.definitions.parameter_names.resolve(argument, container, "parameter")?];
            if let Some(unit @ ("years" | "years-1" | "fit")) = unit(parameter.element)? {
                let message = format!(
                    "`{}` is in {unit}, but is used as it stands, and the mission time is in hours",
                    parameter.name
                );
                self.warnings
                    .push(argument.place().warning(message).help("convert it with <mul> or <div>"));
            }
        }
        Ok(())
    }
}

fn unit(element: Element<'_>) -> Result<Option<&str>> {
    match element.attribute("unit") {
        Some(unit) if !UNITS.contains(&unit) => Err(element.error(
            format!("unknown unit `{unit}`"),
            crate::diagnostic::suggestion(unit, "units", UNITS),
        )),
        unit => Ok(unit),
    }
}

fn mission_time(element: Element<'_>) -> Result<Expr> {
    match unit(element)? {
        None | Some("hours") => Ok(Expr::Time),
        Some("years") => Ok(Expr::Time.combined(Operator::Divide, Expr::Constant(HOURS_PER_YEAR))),
        Some(other) => {
            Err(element
                .error(format!("the mission time cannot be in {other}"), "write hours or years"))
        }
    }
}

/// The error for an element that is no operation, if this is one.
fn unknown(element: Element<'_>) -> Option<Error> {
    let operations = OPERATORS
        .map(|o| o.0)
        .into_iter()
        .chain(COMPARISONS.map(|c| c.0))
        .chain(SIGNATURES.map(|s| s.element));
    let known: Vec<&str> = operations
        .chain(["neg", "not", "and", "or", "switch", "float", "int", "parameter"])
        .collect();
    (!known.contains(&element.tag())).then(|| element.unexpected("an expression", &known))
}

fn operation(element: Element<'_>, mut arguments: Vec<Expr>) -> Result<Expr> {
    let (tag, count) = (element.tag(), arguments.len());
    let wrong_count = |wanted: &str| {
        element.error(
            format!("<{tag}> holds {count} expressions, but takes {wanted}"),
            "check its nesting",
        )
    };
    // The specification lists the law with repair under both names.
    let function = if (tag, count) == ("exponential", 4) {
        Some(Function::Glm)
    } else {
        SIGNATURES.iter().find(|s| s.element == tag).map(|s| s.function)
    };
    if let Some(function) = function {
        return function
            .refuses_count(count)
            .map_or(Ok(Expr::Call(function, arguments)), |wanted| Err(wrong_count(&wanted)));
    }
    if let Some(&(_, comparison)) = COMPARISONS.iter().find(|known| known.0 == tag) {
        return Ok(Expr::Compare(comparison, arguments.try_into().map_err(|_| wrong_count("2"))?));
    }
    match (tag, OPERATORS.iter().find(|known| known.0 == tag)) {
        ("neg", _) if count == 1 => {
            Ok(Expr::Constant(0.0).combined(Operator::Subtract, arguments.remove(0)))
        }
        ("not", _) if count == 1 => Ok(Expr::Not(arguments.remove(0).into())),
        ("and", _) if count > 0 => Ok(Expr::All(arguments)),
        ("or", _) if count > 0 => Ok(Expr::Any(arguments)),
        ("switch", _) if count % 2 == 1 && count < MAX_NESTING => {
            while arguments.len() > 1 {
                let case = arguments.split_off(arguments.len() - 3);
                arguments.push(Expr::Call(Function::If, case));
            }
            Ok(arguments.remove(0))
        }
        (_, Some(&(_, operator))) => arguments
            .into_iter()
            .reduce(|a, b| a.combined(operator, b))
            .ok_or_else(|| wrong_count("1 or more")),
        ("switch", _) => Err(wrong_count("up to 49 cases and then a default")),
        _ => Err(unknown(element).unwrap_or_else(|| {
            wrong_count(if matches!(tag, "and" | "or") { "1 or more" } else { "1" })
        })),
    }
}

/// The scope of a value that is given on the command line.
pub(super) struct Literals;

impl Scope for Literals {
    fn name(&self, name: &str) -> Result<(Expr, Type)> {
        Err(Error::input(format!("unknown name `{name}`")).help("give a number, or true or false"))
    }

    fn state(&self, name: &str) -> Result<usize> {
        self.name(name).map(|_| 0)
    }

    fn time_unit(&self) -> &str {
        "h"
    }
}
