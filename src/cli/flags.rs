//! The flags that stand for the library's settings in messages.

use cutrank::Setting;

pub fn flag(setting: Setting) -> String {
    let flag = match setting {
        Setting::Time => "--time",
        Setting::Hazard => "--hazard",
        Setting::Scheduler => "--scheduler",
        Setting::Precision => "--precision",
        Setting::MaxOrder => "--max-order",
        Setting::Measures => "--measures",
        Setting::MaxStates => "--max-states",
        Setting::MaxMemory => "--max-memory",
        Setting::CutOff => "--cut-off",
        Setting::PrimeImplicants => "--prime-implicants",
        Setting::CutSetImportance => "--cut-set-importance",
        Setting::Trials => "`cutrank analyze --trials`",
        Setting::Parameter => "--set",
        Setting::Data => "--data",
        Setting::Frequency => "--frequency",
        Setting::Runs => "`cutrank simulate --runs`",
        Setting::AtMost => "--at-most",
        Setting::OutputFormat => "--format",
        Setting::ExportFormat => "`cutrank export --to`",
        Setting::ExportAs => "`cutrank export --as`",
        Setting::TimeStep => "--time-step",
        Setting::Engine => "--engine",
        Setting::CutSet => "--cut-set",
        _ => "--help",
    };
    flag.to_owned()
}
