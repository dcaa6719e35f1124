//! The JSON of `check` and `check --fix`.

use serde::Serialize;

use crate::cli::render::json;

#[derive(Default, Serialize)]
pub struct LoadingJson {
    pub changed: Vec<Changed>,
    pub new: Vec<Newcomer>,
    pub dropped: Vec<String>,
    pub ignored: Vec<String>,
    pub conflicts: Vec<json::Reason>,
    pub removed: Vec<RemovedJson>,
    pub lost: Vec<String>,
    pub build_stoppers: Vec<String>,
    #[serde(flatten)]
    pub repaired: Option<Repaired>,
}

#[derive(Serialize)]
pub struct Changed {
    #[serde(flatten)]
    pub change: json::Change,
    #[serde(flatten)]
    pub place: json::Place,
    pub reasons: Vec<json::Reason>,
}

#[derive(Serialize)]
pub struct Newcomer {
    #[serde(flatten)]
    pub goal: json::Goal,
    pub changeable: bool,
    pub reasons: Vec<json::Reason>,
}

#[derive(Serialize)]
pub struct RemovedJson {
    pub name: String,
    pub value: String,
    pub line: u32,
    pub successor: Option<String>,
}

#[derive(Serialize)]
pub struct Repaired {
    pub restored: Vec<RestoredJson>,
    pub effects: Vec<json::Change>,
    pub saved: bool,
}

#[derive(Serialize)]
pub struct RestoredJson {
    #[serde(flatten)]
    pub goal: json::Goal,
    pub line: u32,
    pub old_name: Option<String>,
    pub changes: Vec<json::Change>,
}
