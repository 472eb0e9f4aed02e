//! Random dynamic trees against brute force, and each way of solving them against the others.

use cutrank::{Loader, Measure, Options};
use rayon::prelude::*;

use crate::oracle::dynamic::{Tree, random_tree};
use crate::support::{analyze, assert_close, assert_same};

fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..std::env::var("CUTRANK_TREES").map_or(usual, |count| count.parse().unwrap())
}

#[test]
fn hazards_and_cut_sets_agree_with_brute_force() {
    let with_choices = seeds(400).into_par_iter().filter(|&seed| {
        let text = random_tree(seed, false);
        let (tree, results) =
            (Tree::parse(&text), analyze(&text, Options::new().curves(false).limit(Some(3))));
        let mission = &results.hazards[0].results[0];
        let rows = mission
            .cut_sets
            .iter()
            .filter(|_| mission.naive.is_some())
            .map(|row| (&row.events[..], row.probability, row.best_case));
        for (events, worst, best) in rows.chain([(&[][..], mission.probability, mission.best_case)])
        {
            for (found, is_worst) in [(worst, true), (best.unwrap_or(worst), false)] {
                let expected = tree.probability(events, is_worst);
                assert!(
                    (found - expected).abs() <= 1e-4 * expected + 1e-12,
                    "{events:?}: {found} against {expected} in\n{text}"
                );
            }
        }
        mission.best_case.is_some_and(|best| best < 0.999 * mission.probability)
    });
    assert!(with_choices.count() > 10);
}

#[test]
fn modules_symmetry_and_the_yaml_form_change_no_figure() {
    seeds(300).into_par_iter().for_each(|seed| {
        let text = random_tree(seed, false);
        let model = Loader::new().parse("tree.dft", &text).unwrap();
        let copy = Loader::new().parse("tree.yaml", &model.to_yaml().unwrap()).unwrap();
        let options = Options::new().curves(false).measures([Measure::ModelElasticity]);
        let [own, whole] = [(&model, true), (&copy, false)].map(|(model, reduces)| {
            let options = options.clone().reduce(reduces);
            let (lifetime, mut results) =
                (model.lifetime(&options).unwrap(), model.analyze(&options).unwrap());
            (
                results.hazards.remove(0).results.remove(0),
                lifetime.hazards[0].mean_time.least,
                lifetime.hazards[0].probability.most,
            )
        });
        assert_same(&own.0, &whole.0, 1e-7);
        assert_close(own.1, whole.1, 1e-8, &text);
        assert_close(own.2, whole.2, 1e-8, &text);
    });
}

/// Four like channels with shared spares, so that symmetry and modules both have work to do.
#[test]
fn a_symmetric_tree_agrees_with_brute_force() {
    let text =
        "toplevel top; x lambda=1 dorm=0.5; y lambda=0.5 dorm=0; n lambda=0.5; lone lambda=0.3;
        a lambda=1; b lambda=1; c lambda=1; d lambda=1;
        sa wsp a x y; sb wsp b x y; sc wsp c x y; sd wsp d x y; f fdep n a b;
        left and sa sb; right and sc sd; both or left right; top and both lone;";
    let (tree, results) = (Tree::parse(text), analyze(text, Options::new()));
    let mission = &results.hazards[0].results[0];
    assert_close(mission.probability, tree.probability(&[], true), 1e-4, "top");
    assert!(mission.cut_sets.len() > 10);
    for row in &mission.cut_sets {
        assert_close(row.probability, tree.probability(&row.events, true), 1e-4, &row.events);
    }
}
