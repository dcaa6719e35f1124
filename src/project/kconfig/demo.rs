//! The models built into the binary.

use std::path::Path;

use super::{KconfigProject, LINUX, Origin, Profile};
use crate::kconfig::{Environment, Probing, Setting};
use crate::source::Result;

const KCONFIG: [(&str, &str); 4] = [
    ("Kconfig", include_str!("../../../assets/demo/Kconfig")),
    (
        "drivers/Kconfig",
        include_str!("../../../assets/demo/drivers.Kconfig"),
    ),
    (
        "net/Kconfig",
        include_str!("../../../assets/demo/net.Kconfig"),
    ),
    ("defconfig", include_str!("../../../assets/demo/defconfig")),
];

impl KconfigProject {
    /// It saves to `demo.config` and writes nothing else, so it does no harm in a real tree.
    pub fn demo(config: Option<&Path>) -> Result<KconfigProject> {
        let config = config.unwrap_or(Path::new("demo.config"));
        let folder = crate::project::current_folder()?;
        let profile = Profile::of_dialect(&Profile::all()?, LINUX)?.clone();
        let environment =
            Environment::from([("KCONFIG_DEFCONFIG_LIST".into(), "defconfig".into())]);
        let mut dialect = profile.dialect("linux-6.12", None, None)?;
        dialect.build_files.none = true;
        let built_in = KCONFIG
            .iter()
            .map(|(name, text)| (name.to_string(), text.to_string()))
            .collect();
        Ok(KconfigProject {
            profile,
            is_recognized: false,
            dialects: vec![dialect],
            is_dialect_given: false,
            top: "Kconfig".into(),
            probing: Probing::Forbidden,
            given: Default::default(),
            origin: Origin::User,
            config_path: folder.join(config),
            config_name: config.display().to_string(),
            skipped_command: None,
            setting: Setting {
                tree: folder.clone(),
                folder,
                environment,
                generated: Vec::new(),
                built_in,
            },
        })
    }
}
