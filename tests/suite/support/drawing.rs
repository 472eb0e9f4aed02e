//! XMI files for the tests, from short lines.

/// `key=value` pairs become attributes, and these words children.
const BEHAVIOURS: [&str; 4] = ["entry", "exit", "effect", "doActivity"];

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;")
}

/// `details` has `key=value` pairs with `|` between. A text is in cutrank's language, unless it starts as `C:` does.
fn element(tag: &str, class: &str, attributes: &str, details: &str, inner: &str) -> String {
    let (mut attributes, mut children) = (attributes.to_owned(), String::new());
    for (key, value) in details.split('|').filter_map(|pair| pair.trim().split_once('=')) {
        let (language, body) = value.split_once(": ").unwrap_or(("cutrank", value));
        let text = format!("<language>{language}</language><body>{}</body>", escaped(body));
        match key {
            "on" => value
                .split(' ')
                .for_each(|event| children += &format!("<trigger event='{event}'/>")),
            "guard" => {
                children += &format!(
                    "<guard xmi:type='uml:Constraint'><specification xmi:type='uml:OpaqueExpression'>{text}</specification></guard>"
                )
            }
            _ if BEHAVIOURS.contains(&key) => {
                children += &format!("<{key} xmi:type='uml:OpaqueBehavior'>{text}</{key}>")
            }
            _ => attributes += &format!(" {key}='{value}'"),
        }
    }
    format!("<{tag} xmi:type='uml:{class}' {attributes}>{children}{inner}</{tag}>\n")
}

pub fn state(name: &str, details: &str, inner: &str) -> String {
    element("subvertex", "State", &format!("xmi:id='{name}' name='{name}'"), details, inner)
}

/// Lines stand between `;;`. Each is `A -> B details`, `final F`, `choice C` or another kind, or `Name details`.
/// `first` is where the initial transition leads, and `inner` are further states.
pub fn region(first: &str, lines: &str, inner: &str) -> String {
    let mut text = inner.to_owned();
    if let Some(target) = first.split(' ').next().filter(|target| !target.is_empty()) {
        text += &format!("<subvertex xmi:type='uml:Pseudostate' xmi:id='to_{target}'/>");
        text += &element(
            "transition",
            "Transition",
            &format!("source='to_{target}' target='{target}'"),
            &first[target.len()..],
            "",
        );
    }
    for line in lines.split(";;").map(str::trim).filter(|line| !line.is_empty()) {
        text += &match line.splitn(4, ' ').collect::<Vec<_>>()[..] {
            [from, "->", to, ref rest @ ..] => element(
                "transition",
                "Transition",
                &format!("source='{from}' target='{to}'"),
                &rest.concat(),
                "",
            ),
            ["final", name] => element(
                "subvertex",
                "FinalState",
                &format!("xmi:id='{name}' name='{name}'"),
                "",
                "",
            ),
            [kind, name] if !name.contains('=') => element(
                "subvertex",
                "Pseudostate",
                &format!("xmi:id='{name}' name='{name}' kind='{kind}'"),
                "",
                "",
            ),
            [name, ..] => state(name, &line[name.len()..], ""),
            [] => unreachable!(),
        };
    }
    format!("<region xmi:type='uml:Region'>\n{text}</region>\n")
}

/// A machine with the signals a to d. `beside` stands in the model, and `applied` after it.
pub fn file(regions: &str, beside: &str, applied: &str) -> String {
    let signal = |name: &str| {
        format!(
            "<packagedElement xmi:type='uml:Signal' xmi:id='signal_{name}' name='{name}'/><packagedElement xmi:type='uml:SignalEvent' xmi:id='{name}' signal='signal_{name}'/>\n"
        )
    };
    format!(
        "<xmi:XMI xmlns:xmi='http://www.omg.org/spec/XMI/20131001' xmlns:uml='http://www.omg.org/spec/UML/20131001' xmlns:p='urn:p'>
<uml:Model xmi:id='model'><packagedElement xmi:type='uml:StateMachine' xmi:id='M' name='M'>\n{regions}</packagedElement>
{}{beside}</uml:Model>{applied}</xmi:XMI>",
        ["a", "b", "c", "d"].map(signal).concat()
    )
}
