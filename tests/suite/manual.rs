//! The manual and the sample reports against the program.

use crate::support::{Scratch, assert_mentions, project};

/// The fenced blocks of a page, each with its language.
pub fn blocks(page: &str) -> Vec<(String, String)> {
    let text = std::fs::read_to_string(project(page)).unwrap();
    let fenced = text.split("```").skip(1).step_by(2).filter_map(|block| block.split_once('\n'));
    fenced.map(|(language, body)| (language.to_owned(), body.to_owned())).collect()
}

/// A block that starts with `# name.yaml` or `.csv` is saved under that name. In a `console` block, each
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
            .filter(|name| name.ends_with(".yaml") || name.ends_with(".csv"))
        {
            let is_model = name.ends_with(".yaml");
            scratch.write(name, if is_model { &body } else { body.split_once('\n').unwrap().1 });
        }
        for session in body.split("$ cutrank ").skip(1).filter(|_| language == "console") {
            let (arguments, shown) = session.split_once('\n').unwrap();
            let run = scratch.run(arguments);
            let fails = shown.starts_with("error") || shown.contains("The results differ.");
            assert_eq!(run.status != 0, fails, "{arguments}: {}", run.err);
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
        "report",
        "compare",
        "dynamic",
        "uml",
        "aadl",
        "checkers",
        "data",
    ] {
        assert!(follow(&format!("docs/{page}.md")) > 0, "{page}");
    }
}

/// The last digits of a curve differ between platforms, so the pictures are not compared.
#[test]
fn the_sample_reports_are_current() {
    let without_pictures = |html: &str| {
        let is_text = |line: &&str| {
            ["<h", "<p>", "<p ", "<div", "<ol"].iter().any(|tag| line.starts_with(tag))
        };
        html.lines().filter(is_text).collect::<String>()
    };
    for (folder, name) in
        [("models", "odometer-slow-repair"), ("models", "train-control"), ("trees", "two-trains")]
    {
        let model = std::fs::read(project(&format!("{folder}/{name}.yaml"))).unwrap();
        let scratch = Scratch::with(&format!("{name}.yaml"), model);
        scratch.run(&format!("analyze {name}.yaml --report report.html"));
        let sample = std::fs::read_to_string(project(&format!("reports/{name}.html"))).unwrap();
        assert!(without_pictures(&sample).contains("SHA-256"));
        assert!(
            without_pictures(&scratch.read("report.html")) == without_pictures(&sample),
            "{name}: run reports/remake"
        );
    }
}

#[test]
fn every_link_leads_to_a_page_and_a_heading() {
    let pages = std::fs::read_dir(project("docs")).unwrap().map(|entry| entry.unwrap().path());
    let (mut links, readme) = (0, std::fs::read_to_string(project("README.md")).unwrap());
    for page in pages.chain([project("README.md")]) {
        let (text, name) =
            (std::fs::read_to_string(&page).unwrap(), page.file_name().unwrap().display());
        assert!(text == readme || readme.contains(&format!("docs/{name}")), "{name} is not listed");
        for link in text.split("](").skip(1).filter_map(|rest| rest.split(')').next()) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            // The package leaves the sample reports out.
            if file.starts_with("http") || file.starts_with("reports/") {
                continue;
            }
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let target =
                std::fs::read_to_string(target).unwrap_or_else(|_| panic!("{name}: {link}"));
            let slug = |heading: &str| {
                let kept = heading
                    .trim_start_matches(['#', ' '])
                    .replace(|c: char| !c.is_alphanumeric() && !" -".contains(c), "");
                kept.to_lowercase().replace(' ', "-")
            };
            let mut headings = target.lines().filter(|line| line.starts_with('#'));
            assert!(
                anchor.is_empty() || headings.any(|heading| slug(heading) == anchor),
                "{name}: {link}"
            );
            links += 1;
        }
    }
    assert!(links > 100);
}
