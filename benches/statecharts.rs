//! Exploration and the solver, each on models where it is nearly all of the work.

#[path = "../tests/suite/support/families.rs"]
mod families;

use std::time::Duration;

use criterion::Criterion;
use cutrank::{Loader, Options, Scheduler};

fn measure(criterion: &mut Criterion, name: &str, text: &str, options: Options) {
    let model = Loader::new().parse(name, text).expect("a generated model is valid");
    let options = options.measures([]).curves(false);
    criterion.bench_function(name, |bencher| {
        bencher.iter(|| model.analyze(&options).expect("it is within the limits"))
    });
}

/// At time zero and with no cut set listed, the solver has nothing to do.
fn exploration(criterion: &mut Criterion) {
    let options = Options::new().time(0.0).limit(Some(0));
    measure(
        criterion,
        "exploration/channels 8 2",
        &families::channels(8, 2, false),
        options.clone(),
    );
    measure(criterion, "exploration/etcs 3 2 5", &families::etcs(3, 2, 5), options);
}

fn solver(criterion: &mut Criterion) {
    let (options, odometer) =
        (Options::new().time(1000.0), include_str!("../models/odometer.yaml"));
    measure(
        criterion,
        "solver/no choices, channels 6 2",
        &families::channels(6, 2, false),
        options.clone(),
    );
    measure(
        criterion,
        "solver/many switches, duties 3 2",
        &families::channels(3, 2, true),
        options.clone(),
    );
    measure(criterion, "solver/many jumps, odometer", odometer, options.clone());
    measure(
        criterion,
        "solver/step scheduler, odometer",
        odometer,
        options.scheduler(Scheduler::Step),
    );
}

fn main() {
    let criterion = Criterion::default().sample_size(10).warm_up_time(Duration::from_secs(1));
    let mut criterion = criterion.configure_from_args();
    exploration(&mut criterion);
    solver(&mut criterion);
    criterion.final_summary();
}
