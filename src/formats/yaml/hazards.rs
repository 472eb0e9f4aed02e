//! `hazards`, up to their conditions.

use super::document::Node;
use super::names::Names;
use super::node::Fields;
use super::site::Context;
use crate::diagnostic::Result;
use crate::model::Hazard;

/// A hazard as it is written.
pub(super) struct HazardText<'a> {
    pub when: &'a Node,
    pub settled: bool,
    pub context: Context,
}

pub(super) fn read<'a>(
    top: &Fields<'a>,
    names: &Names,
) -> Result<(Vec<Hazard>, Vec<HazardText<'a>>)> {
    let all = names.top().declared(top.section("hazards")?)?;
    if all.is_empty() && top.section("event_trees")?.is_empty() {
        return Err(top
            .require("hazards")?
            .place
            .error("`hazards` is empty")
            .help("add one, as `name: condition`"));
    }
    let (mut hazards, mut texts, mut seen) =
        (Vec::new(), Vec::new(), rustc_hash::FxHashMap::default());
    for declared in all {
        if declared.name == "settled" && declared.value.flag("").is_ok() {
            return Err(declared
                .place
                .error("`settled` stands here as a hazard of its own")
                .help("indent it to the level of `when`"));
        }
        if let Some(earlier) = seen.insert(declared.name.clone(), declared.place) {
            return Err(super::names::taken(&declared.name, "a hazard", earlier, declared.place));
        }
        let (when, fields) =
            declared.value.condition_with("a hazard", &["when", "settled", "description"])?;
        let settled = fields.get("settled").map_or(Ok(false), |node| node.flag("`settled`"))?;
        hazards.push(Hazard {
            description: fields.prose("description")?,
            ..Hazard::new(declared.name, declared.place)
        });
        texts.push(HazardText { when, settled, context: declared.context });
    }
    Ok((hazards, texts))
}
