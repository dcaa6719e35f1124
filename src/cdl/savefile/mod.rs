//! `ecos.ecc`, and the `.ecm` and `.ect` files that have the same form.

mod read;
pub mod setup;
mod write;

const OF_CONFIGURATION: [&str; 4] = ["description", "hardware", "template", "package"];
const OF_ENTITIES: [&str; 4] = [
    "value_source",
    "user_value",
    "wizard_value",
    "inferred_value",
];
/// Holds the values of an option that is not loaded. ecosconfig refuses a `cdl_option` for such an
/// option, and any command that it lacks, so the file first asks whether the reader has this one.
const ASIDE: &str = "cdl_unloaded";
