//! The distribution of some measured times, each as likely as any other.

use super::{Chance, Occurrence};

/// Each step rises over this share of its time, so that an integral of the intensity sees it.
const RAMP: f64 = 1.0 / (1u64 << 30) as f64;

pub(super) fn ramp_start(sample: f64) -> f64 {
    sample - sample * RAMP
}

pub(super) fn at(samples: &[f64], time: f64) -> Occurrence {
    let (mut passed, mut slope) = (0.0, 0.0);
    for &sample in samples {
        let start = ramp_start(sample);
        if time >= sample {
            passed += 1.0;
        } else if time > start {
            passed += (time - start) / (sample - start);
            slope += 1.0 / (sample - start);
        }
    }
    let count = samples.len() as f64;
    let chance = Chance { yes: passed / count, no: (count - passed) / count };
    Occurrence { chance, intensity: slope / count }
}
