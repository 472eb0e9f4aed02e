//! One tiny bad input for each construct of the language, with a snapshot of its message.
//!
//! In `tests/data/messages.txt` a case starts with `=== title`, and `---` parts the model from the
//! message. `CUTRANK_BLESS=1` rewrites the messages; read the difference before you keep it.

use crate::support::{Scratch, project};

#[test]
fn each_mistake_gets_its_message() {
    let path = project("tests/data/messages.txt");
    let expected = std::fs::read_to_string(&path).unwrap();
    let mut found = String::new();
    for case in expected.split("=== ").skip(1) {
        let (title, rest) = case.split_once('\n').unwrap();
        let model = rest.split("\n---\n").next().unwrap().trim_end();
        let run = Scratch::with("model.yaml", model).run("analyze model.yaml --time 1");
        assert!(matches!(run.status, 2 | 3) && run.out.is_empty(), "{title}: {}", run.err);
        found += &format!("=== {title}\n{model}\n---\n{}\n", run.err);
    }
    if std::env::var_os("CUTRANK_BLESS").is_some() {
        std::fs::write(path, &found).unwrap();
    }
    assert!(found.matches("=== ").count() > 50);
    found
        .split("=== ")
        .zip(expected.split("=== "))
        .for_each(|(found, expected)| assert_eq!(found, expected));
}
