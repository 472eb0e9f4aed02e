//! The manual and the sample report against the program.

use crate::support::{Scratch, assert_mentions, project};

/// The fenced blocks of a page, each with its language.
fn blocks(page: &str) -> Vec<(String, String)> {
    let text = std::fs::read_to_string(project(page)).unwrap();
    let fenced = text.split("```").skip(1).step_by(2).filter_map(|block| block.split_once('\n'));
    fenced.map(|(language, body)| (language.to_owned(), body.to_owned())).collect()
}

/// A block that starts with `# name.yaml` is saved under that name. In a `console` block, each
/// command must print the lines under it; `…` stands for lines left out.
fn follow(page: &str) -> usize {
    let scratch = Scratch(tempfile::tempdir().unwrap());
    for folder in ["models", "trees"] {
        std::fs::create_dir(scratch.0.path().join(folder)).unwrap();
        for file in std::fs::read_dir(project(folder)).unwrap().map(Result::unwrap) {
            std::fs::copy(file.path(), scratch.0.path().join(folder).join(file.file_name()))
                .unwrap();
        }
    }
    let mut commands = 0;
    for (language, body) in blocks(page) {
        if let Some(name) = body
            .lines()
            .next()
            .and_then(|line| line.strip_prefix("# "))
            .filter(|name| name.ends_with(".yaml"))
        {
            scratch.write(name, &body);
        }
        for session in body.split("$ cutrank ").skip(1).filter(|_| language == "console") {
            let (arguments, shown) = session.split_once('\n').unwrap();
            let run = scratch.run(arguments);
            assert_eq!(run.status != 0, shown.starts_with("error"), "{arguments}: {}", run.err);
            for part in shown.split('…') {
                assert_mentions(
                    &(run.err.clone() + &run.out),
                    &[&part.split_whitespace().collect::<Vec<_>>().join(" ")],
                );
            }
            commands += 1;
        }
    }
    commands
}

#[test]
fn commands_print_what_the_pages_show() {
    for page in [
        "../README",
        "tutorial",
        "format",
        "components",
        "statecharts",
        "distributions",
        "injections",
        "case-studies",
        "measures",
        "budgets",
        "lifetime",
        "questions",
        "simulation",
        "sweeps",
        "trees",
        "open-psa",
    ] {
        assert!(follow(&format!("docs/{page}.md")) > 0, "{page}");
    }
}

/// The last digits of a curve differ between platforms, so the pictures are not compared.
#[test]
fn the_sample_report_is_current() {
    let scratch = Scratch::with_copy_of("models/odometer-slow-repair.yaml");
    scratch.run("analyze model.yaml --report report.html");
    let without_pictures = |html: &str| {
        html.lines()
            .filter(|line| {
                ["<h", "<p>", "<p ", "<div", "<ol"].iter().any(|tag| line.starts_with(tag))
            })
            .collect::<String>()
    };
    let sample = std::fs::read_to_string(project("reports/odometer-slow-repair.html")).unwrap();
    assert!(without_pictures(&sample).contains("7.44184e-1"));
    assert_eq!(
        without_pictures(&scratch.read("report.html")),
        without_pictures(&sample),
        "run reports/remake"
    );
}
